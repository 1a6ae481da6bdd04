import pytest

import jaxa_stac
from jaxa_stac.formats import delimited
from jaxa_stac.products.gsmap.synth import SyntheticGranule
from tests.products.gsmap.granules import HEADER, ROWS, hourly, only_finding, small, text
from tests.support import assert_clean, rule_ids

BAND = (-180, 10, 180, 11)
"""36,000 rows: more than one block."""


def band_lines(folder):
    path = hourly(folder, form="text", bbox=BAND)
    return path, path.read_bytes().splitlines(keepends=True)


def test_each_fault_has_its_line_in_any_block(tmp_path):
    path, lines = band_lines(tmp_path)
    assert path.stat().st_size > delimited._BLOCK_BYTES
    lines[9] = b"10.05, -179.15, 1e3, 0.00\n"
    lines[32_999] = b"10.95; 1.05; 0.00; 0.00\n"
    lines[33_999] = b"10.95, 19.80, 0.00, 0.00\n"
    lines[34_999] = lines[1]
    lines[36_000] = b"10.95, 179.95, 0.00, -1.00\n"
    path.write_bytes(b"".join(lines))
    assert {each.rule: (each.location, each.found) for each in jaxa_stac.validate(path).all_findings()} == {
        "gsmap.text.numbers": ("line 10", "10.05, -179.15, 1e3, 0.00"),
        "gsmap.text.separators": ("line 33000", "10.95; 1.05; 0.00; 0.00"),
        "gsmap.text.grid": ("line 34000", "10.95, 19.80"),
        "gsmap.text.duplicates": ("line 35000", "lat 10.05, lon -179.95, as on line 2"),
        "gsmap.text.range": ("HourlyPrecipRateGC on line 36001 (lat 10.95, lon 179.95)", "-1.00"),
    }


def test_a_fault_in_every_row_is_one_finding(tmp_path):
    path, lines = band_lines(tmp_path)
    path.write_bytes(b"".join(lines + lines[1:]))
    finding = only_finding(path)
    assert (finding.rule, finding.count) == ("gsmap.text.duplicates", 36_000)
    assert finding.location.startswith("line 36002; line 36003; ")


def test_rows_may_come_in_any_order_and_with_any_padding(tmp_path):
    rows = b"-89.95, 179.95, 0.00, 0.00\n  0.05,   -0.05, 345.67, -4.00\n89.95, -179.95, -9999.90, -0.00\n"
    assert_clean(jaxa_stac.validate(text(tmp_path, HEADER + rows)))


def test_the_whole_band_of_the_old_versions_passes_without_a_note(tmp_path):
    path = SyntheticGranule(version="03", form="text", bbox=(-180, -60, 180, 60)).write(tmp_path)
    assert rule_ids(jaxa_stac.validate(path)) == []


def test_a_header_alone_is_an_error(tmp_path):
    assert "has no rows" in only_finding(text(tmp_path, HEADER)).message


def test_quick_sees_a_cut_row(tmp_path):
    assert "is truncated" in only_finding(text(tmp_path, HEADER + ROWS[:-9]), quick=True).message


@pytest.mark.parametrize(
    ("resave", "change"),
    [
        (lambda content: content.encode("utf-8-sig"), "byte-order mark"),
        (lambda content: content.encode("utf-16"), "UTF-16"),
        (lambda content: content.replace("\n", "\r\n").encode("utf-16-be"), "UTF-16-BE"),
        (lambda content: content.replace("\n", "\r\n").encode(), "carriage returns"),
        (lambda content: content.replace("\n", "\r").encode(), "carriage returns"),
        (lambda content: content.replace("\n", " \t\n").encode(), "end in blanks"),
        (lambda content: f"\n{content}\n\n".encode(), "blank lines"),
        (lambda content: content.rstrip().encode(), "no line end"),
        (lambda content: content.encode() + b"\x1a", "end-of-file"),
    ],
)
def test_resaved_text_gives_the_same_values_and_one_finding(resave, change, tmp_path):
    path = text(tmp_path)
    before = jaxa_stac.create_item(path).properties
    path.write_bytes(resave(path.read_text()))
    assert change in only_finding(path).message
    verdict = {"conformance:status": "failed", "conformance:errors": ["gsmap.text.resaved"]}
    assert jaxa_stac.create_item(path, include_invalid=True).properties == before | verdict
    assert only_finding(path.rename(tmp_path / "renamed")).rule == "gsmap.text.resaved"


def test_a_rate_that_is_not_the_hdf5_files_has_its_line_and_place(tmp_path):
    small(tmp_path, order="lat-lon")
    path = small(tmp_path, form="text", bbox=(-180, 0, -179, 1))
    assert_clean(jaxa_stac.validate(tmp_path))
    path.write_bytes(path.read_bytes().replace(b"0.15, -179.95,     0.00", b"0.15, -179.95,     0.02"))
    finding = only_finding(tmp_path)
    assert finding.location == "HourlyPrecipRate on line 12 (lat 0.15, lon -179.95)"
    assert (finding.expected, finding.found) == ("0.00", "0.02")


@pytest.mark.parametrize(("field", "status"), [(b",1.25", "passed"), (b", 1.2", "incomplete"), (b"", "incomplete")])
def test_a_waiver_does_not_pass_a_row_that_was_not_read(field, status, tmp_path):
    (config := tmp_path / "config.toml").write_text('[[waiver]]\nrule = "gsmap.text.*"\nreason = "Known"\n')
    path = text(tmp_path, HEADER + ROWS.replace(b",     1.25", field))
    assert jaxa_stac.validate(path, config=config).status == status
