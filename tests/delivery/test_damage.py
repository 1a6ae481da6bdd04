"""Cut and corrupt generated products of every family. There is always a report, and a cut raster never passes."""

import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jaxa_stac.delivery.hrefs import file_at
from jaxa_stac.delivery.scratch import scratch
from tests.delivery.specimens import check, contents, files_in, packed, rewrite
from tests.language.english import assert_japanese

pytestmark = pytest.mark.slow

BINARY = (".tif", ".h5", ".dat", ".shp", ".shx", ".dbf")
EDGE_BYTES = 1500
EXAMPLES = 20


def offsets(size):
    """Headers and directories are at the ends, so those get most of the attention."""
    last = size - 1
    return st.integers(0, min(last, EDGE_BYTES)) | st.integers(max(0, last - EDGE_BYTES), last) | st.integers(0, last)


@st.composite
def corrupted(draw, whole):
    at = draw(offsets(len(whole)))
    patch = draw(st.binary(min_size=1, max_size=4) | st.sampled_from([b"\xff" * 8, b"\xff\xff\xff\x7f", bytes(600)]))
    replaced = draw(st.sampled_from([len(patch), len(patch), len(patch), 0, len(patch) + 7]))
    return whole[:at] + patch + whole[at + replaced :]


def verdict_on(path, **options):
    report = check(path, **options)
    reasons = [each.reason for part in (report, *report.products) for each in part.not_checked if each.incomplete]
    assert [reason for reason in reasons if "crashed" in reason] == []
    assert_japanese(report)
    return report.status


@pytest.fixture
def damaged(specimen, tmp_path):
    """The files of a copy, and a function that gives the verdict on it with one of them replaced."""

    def verdict(path, data, **options):
        whole = path.read_bytes()
        rewrite(path, data)
        try:
            return verdict_on(tmp_path, **options)
        finally:
            rewrite(path, whole)

    return files_in(specimen.copy_to(tmp_path)), verdict


def test_a_cut_file_gets_a_report_and_a_cut_raster_fails(damaged):
    files, verdict = damaged

    @settings(max_examples=EXAMPLES)
    @given(st.sampled_from(files), st.booleans(), st.data())
    def run(path, quick, data):
        whole = path.read_bytes()
        keep = data.draw(offsets(len(whole)))
        status = verdict(path, whole[:keep], quick=quick)
        is_padding = path.suffix == ".dbf" and whole[keep:] == b"\x1a"
        assert status == "failed" or path.suffix not in BINARY or is_padding

    run()


def test_a_corrupt_file_gets_a_report(damaged):
    files, verdict = damaged

    @settings(max_examples=EXAMPLES)
    @given(st.sampled_from(files), st.booleans(), st.data())
    def run(path, quick, data):
        assert verdict(path, data.draw(corrupted(path.read_bytes())), quick=quick) in ("passed", "failed")

    run()


@pytest.mark.parametrize("suffix", ["zip", "tar.gz"])
def test_a_cut_archive_fails(suffix, specimen, tmp_path):
    path, whole = specimen.archive_to(tmp_path, suffix), specimen.archive(suffix)

    @settings(max_examples=EXAMPLES // 4)
    @given(offsets(len(whole)), st.booleans())
    def run(keep, quick):
        path.write_bytes(whole[:keep])
        assert verdict_on(path, quick=quick) == "failed"

    run()


@pytest.mark.parametrize("suffix", ["zip", "tar.gz", "tar"])
def test_a_corrupt_archive_passes_only_if_its_content_is_unharmed(suffix, scene, tmp_path):
    path, whole = scene.archive_to(tmp_path, suffix), scene.archive(suffix)

    @settings(max_examples=EXAMPLES * 3)
    @given(corrupted(whole))
    def run(data):
        path.write_bytes(data)
        # A plain tar has no checksum of its content.
        if verdict_on(path) == "passed" and suffix != "tar":
            with scratch():
                members = file_at(str(path)).members()
                assert sorted(member.read_bytes() for member in members) == sorted(contents(scene.folder).values())

    run()


def test_no_file_of_a_product_escapes_its_zips_checksum(specimen, tmp_path):
    files = contents(specimen.folder)
    whole = packed(files, method=zipfile.ZIP_STORED)
    for name in files:
        at = whole.index(b"PK\1\2", whole.index(name.encode()))
        crc = whole.index(name.encode(), at) - 30
        (tmp_path / "a.zip").write_bytes(whole[:crc] + bytes([whole[crc] ^ 1]) + whole[crc + 1 :])
        messages = [finding.message for finding in check(tmp_path).all_findings() if finding.severity == "error"]
        assert [message for message in messages if "CRC-32 is wrong" in message], name
