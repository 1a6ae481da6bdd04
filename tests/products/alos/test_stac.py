import hashlib
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest
import rasterio
import shapely

import jaxa_stac
from jaxa_stac.formats.geokeys import GeoKey
from jaxa_stac.products.alos.projection import Crs
from jaxa_stac.stac.schemas import extension_url, schema_faults
from tests.products.alos.mutations import recompress, shifted, times
from tests.products.alos.scenes import AVNIR2, KINDS, PALSAR, PRISM, change_pixels, drop_keys, move, rename, scene
from tests.products.alos.test_generated_scenes import EARTH, gdals_places, items_places
from tests.support import assert_valid_stac, read_items


def item_of(draft, parent, **options):
    return jaxa_stac.create_item(draft.write(parent), **options)


def shape(item):
    return shapely.geometry.shape(item.geometry)


def overlap(first, second):
    return first.intersection(second).area / first.union(second).area


def test_each_sensor_has_a_valid_collection_and_item(tmp_path):
    for kind in KINDS:
        scene(kind).write(tmp_path / "in")
    assert jaxa_stac.build(tmp_path / "in", tmp_path / "out").report.status == "passed"
    items = read_items(tmp_path / "out").values()
    assert {item.collection_id: sorted(set(item.assets) - {"thumbnail"}) for item in items} == {
        "alos-prism-l1b2": ["pan", "summary"],
        "alos-avnir2-l1b2": ["blue", "green", "nir", "red", "summary"],
        "alos-palsar-l15": ["hh", "hv", "summary"],
    }
    for item in items:
        assert_valid_stac(item)
        assert_valid_stac(item.get_collection())


def test_optical_fields(tmp_path):
    draft = scene(AVNIR2, spacing=10.0).draft()
    draft.summary |= {"Img_CloudQuantityOfAllImage": "3", "Img_PointingAngle": "-21.5", "Img_SceneCenterAngle": "R24.0"}
    item = item_of(draft, tmp_path)
    assert (item.ext.eo.cloud_cover, item.properties["alos:cloud_class"]) == (30, 3)
    assert (item.ext.view.off_nadir, item.ext.view.incidence_angle, item.ext.view.sun_azimuth) == (21.5, 24.0, 147.5)
    assert (item.ext.sat.orbit_state, item.ext.sat.absolute_orbit) == ("descending", 12340)
    assert (item.ext.proj.code, item.ext.proj.shape, item.properties["gsd"]) == ("EPSG:32654", [100, 120], 10)
    assert item.assets["nir"].href.endswith("IMG-04-ALAV2A123402885-O1B2G_U.tif")
    (band,) = item.assets["nir"].ext.eo.bands
    assert (band.common_name, band.center_wavelength, band.full_width_half_max) == ("nir", 0.825, 0.13)


@pytest.mark.parametrize(("cloud_class", "cover"), [(0, 2), (1, 10), (10, 100), (99, None)])
def test_cloud_cover_is_the_most_that_its_class_allows(cloud_class, cover, tmp_path):
    draft = scene(PRISM).draft()
    draft.summary["Img_CloudQuantityOfAllImage"] = str(cloud_class)
    properties = item_of(draft, tmp_path).properties
    assert (properties.get("eo:cloud_cover"), properties["alos:cloud_class"]) == (cover, cloud_class)


@pytest.mark.parametrize(
    ("mode", "polarisations", "expected"),
    [
        ("fine", "VV", "FBS"),
        ("fine", "HH+HV", "FBD"),
        ("scansar", "HH", "ScanSAR"),
        ("direct-downlink", "HH", "DSN"),
        ("polarimetry", "HH+HV+VH+VV", "PLR"),
    ],
)
def test_radar_fields(mode, polarisations, expected, tmp_path):
    sar = item_of(scene(mode=mode, polarisations=polarisations).draft(), tmp_path).ext.sar
    assert (sar.instrument_mode, sar.polarizations) == (expected, polarisations.split("+"))
    assert (sar.frequency_band, sar.center_frequency, sar.observation_direction) == ("L", 1.27, "right")


