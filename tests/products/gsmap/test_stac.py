from datetime import UTC, datetime

import h5py
import numpy as np
import pytest
import rasterio

import jaxa_stac
from jaxa_stac.stac.schemas import extension_url, schema_faults
from tests.products.gsmap.granules import (
    TOKYO,
    hourly,
    monthly,
    opened,
    replace_variable,
    set_cells,
    set_elements,
    small,
    text,
)
from tests.support import assert_valid_stac, read_items


@pytest.fixture(scope="module")
def hour(tmp_path_factory):
    path = set_cells(hourly(tmp_path_factory.mktemp("hour")), satelliteInfoFlag=1 << 24)
    return path, jaxa_stac.create_item(path)


def test_an_hour_has_its_place_time_and_fields(hour):
    path, item = hour
    assert_valid_stac(item)
    assert (item.id, item.bbox) == ("20240701T00_STD_v05A", [-180, -90, 180, 90])
    assert item.datetime == item.common_metadata.start_datetime == datetime(2024, 7, 1, tzinfo=UTC)
    assert item.common_metadata.end_datetime == datetime(2024, 7, 1, 0, 59, 59, 999_000, tzinfo=UTC)
    assert item.ext.sci.doi == "10.57746/EO.01gs73bkt358gfpy92y2qns5e9"
    expected = {
        "gsmap:algorithm": "3GSMAPH",
        "gsmap:algorithm_version": "synthetic",
        "gsmap:product_version": "05A",
        "gsmap:processing_mode": "STD",
        "gsmap:quality": "Good",
        "gsmap:gauge_corrected": True,
        "gsmap:satellites": [
            "NOAA/CPC Globally Merged IR",
            "GPM-Core/GMI",
            "GCOM-W1/AMSR2",
            "NPP/ATMS",
            "MetOp-B/AMSU-A/MHS",
        ],
    }
    assert {key: item.properties[key] for key in expected} == expected
    assert {key: (each.href, each.media_type) for key, each in item.assets.items()} == {
        "data": (str(path), "application/x-hdf5")
    }


def test_no_missing_code_counts_as_rain(hour):
    path, item = hour
    with h5py.File(path) as file:
        rates = file["Grid/hourlyPrecipRate"][()]
    assert set(np.unique(rates[rates < 0])) == set(np.float32([-4, -8, -9999.9]))
    valid = rates[rates >= 0].astype(float)
    expected = {"minimum": 0, "maximum": valid.max(), "mean": valid.mean(), "stddev": valid.std()}
    assert item.properties["gsmap:precipitation"] == pytest.approx(expected, rel=1e-9)
    assert item.properties["gsmap:max_precipitation"] == valid.max() > 10
    assert item.properties["gsmap:coverage"] == pytest.approx(100 * np.mean(rates[:, 300:1500] >= 0))


def test_the_cube_has_the_stored_order_units_and_missing_codes(hour, tmp_path):
    cube = hour[1].ext.cube
    assert list(cube.dimensions) == ["nlon", "nlat", "time"]
    assert (cube.dimensions["nlon"].axis, cube.dimensions["nlon"].extent) == ("x", [-179.95, 179.95])
    rate = cube.variables["hourlyPrecipRate"]
    assert (len(cube.variables), rate.dimensions, rate.unit) == (11, ["nlon", "nlat"], "mm/hr")
    assert (rate.properties["nodata"], rate.properties["missing_values"]) == (-9999.9, [-4, -8, -9999.9])
    turned = jaxa_stac.create_item(small(tmp_path, order="lat-lon")).ext.cube
    assert list(turned.dimensions) == ["nlat", "nlon", "time"]
    assert (len(turned.variables), turned.variables["hourlyPrecipRate"].dimensions) == (5, ["nlat", "nlon"])


def test_the_schema_is_strict(hour):
    assert not list(schema_faults(hour[1].to_dict(transform_hrefs=False), extension_url("gsmap", "v1.1.0")))
    for change in {"gsmap:other": 1}, {"gsmap:quality": "Best"}, {"gsmap:max_precipitation": -4}:
        document = hour[1].to_dict(transform_hrefs=False)
        document["properties"] = document["properties"] | change
        assert list(schema_faults(document, extension_url("gsmap", "v1.1.0")))


@pytest.mark.parametrize(("stated", "days"), [("29", 29), ("0", 0), ("NoGauge=1,2", 27), ("26 NoGauge=1,2,29", 26)])
def test_a_month_has_its_span_and_its_days_with_gauges(stated, days, tmp_path):
    path = set_elements(monthly(tmp_path, version="03A"), "GSMaPInfo", InputAncillaryFileNumber=stated)
    item = jaxa_stac.create_item(path)
    assert (item.id, item.properties["end_datetime"]) == ("202402_STD_v03A", "2024-02-29T23:59:59.999000Z")
    assert (item.properties["gsmap:gauge_days"], item.properties["gsmap:gauge_corrected"]) == (days, days > 0)


