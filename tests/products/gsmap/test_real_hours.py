"""Three real hours of GSMaP_MVK version 7, whole and damaged."""

import numpy as np
import pytest
import rasterio

import jaxa_stac
from tests.products.gsmap.granules import flat_cells, only_finding, put, unpacked, write
from tests.support import read_items, rule_ids


@pytest.fixture
def hours(real_data, tmp_path):
    return [write(tmp_path / "in", path.name, path.read_bytes()) for path in sorted(real_data.glob("gsmap/*.gz"))]


def test_they_pass_without_a_finding(hours):
    report = jaxa_stac.validate(hours, fail_on="warning", workers=1)
    assert (report.status, rule_ids(report), [each.not_checked for each in report.products]) == ("passed", [], [()] * 3)


def test_an_hours_item_and_cog_have_its_values_in_their_place(hours, tmp_path):
    jaxa_stac.build(hours[0], tmp_path / "catalog", assets="cog")
    item = read_items(tmp_path / "catalog")["20240110T06_STD_v7.4112.0"]
    assert (item.bbox, item.properties["datetime"]) == ([-180, -60, 180, 60], "2024-01-10T06:00:00Z")
    assert item.properties["gsmap:precipitation"]["mean"] == pytest.approx(0.1077390052, abs=1e-10)
    assert item.properties["gsmap:coverage"] == pytest.approx(100 * 4_312_304 / 4_320_000)
    with rasterio.open(item.assets["precipitation"].get_absolute_href()) as raster:
        rates = raster.read(1, masked=True)
        assert rates[raster.index(-75.05, -10.75)] == np.float32(156.50374) == rates.max()
    assert (rates.count(), (rates > 0).sum()) == (4_312_304, 406_133)
    assert np.array_equal(rates.filled(-99), np.roll(flat_cells(hours[0]), 1800, axis=1))


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (np.ndarray.byteswap, "are swapped"),
        (put(np.s_[:30], 0), "from lat 57 to 60 is 0"),
        (put(np.s_[120:], 0), "from lat -60 to 48 is 0"),
        (put(np.s_[:, 3000:3100], 0), "from lon -60 to -50 is 0"),
        (lambda cells: np.minimum(cells, 0), "rains nowhere"),
        (lambda cells: np.where(cells > 0, cells * 100, cells), "mean over the globe"),
        (np.transpose, "is transposed"),
        (lambda cells: cells[:-1], "has 17,265,600 bytes"),
    ],
)
def test_damage_to_one_hour_is_one_error_that_names_it(damage, words, hours):
    finding = only_finding(unpacked(hours[0], damage))
    assert (finding.severity, words in finding.message) == ("error", True)


def test_a_cut_hour_fails_even_if_quick(hours):
    write(hours[0].parent, hours[0].name, hours[0].read_bytes()[:1_000_000])
    assert "is truncated" in only_finding(hours[0], quick=True).message


@pytest.mark.parametrize(
    ("hour", "turn", "words"),
    [
        (0, np.flipud, "is flipped top to bottom:"),
        (1, np.fliplr, "is mirrored left to right:"),
        (2, lambda cells: np.roll(cells, 1800, axis=1), "is shifted by 180° of longitude:"),
        (1, lambda cells: np.roll(cells, 1800, axis=1)[::-1], "is flipped top to bottom and shifted"),
    ],
)
def test_a_turned_hour_fails_beside_its_neighbours_and_they_do_not(hour, turn, words, hours):
    path = unpacked(hours[hour], turn)
    finding = only_finding(path.parent, workers=1)
    assert (finding.rule, finding.file, words in finding.message) == ("gsmap.series.turned", path.name, True)
