import re
import shutil
from datetime import UTC, datetime

import numpy as np
import pyproj
import pytest
import shapely

import jaxa_stac
from jaxa_stac.products.alos import FAMILY
from jaxa_stac.products.alos.grid import Grid
from jaxa_stac.products.alos.names import Naming
from jaxa_stac.products.alos.projection import Crs
from jaxa_stac.products.alos.synth.draft import draft_scene
from tests.products.alos.scenes import PIXEL_RULES, change_pixels
from tests.support import assert_clean, assert_valid_stac, rule_ids

RING = ("LeftTop", "RightTop", "RightBottom", "LeftBottom")


def corners(values, area):
    return [[float(values[f"Img_{area}Scene{corner}{axis}"]) for axis in ("Longitude", "Latitude")] for corner in RING]


def fit_rasters(summary, band, spacing, parent):
    """A full-size raster of square pixels, turned and moved to fit the frame, with pixels inside the swath."""
    values = dict(re.findall(r'(\w+)="(.*)"', summary.read_text()))
    width, height, zone = (int(values[key]) for key in ("Pdi_NoOfPixels", "Pdi_NoOfLines", "Pds_UTM_ZoneNo"))
    south = values["Img_FrameSceneCenterLatitude"].startswith("-")
    utm = pyproj.Proj(f"EPSG:{32600 + 100 * south + zone}")
    has_swath = "Img_ImageSceneLeftTopLatitude" in values
    frame, swath = (
        np.array([complex(*utm(*corner)) for corner in corners(values, area)])
        for area in ("Frame", "Image" if has_swath else "Frame")
    )
    pixels = np.array([0, width, width - height * 1j, -height * 1j])
    turn = np.vdot(pixels - pixels.mean(), frame - frame.mean())
    step = complex(spacing * turn / abs(turn))
    origin = complex(frame.mean() - step * pixels.mean())
    transform = (step.real, step.imag, origin.real, step.imag, -step.real, origin.imag)
    grid = Grid(width, height, transform, Crs.utm(zone, south=south))
    ring = [(point.real, -point.imag) for point in (swath - origin) / step]
    folder = draft_scene(Naming(values["Scs_SceneID"], values["Pds_ProductID"]), [band], grid, ring).write(parent)
    shutil.copyfile(summary, folder / "summary.txt")
    report = jaxa_stac.validate(folder, quick=True)
    assert_clean(report)
    assert {each.rule for each in report.products[0].not_checked} <= PIXEL_RULES
    item = jaxa_stac.create_item(folder)
    assert_valid_stac(item)
    assert item.properties["conformance:warnings"] == item.properties["conformance:not_checked"] == []
    return values, item


def test_a_raster_that_fits_the_real_palsar_summary(real_data, tmp_path):
    values, item = fit_rasters(real_data / "alos/ALPSRP057160820-H1.5/summary.txt", "hh", 6.25, tmp_path)
    assert shapely.geometry.shape(item.geometry).equals(shapely.Polygon(corners(values, "Image")))
    assert item.bbox == [1.541, 41.173, 2.564, 41.805]
    assert [item.properties[f"{each}datetime"] for each in ("start_", "", "end_")] == [
        "2007-02-19T22:16:24.511000Z",
        "2007-02-19T22:16:28.787000Z",
        "2007-02-19T22:16:33.063000Z",
    ]
    assert (item.ext.proj.code, item.ext.sar.instrument_mode, item.ext.view.off_nadir) == ("EPSG:32631", "FBS", 34.3)
    assert (item.properties["alos:path"], item.properties["alos:frame"], item.properties["gsd"]) == (660, 820, 6.25)


def test_a_raster_that_fits_the_real_prism_summary(real_data, tmp_path):
    values, item = fit_rasters(real_data / "alos/ALPSMF013934330/summary.txt", "pan", 2.5, tmp_path)
    assert shapely.geometry.shape(item.geometry).hausdorff_distance(shapely.Polygon(corners(values, "Frame"))) < 0.001
    # Second 570,126.262 of GPS week 1372, less the 14 leap seconds.
    assert item.datetime == datetime(2006, 4, 29, 14, 21, 52, 262_000, tzinfo=UTC)
    assert item.properties["alos:datetime_estimated"] is False
    assert (item.ext.proj.code, item.ext.eo.cloud_cover, item.ext.view.incidence_angle) == ("EPSG:32720", 2, 26.9)
    assert (item.ext.view.sun_elevation, item.ext.view.sun_azimuth) == (29.76, 33.21)
    assert (item.properties["alos:view"], item.ext.sat.orbit_state) == ("forward", "descending")


def test_real_summaries_by_themselves_are_named_for_what_they_are(real_data):
    report = jaxa_stac.validate(sorted(real_data.glob("alos/*/summary.txt")))
    assert report.products == ()
    assert [each.reason.partition(":")[0].removeprefix("the summary of ") for each in report.unrecognised] == [
        "an ALOS-2 product",
        "a PRISM level 1B2 product in CEOS format",
        "a PALSAR level 1.5 product in CEOS format",
        "a PALSAR level 1.0 product in CEOS format",
    ]


def test_only_rules_that_need_no_raster_say_that_they_met_a_real_file():
    assert not [
        rule.id for rule in FAMILY.rules if rule.met_real_file and (rule.each or {"grid", "pixels"} & {*rule.needs})
    ]


@pytest.mark.parametrize(("turn", "rules"), [(np.asarray, []), (np.flipud, ["alos.pixels.orientation"])])
def test_the_real_swath_slants_as_the_track_does(turn, rules, real_data, tmp_path):
    """The raster is alone, so only the orbit can say which way is up."""
    values = dict(re.findall(r'(\w+)="(.*)"', (real_data / "alos/ALPSRP057160820-H1.5/summary.txt").read_text()))
    crs = Crs.utm(31, south=False)
    left, top = crs.to_map(*corners(values, "Frame")[0])
    grid = Grid(213, 174, (400.0, 0.0, left, 0.0, -400.0, top), crs)
    swath = [grid.to_pixel(*corner) for corner in corners(values, "Image")]
    draft = draft_scene(Naming(values["Scs_SceneID"], values["Pds_ProductID"]), ["hh"], grid, swath)
    draft.summary.clear()
    change_pixels(draft.rasters["hh"], turn)
    assert rule_ids(jaxa_stac.validate(draft.write(tmp_path), partial=True)) == rules