def test_a_granule_without_a_valid_cell_has_no_precipitation(tmp_path):
    path = replace_variable(small(tmp_path), "hourlyPrecipRate", lambda cells: np.full_like(cells, -9999.9))
    set_elements(path, "FileHeader", EmptyGranule="EMPTY")
    properties = jaxa_stac.create_item(set_elements(path, "GSMaPInfo", CoverageRatio="0")).properties
    assert properties["gsmap:coverage"] == 0
    assert not {"gsmap:precipitation", "gsmap:max_precipitation"} & properties.keys()


def test_text_alone_covers_the_cells_that_it_lists(tmp_path):
    item = jaxa_stac.create_item(text(tmp_path))
    assert_valid_stac(item)
    assert (item.id, item.bbox, list(item.assets)) == ("20240701T00_STD_v05A", [139.7, 35.6, 139.9, 35.8], ["text"])
    assert item.properties["gsmap:precipitation"] == {"minimum": 1.25, "maximum": 120, "mean": 60.625, "stddev": 59.375}


def test_renamed_text_has_no_time_and_so_no_item(tmp_path):
    with pytest.raises(jaxa_stac.InvalidProductError, match="no time"):
        jaxa_stac.create_item(text(tmp_path, name="rain.txt"))


def test_an_invalid_granule_is_published_only_on_request_and_without_its_bad_cells(tmp_path):
    path = set_cells(small(tmp_path), hourlyPrecipRate=np.inf)
    set_elements(path, "FileHeader", StartGranuleDateTime="2020-01-01T00:00:00.000Z")
    with pytest.raises(jaxa_stac.InvalidProductError):
        jaxa_stac.create_item(path)
    item = jaxa_stac.create_item(path, include_invalid=True)
    assert (item.id, item.properties["conformance:status"]) == ("20240701T00_STD_v03A", "failed")
    assert item.properties["gsmap:max_precipitation"] < 200


@pytest.mark.parametrize("builds", [[("both",)], [("hdf5", "text")], [("text",), ("hdf5",)], [("hdf5",), ("both",)]])
def test_the_two_forms_are_one_item_however_they_arrive(builds, tmp_path):
    folders = {"hdf5": tmp_path / "a", "text": tmp_path / "b", "both": tmp_path / "a"}
    for forms in builds:
        for form in forms:
            if form != "text":
                small(folders[form])
            if form != "hdf5":
                small(folders[form], form="text", bbox=(130, 30, 131, 31))
        assert jaxa_stac.build([folders[form] for form in forms], tmp_path / "catalog").report.status == "passed"
    (item,) = read_items(tmp_path / "catalog").values()
    assert {"data", "text"} <= item.assets.keys()
    assert (item.bbox, item.properties["gsmap:quality"]) == ([-180, -90, 180, 90], "Good")
    assert "/gsmap-hourly/2024/07/01/" in item.get_self_href()


@pytest.mark.parametrize("order", ["lon-lat", "lat-lon"])
def test_a_cog_has_the_wet_cell_in_its_place_and_no_missing_code(order, tmp_path):
    path = set_cells(small(tmp_path / "in", order=order), hourlyPrecipRate=777, hourlyPrecipRateGC=888)
    jaxa_stac.build(path, tmp_path / "catalog", assets="cog")
    (item,) = read_items(tmp_path / "catalog").values()
    for key, wet in ("precipitation", 777), ("precipitation_gauge", 888):
        with rasterio.open(item.assets[key].get_absolute_href()) as raster:
            rates = raster.read(1, masked=True)
            assert tuple(raster.bounds) == pytest.approx((-180, -90, 180, 90))
            assert (rates[raster.index(*TOKYO[::-1])], rates.min()) == (wet, 0)
            assert rates.mask[raster.index(0.05, -59.95)]  # sea ice
        statistics = item.assets[key].extra_fields["raster:bands"][0]["statistics"]
        assert statistics["mean"] == pytest.approx(rates.compressed().mean(dtype=float))
        assert statistics["valid_percent"] == pytest.approx(100 * rates.count() / rates.size)


def test_a_cog_of_text_is_north_up(tmp_path):
    jaxa_stac.build(text(tmp_path / "in"), tmp_path / "catalog", assets="cog")
    (item,) = read_items(tmp_path / "catalog").values()
    with rasterio.open(item.assets["precipitation"].get_absolute_href()) as raster:
        assert raster.read(1, masked=True).tolist() == [[None, None], [1.25, 120]]
        assert tuple(raster.bounds) == pytest.approx(item.bbox)


def test_a_flipped_map_gets_no_cube_and_no_raster(tmp_path):
    with opened(path := monthly(tmp_path / "in")) as file:
        file["Grid/Latitude"][0] = file["Grid/Latitude"][0][::-1]
    jaxa_stac.build(path, tmp_path / "catalog", assets="cog", include_invalid=True)
    (item,) = read_items(tmp_path / "catalog").values()
    assert (list(item.assets), "cube:dimensions" in item.properties) == (["data"], False)