def test_half_of_a_dual_scene_keeps_its_mode(tmp_path):
    draft = scene().draft()
    del draft.rasters["hv"]
    sar = item_of(draft, tmp_path, partial=True).ext.sar
    assert (sar.instrument_mode, sar.polarizations) == ("FBD", ["HH"])


def test_the_config_sets_the_calibration_factor(tmp_path):
    folder, config = scene().write(tmp_path), tmp_path / "config.toml"
    config.write_text("[alos]\ncalibration_factor = -80.2\n")
    for given, expected in ((None, (-83.0, "default")), (config, (-80.2, "config"))):
        properties = jaxa_stac.create_item(folder, config=given).properties
        assert (properties["alos:calibration_factor"], properties["alos:calibration_factor_source"]) == expected


@pytest.mark.parametrize(
    "line", ["calibration_factor = 83", 'calibration_factor = "-83"', "calibration_factor = nan", "cf = -83"]
)
def test_a_bad_calibration_factor_is_a_usage_error(line, tmp_path):
    (tmp_path / "config.toml").write_text(f"[alos]\n{line}\n")
    with pytest.raises(jaxa_stac.UsageError, match=r"\[alos\].*calibration_factor"):
        jaxa_stac.validate(tmp_path, config=tmp_path / "config.toml")


@pytest.mark.parametrize("kind", KINDS)
def test_statistics_leave_out_the_fill_and_checksums_are_the_files(kind, tmp_path):
    item = item_of(scene(kind, width=700, height=500, spacing=10.0).draft(), tmp_path)
    for asset in item.get_assets(role="data").values():
        with rasterio.open(asset.href) as dataset:
            pixels = dataset.read(1)
        imaged = pixels[pixels > 0]
        assert 0.7 < imaged.size / pixels.size < 0.8
        (band,) = asset.extra_fields["raster:bands"]
        assert (band["nodata"], band["data_type"]) == (0, pixels.dtype.name)
        expected = {"minimum": imaged.min(), "maximum": imaged.max(), "mean": imaged.mean(), "stddev": imaged.std()}
        assert band["statistics"] == pytest.approx({**expected, "valid_percent": 100 * imaged.size / pixels.size})
        with Path(asset.href).open("rb") as stream:
            assert asset.extra_fields["file:checksum"] == "1220" + hashlib.file_digest(stream, "sha256").hexdigest()


@pytest.mark.parametrize(
    "place",
    [
        {},
        {"longitude": 180, "latitude": -17},
        {"projection": "PS", "latitude": 89.95},
        {"projection": "PS", "latitude": -90},
    ],
)
def test_footprint_is_the_summarys_swath_else_the_pixels_else_the_raster(place, tmp_path):
    draft = scene(PRISM, width=600, height=500, spacing=70.0, rotation=3, **place).draft()
    from_summary = item_of(draft, tmp_path)
    drop_keys(draft, "Img_Image")
    from_pixels = item_of(draft, tmp_path)
    change_pixels(draft.rasters["pan"], np.zeros_like)
    from_raster = item_of(draft, tmp_path, include_invalid=True)
    items = (from_summary, from_pixels, from_raster)
    assert [item.properties["alos:footprint_source"] for item in items] == ["summary", "pixels", "raster"]
    areas = [abs(EARTH.geometry_area_perimeter(shapely.segmentize(shape(item), 0.5))[0]) for item in items]
    assert areas == pytest.approx([share * 600 * 500 * 70**2 for share in (0.7312, 0.7312, 1)], rel=0.015)
    assert overlap(shape(from_summary), shape(from_pixels)) > 0.98
    for item in items:
        if "latitude" not in place:
            assert len(item.geometry["coordinates"][0]) < 12
        elif "longitude" in place:
            assert (item.geometry["type"], round(item.bbox[0]), round(item.bbox[2])) == ("MultiPolygon", 180, -180)
        else:
            assert (item.bbox[0], item.bbox[2], max(map(abs, item.bbox[1::2]))) == (-180, 180, 90)


