import io
import pickle
import random
import shutil
import struct
import subprocess
import tarfile
import zipfile
import zlib

import pytest
import rasterio
from hypothesis import given
from hypothesis import strategies as st

import jaxa_stac
from jaxa_stac.config.options import load_options
from jaxa_stac.delivery import streams, tars, zips
from jaxa_stac.delivery.hrefs import file_at
from jaxa_stac.delivery.scratch import Scratch, scratch
from jaxa_stac.validation.find import plan
from jaxa_stac.validation.task import TaskRunner
from tests.delivery.specimens import check, contents, packed
from tests.support import assert_clean

NOISE = random.Random(0).randbytes(100_000)


@pytest.mark.parametrize("method", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_members_are_what_was_packed(method, tmp_path):
    files = {"empty": b"", "一.txt": b"1", "noise": NOISE, "zeros": bytes(3 * streams.CHUNK_BYTES)}
    (tmp_path / "a.zip").write_bytes(b"a self-extracting stub" + packed(files, method=method))
    with scratch():
        assert {member.name: member.read_bytes() for member in file_at(f"{tmp_path}/a.zip").members()} == files


@given(st.lists(st.tuples(st.integers(0, 3_100_000), st.integers(1, 400_000)), max_size=6))
def test_skimming_gives_the_bytes_at_any_offsets(reads):
    data = NOISE * 30
    chunks = (data[at : at + 70_001] for at in range(0, len(data), 70_001))
    skimmer = streams.Skimmer(chunks, lambda: streams.read_from(io.BytesIO(data)))
    for offset, length in reads:
        assert skimmer(offset, length) == data[offset : offset + length]


@pytest.fixture
def inflated(monkeypatch):
    """The lengths of all that is inflated."""
    lengths = []

    def counting(produce):
        def counted(*arguments):
            for chunk in produce(*arguments):
                lengths.append(len(chunk))
                yield chunk

        return counted

    monkeypatch.setattr(zips, "_decompressed", counting(zips._decompressed))
    monkeypatch.setattr(tars, "_data", counting(tars._data))
    return lengths


@pytest.mark.parametrize("suffix", ["zip", "tar.gz"])
def test_making_an_item_inflates_each_member_once(suffix, tile, inflated, tmp_path):
    jaxa_stac.create_item(tile.archive_to(tmp_path, suffix))
    assert sum(inflated) == sum(map(len, contents(tile.folder).values()))


def test_planning_inflates_nothing_and_quick_writes_nothing(tile, inflated, tmp_path, monkeypatch):
    monkeypatch.delattr(Scratch, "new_path")
    options = load_options(quick=True)
    (task,) = plan(tile.archive_to(tmp_path, "zip"), options).tasks
    assert inflated == []
    ((report, _),) = TaskRunner(options).run(pickle.loads(pickle.dumps(task))).products
    assert report.status == "passed"


def test_an_inner_scratch_sees_the_outer_and_deletes_only_its_own(tmp_path):
    (tmp_path / "a.zip").write_bytes(packed({"a": b"1", "b": b"2"}))
    with scratch():
        first, second = file_at(f"{tmp_path}/a.zip").members()
        kept = first.local_path()
        with scratch():
            assert first.local_path() == kept
            deleted = second.local_path()
        assert (kept.exists(), deleted.exists(), second.read_bytes()) == (True, False, b"2")
    assert not kept.exists()


def test_cp932_names_in_a_zip(scene, tmp_path):
    name = "表示".encode("cp932")  # its second byte is a backslash
    data = packed({f"QQQQ/{path}": content for path, content in contents(scene.folder).items()})
    (tmp_path / "a.zip").write_bytes(data.replace(b"QQQQ/", name + b"/"))
    report = check(tmp_path)
    assert_clean(report)
    assert "/a.zip/表示/" in report.products[0].path
    assert opens(tmp_path)


@pytest.mark.parametrize(
    ("folder", "encoding", "is_current"),
    [("納品ソフト", "cp932", True), ("数据", "gbk", True), ("納品", "cp932", False)],
)
def test_a_unicode_path_field_names_a_member_unless_it_is_stale(folder, encoding, is_current, scene, tmp_path):
    raw = folder.encode(encoding)
    stand_in = "Q" * len(raw)
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for path, content in contents(scene.folder).items():
            field = struct.pack("<BL", 1, zlib.crc32(raw + f"/{path}".encode()) if is_current else 0)
            field += f"{folder if is_current else 'old'}/{path}".encode()
            info = zipfile.ZipInfo(f"{stand_in}/{path}")
            info.extra = struct.pack("<HHHH", 0xCAFE, 0, 0x7075, len(field)) + field
            archive.writestr(info, content)
    (tmp_path / "a.zip").write_bytes(buffer.getvalue().replace(f"{stand_in}/".encode(), raw + b"/"))
    assert_clean(report := check(tmp_path))
    assert f"/a.zip/{folder}/" in report.products[0].path
    assert opens(tmp_path)


@pytest.mark.skipif(not shutil.which("zip"), reason="needs Info-ZIP")
@pytest.mark.parametrize("flags", [[], ["-fz"]], ids=["plain", "zip64"])
def test_a_split_zip_is_incomplete_and_not_damaged(flags, scene, tmp_path):
    (scene.copy_to(tmp_path, "source") / "noise").write_bytes(NOISE)
    (tmp_path / "in").mkdir()
    subprocess.run(["zip", "-qr", "-s", "64k", *flags, "in/a.zip", "source"], cwd=tmp_path, check=True)
    report = check(tmp_path / "in")
    assert (report.exit_code, list(report.all_findings())) == (3, [])
    assert "last part of a split zip" in report.products[0].not_checked[0].reason
    assert "split archive" in report.unrecognised[0].reason


def opens(path):
    asset = jaxa_stac.create_item(path).assets["hh"]
    with rasterio.open(asset.href) as raster, scratch():
        assert file_at(asset.href).sha256() == asset.extra_fields["file:checksum"].removeprefix("1220")
        return raster.read(1).shape == (56, 64)


@pytest.mark.parametrize(
    ("name", "packing", "prefix"),
    [
        ("a.tar.gz", "tar.gz", "./"),
        ("a.tar.gz", "tar.gz", "納品/"),
        ("a.tar.gz", "tar.gz", "long" * 15 + "/"),
        ("a.TGZ", "tar.gz", ""),
        ("a.tar (1).gz", "tar.gz", ""),
        ("a.zip.1", "zip", ""),
        ("a.zip", "zip", "from\\windows\\"),
        ("b.zip/a.zip", "zip", ""),
    ],
)
def test_gdal_opens_the_href_of_a_member(name, packing, prefix, scene, tmp_path):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_bytes(
        packed({prefix + path: data for path, data in contents(scene.folder).items()}, packing)
    )
    assert opens(tmp_path)


@pytest.mark.parametrize(("name", "packing"), [("a.tar.gz", "tar"), ("a.tar", "tar.gz")])
def test_a_tar_is_read_whether_or_not_a_browser_inflated_it(name, packing, scene, tmp_path):
    assert_clean(check(scene.archive_to(tmp_path, packing, name)))


def test_a_hard_link_in_a_tar_is_its_target(scene, tmp_path):
    folders = [scene.copy_to(tmp_path / each) for each in "ab"]
    with tarfile.open(tmp_path / "both.tar.gz", "w:gz") as archive:
        for folder in folders:
            archive.add(folder, folder.relative_to(tmp_path))
        assert any(member.islnk() for member in archive.getmembers())
    assert_clean(check(tmp_path / "both.tar.gz"), products=2)


def test_two_members_of_one_name_are_an_error(scene, tmp_path):
    (tmp_path / "a.zip").write_bytes(packed(contents(scene.folder) | {f"./{scene.folder.name}/summary.txt": b""}))
    assert "two members named" in next(check(tmp_path).all_findings()).message


def test_an_encrypted_zip_is_incomplete(scene, tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for name, data in contents(scene.folder).items():
            archive.writestr(name, data)
            archive.getinfo(name).flag_bits |= 1
    (product,) = check(tmp_path).products
    assert (product.status, "it is encrypted" in product.not_checked[0].reason) == ("incomplete", True)


def test_a_broken_inner_archive_does_not_hide_its_neighbours(scene, tmp_path):
    (tmp_path / "a.zip").write_bytes(packed({"N055E003.zip": b"", "scene.tgz": scene.archive("tar.gz")}))
    assert [product.status for product in check(tmp_path).products] == ["failed", "passed"]
