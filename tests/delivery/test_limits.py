"""Each refusal, through the real command, under a cap on memory, file size and time. The cap is a guard."""

import io
import json
import os
import resource
import struct
import tarfile
import zipfile

import pytest
from isal import igzip

from tests.delivery.specimens import check, contents, packed
from tests.support import assert_clean, rule_ids, run_command

MIB, GIB = 1 << 20, 1 << 30
DSM = "ALPSMLC30_N085E010_DSM.tif"
CAPS = {resource.RLIMIT_DATA: 600 * MIB, resource.RLIMIT_FSIZE: 50 * MIB, resource.RLIMIT_CPU: 30}


def declaring(size, data=b"", method=zipfile.ZIP_DEFLATED):
    """A zip whose directory gives its member another size than it has."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method, compresslevel=1) as archive:
        archive.writestr(DSM, data)
        archive.getinfo(DSM).file_size = size
    return buffer.getvalue()


def zip_of_entries(count):
    """Its end record admits to one."""
    one = packed({"a": b""})
    start, end = one.index(b"PK\1\2"), one.index(b"PK\5\6")
    directory = one[start:end] * count
    return one[:start] + directory + struct.pack("<4s4H2LH", b"PK\5\6", 0, 0, 1, 1, len(directory), start, 0)


def tar_gz_of_zeros(size, kind=tarfile.REGTYPE):
    """Its header declares `size`, and a gibibyte of zeros follows."""
    info = tarfile.TarInfo(DSM)
    info.size, info.type = size, kind
    return igzip.compress(info.tobuf(tarfile.GNU_FORMAT)) + igzip.compress(bytes(MIB)) * 1024


def nested(depth):
    return packed({"a.zip": nested(depth - 1)} if depth > 1 else {"a.txt": b""})


def tiff_of(size, tile=None):
    """Compressed, in one strip or one tile of 16 bytes."""
    layout = {322: tile, 323: tile, 324: 8, 325: 16} if tile else {273: 8, 278: size, 279: 16}
    tags = sorted({256: size, 257: size, 258: 16, 259: 8, 262: 1, 339: 2, **layout}.items())
    entries = b"".join(struct.pack("<HHII", code, 4, 1, value) for code, value in tags)
    return b"II*\0" + struct.pack("<I16xH", 24, len(tags)) + entries + bytes(4)


def tiff_of_tags():
    """A thousand tags, each with the whole file as its value."""
    entries = b"".join(struct.pack("<HHII", code, 1, 4 * MIB, 8) for code in range(1000))
    return (b"II*\0" + struct.pack("<IH", 8, 1000) + entries).ljust(5 * MIB, b"\0")


def many(count, name, data):
    return {f"{number}/{name}": data for number in range(count)}


# The file's name, its content or the size of a sparse file, and what the finding must say.
BY_DEFAULT = {
    "zip size": ("a.zip", lambda: declaring(100 * GIB), "limit unpacked_bytes = 68,719,476,736"),
    "tar size": ("a.tar.gz", lambda: tar_gz_of_zeros(100 * GIB), "limit unpacked_bytes ="),
    "size in all": ("a.zip", lambda: packed(many(20, "b.zip", declaring(4 * GIB))), "limit unpacked_bytes ="),
    "zip members": ("a.zip", lambda: zip_of_entries(900_000), "limit members = 500,000"),
    "nesting": ("a.zip", lambda: nested(5), "limit nesting = 4"),
    "aw3d30 text": ("ALPSMLC30_N085E010_QAI.txt", GIB, "limit text_bytes ="),
    "alos text": ("summary-ALPSRP125810715-H1.5GUA.txt", GIB, "limit text_bytes ="),
    "morittai text": ("a.pdsprj", GIB, "limit text_bytes ="),
    "lines": ("ALPSMLC30_N085E010_LST.txt", lambda: b"a\n" * 10 * MIB, "limit text_lines = 100,000"),
    "aw3d30 pixels": (DSM, lambda: tiff_of(100_000), "limit pixels = 4,000,000,000"),
    "alos pixels": ("IMG-HH-ALPSRP125810715-H1.5GUA.tif", lambda: tiff_of(100_000), "limit pixels ="),
    "tile pixels": (DSM, lambda: tiff_of(16, tile=100_000), "limit pixels ="),
}
CONFIG = "[limits]\nmembers = 100\nunpacked_bytes = 1_000_000"
BY_CONFIG = {
    "tar members": ("a.tgz", lambda: packed(many(101, "a", b""), "tar.gz"), "limit members = 100"),
    "members in all": ("a.zip", lambda: packed(many(9, "b.zip", packed(many(11, "a", b"")))), "limit members = 100"),
    "tars in all": (
        "a.zip",
        lambda: packed(many(3, "b.tgz", packed({"a": bytes(400_000)}, "tar.gz"))),
        "limit unpacked_bytes = 1,000,000",
    ),
    "zeros after the end": ("a.tgz", lambda: tar_gz_of_zeros(0), "limit unpacked_bytes = 1,000,000"),
}
LIES = {
    "deflate": ("a.zip", lambda: declaring(1000, bytes(60 * MIB)), "more than the 1,000 bytes"),
    "bzip2": ("a.zip", lambda: declaring(1000, bytes(20 * MIB), zipfile.ZIP_BZIP2), "more than the 1,000 bytes"),
    "pax header": ("a.tar.gz", lambda: tar_gz_of_zeros(GIB, tarfile.XHDTYPE), "header claims more than"),
    "long name": ("a.tar.gz", lambda: tar_gz_of_zeros(GIB, tarfile.GNUTYPE_LONGNAME), "header claims more than"),
    "name": ("a.zip", lambda: packed({"a/" * 30_000 + "b.zip": b""}), "more than any path"),
    "tags": (DSM, tiff_of_tags, "tags claim more than"),
}


def capped_run(folder, *arguments, **options):
    def cap():
        for limit, amount in CAPS.items():
            resource.setrlimit(limit, (amount, amount))

    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", **options.pop("env", {})}
    command = ("validate", folder, "--partial", "--format", "json", "--workers", 1, *arguments)
    result = run_command(*command, preexec_fn=cap, env=environment, **options)
    return result.returncode, json.loads(result.stdout)


@pytest.fixture(scope="module")
def findings(tmp_path_factory):
    """By case. Each has a folder, and all that share a config share a run."""
    by_case = {}
    for cases, config in ((BY_DEFAULT | LIES, ""), (BY_CONFIG, CONFIG)):
        root = tmp_path_factory.mktemp("limits")
        for case, (name, content, _) in cases.items():
            (root / case).mkdir()
            with (root / case / name).open("wb") as stream:
                stream.truncate(content) if isinstance(content, int) else stream.write(content())
        (root / "config.toml").write_text(config)
        exit_code, report = capped_run(root, "--config", root / "config.toml")
        assert exit_code == 1
        for product in report["products"]:
            case = product["path"].removeprefix(f"{root}/").partition("/")[0]
            by_case.setdefault(case, []).extend(product["findings"])
    return by_case


@pytest.mark.parametrize("case", BY_DEFAULT | BY_CONFIG)
def test_past_a_limit_is_one_refusal_that_names_it(case, findings):
    name, _, limit = (BY_DEFAULT | BY_CONFIG)[case]
    (finding,) = findings[case]
    assert finding["rule"] == "delivery.limit"
    assert finding["message"].startswith(f"{name} was refused")
    assert limit in finding["message"]
    assert f"raise {limit.split()[1]} under [limits]" in finding["message"]


@pytest.mark.parametrize("case", LIES)
def test_what_lies_about_its_size_is_corrupt(case, findings):
    (finding,) = findings[case]
    assert (finding["severity"], LIES[case][2] in finding["message"]) == ("error", True)


def test_each_limit_can_be_raised_to_just_what_is_needed(scene, tmp_path):
    files = contents(scene.folder)
    (tmp_path / "a.zip").write_bytes(packed({"b.zip": (inner := packed(files))}))
    needed = {
        "members": 1 + len(files),
        "unpacked_bytes": len(inner) + sum(map(len, files.values())),
        "nesting": 2,
        "text_bytes": (scene.folder / "summary.txt").stat().st_size,
        "text_lines": (scene.folder / "summary.txt").read_bytes().count(b"\n"),
        "pixels": 64 * 56,
    }

    def report(limits):
        (tmp_path / "config.toml").write_text("[limits]\n" + "".join(f"{key} = {limits[key]}\n" for key in limits))
        return check(tmp_path / "a.zip", config=tmp_path / "config.toml")

    assert_clean(report(needed))
    for key in needed:
        assert rule_ids(report(needed | {key: needed[key] - 1})) == ["delivery.limit"], key


def test_no_member_is_written_outside_the_temporary_folder_and_none_is_left(scene, tmp_path):
    for name in ("in", "cwd", "temporary", "outside"):
        (tmp_path / name).mkdir()
    for suffix in ("zip", "tar.gz"):
        for number, prefix in enumerate(("../../", f"{tmp_path}/outside/", "..\\..\\")):
            files = {prefix + name: data for name, data in contents(scene.folder).items()}
            (tmp_path / f"in/{suffix}{number}.{suffix}").write_bytes(packed(files, suffix))
    with tarfile.open(tmp_path / "in/link.tar.gz", "w:gz") as archive:
        link = tarfile.TarInfo("link")
        link.type, link.linkname = tarfile.SYMTYPE, str(tmp_path / "outside")
        archive.addfile(link)
        archive.add(scene.folder, "link/scene")
    before = {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}
    exit_code, report = capped_run(tmp_path / "in", cwd=tmp_path / "cwd", env={"TMPDIR": str(tmp_path / "temporary")})
    assert (exit_code, len(report["products"])) == (0, 7)
    assert {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")} == before