def test_without_a_summary_the_time_is_an_estimate(tmp_path):
    draft = scene(latitude=41.49, longitude=2.05).draft()
    rename(draft, "ALPSRP[0-9]+", "ALPSRP057160820")
    draft.summary.clear()
    item = item_of(draft, tmp_path, partial=True)
    assert abs(item.datetime - datetime(2007, 2, 19, 22, 16, 28, tzinfo=UTC)).total_seconds() < 300
    assert item.properties["alos:datetime_estimated"] is True
    assert "start_datetime" not in item.properties


def test_an_estimate_keeps_to_the_summarys_date(tmp_path):
    draft = scene(PRISM, latitude=-69.3, longitude=134.3).draft()
    rename(draft, "ALPSMN[0-9]+", "ALPSMN000135015")
    drop_keys(draft, "Img_Scene")
    draft.summary["Lbi_ObservationDate"] = "20060124"  # the estimate is 00:03 on the 25th
    item = item_of(draft, tmp_path)
    assert (item.datetime, item.properties["alos:datetime_estimated"]) == (
        datetime(2006, 1, 24, 23, 59, 59, tzinfo=UTC),
        True,
    )


def test_a_scene_over_the_leap_second(tmp_path):
    draft = scene(latitude=-39.7, longitude=-12).draft()
    rename(draft, "ALPSRP[0-9]+", "ALPSRP156506400")
    times("20081231", "23:59:56.500", "23:59:60.500", "")(draft)
    draft.summary["Img_SceneEndDateTime"] = "20090101 00:00:03.500"
    properties = item_of(draft, tmp_path).properties
    assert [properties[f"{each}datetime"] for each in ("start_", "", "end_")] == [
        "2008-12-31T23:59:56.500000Z",
        "2008-12-31T23:59:59.999000Z",
        "2009-01-01T00:00:03.500000Z",
    ]


def test_an_invalid_scenes_item_takes_nothing_that_the_rules_refuted(tmp_path):
    truth = item_of(scene().draft(), tmp_path / "truth")
    foreign, late, stretched = (scene().draft() for _ in range(3))
    foreign.summary = scene(latitude=60, orbit=999).draft().summary
    times("20100101", "01:00:00.000", "01:00:04.000", "01:00:08.000")(late)
    shifted("Img_ImageSceneLeftTopLongitude", -3)(stretched)
    for at, draft in enumerate((foreign, late, stretched)):
        item = item_of(draft, tmp_path / str(at), include_invalid=True)
        assert item.properties["conformance:status"] == "failed"
        assert abs(item.datetime - truth.datetime).total_seconds() < 300
        assert overlap(shape(item), shape(truth)) > 0.95
        assert ("summary" in item.assets) == (draft is not foreign)


def test_lcc_takes_the_origin_that_fits_the_summary(tmp_path):
    draft = scene(projection="LCC").draft()
    from_false_origin = item_of(draft, tmp_path)
    _, northing = Crs("LCC", 138.73, 90.0, (38.0, 32.0)).to_map(138.73, 35.36)
    move(draft.rasters.values(), north=northing)
    from_pole = item_of(draft, tmp_path)
    corners = [(0, 0), (120, 100)]
    expected = pytest.approx(np.array(items_places(from_false_origin, corners)), abs=1e-7)
    assert np.array(items_places(from_pole, corners)) == expected
    assert np.array(gdals_places(from_pole.assets["hh"].href, corners)) == expected
    assert from_pole.properties["conformance:warnings"] == []


