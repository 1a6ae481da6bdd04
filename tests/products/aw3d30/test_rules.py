import pytest

import jaxa_stac
from jaxa_stac.products.aw3d30.synth import SyntheticTile
from tests.products.aw3d30.mutations import MUTATIONS
from tests.products.aw3d30.tiles import COAST, SMALL, part, small_tile
from tests.support import assert_clean, rule_ids


@MUTATIONS.parametrize()
def test_mutation_trips_its_rule_alone(mutation, tmp_path):
    draft = SyntheticTile(COAST).draft()
    afterwards = mutation.apply(draft)
    folder = draft.write(tmp_path)
    if afterwards:
        afterwards(folder)
    mutation.assert_tripped(jaxa_stac.validate(folder))


def test_header_finding_gives_field_bytes_expected_and_found(tmp_path):
    draft = SyntheticTile(SMALL).draft()
    draft.header[19] = 85.0
    (finding,) = jaxa_stac.validate(draft.write(tmp_path)).all_findings()
    assert (finding.file, finding.location) == ("ALPSMLC30_N085E010_HDR.txt", "field 19, bytes 193-208")
    assert (finding.expected, finding.found) == ("86.0000000", "85.0000000")
    assert finding.clause == "AW3D30 Product Description 4.1, table 3"


def test_no_header_field_takes_nonsense(tmp_path):
    header = part(small_tile(tmp_path), "HDR")
    record = header.read_bytes()
    fields = set()
    for offset in range(0, 1108, 4):
        header.write_bytes(record[:offset] + b"?" + record[offset + 1 :])
        (finding,) = jaxa_stac.validate(header, partial=True).all_findings()
        assert finding.severity == "error"
        fields.add(finding.location.partition(",")[0])
    assert fields == {f"field {number}" for number in range(1, 92)}


def test_pixel_finding_counts_and_gives_the_first_places(tmp_path):
    draft = SyntheticTile(SMALL).draft()
    draft.pixels["dsm"][3000:, 7:] = 30000
    dsm = part(draft.write(tmp_path), "DSM")
    (finding,) = jaxa_stac.validate(dsm, partial=True).all_findings()
    assert (finding.count, finding.found) == (600 * 593, "30000")
    assert finding.location.startswith("row 3000, column 7; row 3000, column 8;")


def test_missing_files_name_the_flag_and_partial_names_what_was_not_checked(tmp_path):
    dsm = part(small_tile(tmp_path), "DSM")
    (finding,) = jaxa_stac.validate(dsm).all_findings()
    assert "--partial" in finding.message
    assert "ALPSMLC30_N085E010_LST.txt" in finding.message
    report = jaxa_stac.validate(dsm, partial=True)
    assert_clean(report)
    assert jaxa_stac.NotChecked("aw3d30.dsm.sea", "the MSK file is missing") in report.products[0].not_checked


def test_quick_reads_no_pixels_and_says_so(tmp_path):
    draft = SyntheticTile(SMALL).draft()
    draft.pixels["dsm"][:] = 5
    report = jaxa_stac.validate(draft.write(tmp_path), quick=True)
    assert_clean(report)
    assert {each.reason for each in report.products[0].not_checked} == {"--quick reads no pixels"}


def test_an_old_version_is_held_to_the_old_document(tmp_path):
    draft = SyntheticTile(SMALL, "2.1").draft()
    draft.geokeys["dsm"][1024] = 1
    draft.header[53] = "1.000"
    draft.pixels["msk"][draft.pixels["msk"] == 0] = 0x30
    (finding,) = jaxa_stac.validate(draft.write(tmp_path)).all_findings()
    assert (finding.rule, finding.clause) == ("aw3d30.msk.codes", "AW3D30 Product Description 2.1, table 1")


def test_average_and_median_are_two_products_with_text_files_of_either_name(tmp_path):
    small_tile(tmp_path, version="1.1")
    folder = small_tile(tmp_path, version="1.1", median=True)
    for path in list(folder.rglob("*_MED_*.txt")):
        path.rename(path.with_name(path.name.replace("MED_", "")))
    report = jaxa_stac.validate(folder)
    assert_clean(report, products=2)
    assert [product.id for product in report.products] == ["N085E010", "N085E010_MED"]


def test_defensible_readings_pass(tmp_path):
    draft = SyntheticTile(SMALL).draft()
    for key in [key for key in draft.quality if key.startswith("MASK_RATE_")]:
        draft.quality[key] = f"{float(draft.quality[key]) / 100:.7f}"
    draft.quality["SRTM_RMS"] = "-"
    draft.geokeys["dsm"][2053] = draft.geokeys["dsm"].pop(2052)
    draft.header.update({88: "002-000-20120330", 89: ""})
    assert_clean(jaxa_stac.validate(draft.write(tmp_path)))


@pytest.mark.parametrize(
    ("resave", "change"),
    [
        (lambda text: text.encode("utf-8-sig"), "byte-order mark"),
        (lambda text: text.encode("utf-16"), "UTF-16"),
        (lambda text: text.replace("\r\n", "\n").encode() + b"\n\n", "line end"),
        (lambda text: text.replace("\r\n", "  \r\n").encode() + b"  ", "blanks were added"),
        (lambda text: text.rstrip().encode(), "were cut"),
    ],
)
def test_resaved_text_gives_the_same_values_and_one_finding(resave, change, tmp_path):
    folder = small_tile(tmp_path)
    before = jaxa_stac.create_item(folder).properties
    for path in folder.glob("*.txt"):
        path.write_bytes(resave(path.read_bytes().decode()))
    report = jaxa_stac.validate(folder)
    assert rule_ids(report) == ["aw3d30.hdr.resaved"]
    assert change in report.products[0].findings[0].message
    verdict = {"conformance:status": "failed", "conformance:errors": ["aw3d30.hdr.resaved"]}
    assert jaxa_stac.create_item(folder, include_invalid=True).properties == before | verdict