@pytest.mark.parametrize("northing", [0.0, Crs("LCC", 138.73, 90.0, (38.0, 32.0)).to_map(138.73, 35.36)[1]])
def test_without_a_summary_lcc_takes_the_origin_that_fits_the_orbit(northing, tmp_path):
    draft = scene(projection="LCC").draft()
    draft.summary.clear()
    move(draft.rasters.values(), north=northing)
    item = item_of(draft, tmp_path, partial=True)
    assert items_places(item, [(60, 50)])[0] == pytest.approx((138.73, 35.36), abs=1e-6)
    assert item.properties["conformance:warnings"] == []


def test_the_footprint_leaves_a_swath_corner_that_the_pixels_contradict(tmp_path):
    draft = scene().draft()
    truth = item_of(draft, tmp_path)
    shifted("Img_ImageSceneLeftTopLongitude", 0.2)(draft)
    item = item_of(draft, tmp_path)
    assert item.properties["alos:footprint_source"] == "pixels"
    assert item.bbox == pytest.approx(truth.bbox, abs=0.005)


def test_gsd_is_on_the_ground_with_or_without_a_raster(tmp_path):
    draft = scene(projection="MER", latitude=60, spacing=12.5).draft()
    item = item_of(draft, tmp_path / "whole")
    assert item.properties["gsd"] == item.assets["hh"].extra_fields["raster:bands"][0]["spatial_resolution"] == 6.27
    draft.rasters.clear()
    assert item_of(draft, tmp_path / "summary", partial=True).properties["gsd"] == 6.27


def test_assets_say_what_their_values_are(tmp_path):
    radar, camera = (item_of(scene(kind).draft(), tmp_path / kind) for kind in (PALSAR, PRISM))
    assert "uncalibrated digital numbers" in camera.assets["pan"].description
    assert "10 log10 of the mean of DN², plus the Item's `alos:calibration_factor`" in radar.assets["hv"].description
    assert radar.assets["hv"].extra_fields["raster:bands"][0]["unit"] == "DN"


def test_the_2014_edition_keeps_its_rotation(tmp_path):
    old, new = (item_of(scene(rotation=14, edition=each).draft(), tmp_path / each) for each in ("2014", "A"))
    assert (old.properties["alos:edition"], new.properties["alos:edition"]) == ("2014", "A")
    assert (old.ext.proj.code, old.ext.proj.transform) == (new.ext.proj.code, new.ext.proj.transform)


def test_a_raster_that_nothing_places_has_no_item(tmp_path):
    draft = scene(projection="MER", polarisations="HH").draft()
    del draft.rasters["hh"].geokeys[GeoKey.ProjNatOriginLongGeoKey]
    draft.summary.clear()
    with pytest.raises(jaxa_stac.InvalidProductError):
        item_of(draft, tmp_path, partial=True, include_invalid=True)


@pytest.mark.parametrize(
    "change", [{"alos:path": 672}, {"alos:cloud_class": 11}, {"alos:view": "up"}, {"alos:other": 1}]
)
def test_the_schema_is_strict(change, tmp_path):
    document = item_of(scene(PRISM).draft(), tmp_path).to_dict()
    assert not list(schema_faults(document, extension_url("alos")))
    document["properties"] |= change
    assert list(schema_faults(document, extension_url("alos")))


@pytest.mark.parametrize(("projection", "latitude"), [("UTM", -35), ("PS", -80), ("MER", 5)])
def test_a_scene_that_gdal_rewrote_keeps_its_place(projection, latitude, tmp_path):
    folder = scene(projection=projection, latitude=latitude, rotation=12).write(tmp_path)
    before = jaxa_stac.create_item(folder)
    recompress(folder)
    after = jaxa_stac.create_item(folder, include_invalid=True)
    assert after.properties["conformance:errors"] == ["alos.tiff.layout"]
    assert items_places(after, [(0, 0), (120, 100)]) == items_places(before, [(0, 0), (120, 100)])
