"""Generated scenes, read back with rasterio and tifffile."""

import itertools
import math
import tempfile
from pathlib import Path

import numpy as np
import pyproj
import pytest
import rasterio
import shapely
import tifffile
from hypothesis import given, settings
from typer.testing import CliRunner

import jaxa_stac
from jaxa_stac.cli import synth
from jaxa_stac.products.alos.synth import SyntheticScene
from jaxa_stac.testing.alos import alos_scenes
from tests.products.alos.scenes import AVNIR2, KINDS, PALSAR, PRISM, raster, scene
from tests.support import assert_clean, tree

EARTH = pyproj.Geod(ellps="WGS84")
PLACES = {"UTM": 41.5, "PS": 78.2, "MER": 12.0, "LCC": 48.0}
COMBINATIONS = [
    *itertools.product((PRISM, AVNIR2), ("UTM", "PS"), ["HH"]),
    *itertools.product([PALSAR], PLACES, ("HH", "VV", "HH+HV", "VV+VH", "HH+HV+VH+VV")),
]


def items_places(item, pixels):
    """By the Item's `proj:` fields alone."""
    projection = item.ext.proj
    convert, transform = pyproj.Proj(projection.code or projection.wkt2), rasterio.Affine(*projection.transform)
    return [convert(*(transform @ pixel), inverse=True) for pixel in pixels]


def gdals_places(path, pixels):
    with rasterio.open(path) as dataset:
        # GDAL's CRS rests on a geocentric one. Its projection's parameters are sound.
        projection = pyproj.Proj(dataset.crs.to_proj4())
        return [projection(*(dataset.transform @ pixel), inverse=True) for pixel in pixels]


@pytest.mark.parametrize("hemisphere", [1, -1])
@pytest.mark.parametrize(("kind", "projection", "polarisations"), COMBINATIONS)
def test_every_combination_conforms_and_lies_where_rasterio_puts_it(
    kind, projection, polarisations, hemisphere, tmp_path
):
    place = {"latitude": hemisphere * PLACES[projection], "longitude": -65.5 * hemisphere}
    folder = scene(kind, projection=projection, polarisations=polarisations, rotation=-13.7, **place).write(tmp_path)
    item = jaxa_stac.create_item(folder)
    assert item.properties["conformance:warnings"] == item.properties["conformance:not_checked"] == []
    assert item.properties["alos:projection"] == projection
    assert items_places(item, [(60, 50)])[0] == pytest.approx((place["longitude"], place["latitude"]), abs=1e-6)
    corners = [(0, 0), (120, 0), (120, 100), (0, 100)]
    pairs = zip(items_places(item, corners), gdals_places(raster(folder), corners), strict=True)
    apart = max(EARTH.inv(*ours, *theirs)[2] for ours, theirs in pairs)
    assert apart > 1e6 if projection == "LCC" else apart < 0.01  # for LCC, GDAL takes the other origin


@settings(max_examples=40)
@given(alos_scenes())
def test_any_scene_conforms_and_its_footprint_holds_its_imaged_pixels(recipe):
    with tempfile.TemporaryDirectory() as parent:
        folder = recipe.write(Path(parent))
        item = jaxa_stac.create_item(folder)
        pixels = tifffile.imread(raster(folder))
    assert (item.properties["conformance:warnings"], item.properties["alos:footprint_source"]) == ([], "summary")
    footprint = shapely.geometry.shape(item.geometry)
    assert footprint.is_valid
    probes = list(itertools.product(*(np.linspace(3, side - 4, 7).astype(int) for side in pixels.shape)))
    places = items_places(item, [(column + 0.37, row + 0.61) for row, column in probes])
    for (row, column), place in zip(probes, places, strict=True):
        around = pixels[row - 2 : row + 3, column - 2 : column + 3] > 0
        if around.all() or not around.any():
            assert footprint.intersects(shapely.Point(place)) == around.all()


def test_utm_keys_are_the_documents(tmp_path):
    with tifffile.TiffFile(raster(scene(PRISM, latitude=-39, longitude=-65.5).write(tmp_path))) as tiff:
        tags = {tag.name: (tag.dtype_name, tag.value) for tag in tiff.pages[0].tags if tag.code < 1000}
        geokeys = {name: value for name, value in tiff.geotiff_metadata.items() if name.endswith("GeoKey")}
        assert tiff.byteorder == "<"
    assert tags == {
        "ImageWidth": ("LONG", 120),
        "ImageLength": ("LONG", 100),
        "BitsPerSample": ("SHORT", 8),
        "Compression": ("SHORT", 1),
        "PhotometricInterpretation": ("SHORT", 1),
        "StripOffsets": ("LONG", (8,)),
        "Orientation": ("SHORT", 1),
        "SamplesPerPixel": ("SHORT", 1),
        "RowsPerStrip": ("SHORT", 8000),
        "StripByteCounts": ("LONG", (12000,)),
        "PlanarConfiguration": ("SHORT", 1),
    }
    assert {name.removesuffix("GeoKey"): value for name, value in geokeys.items() if "Citation" not in name} == {
        "GTModelType": 1,
        "GTRasterType": 1,
        "GeographicType": 4338,
        "GeogGeodeticDatum": 6655,
        "GeogLinearUnits": 9001,
        "GeogAngularUnits": 9102,
        "GeogEllipsoid": 7019,
        "GeogSemiMajorAxis": 6378137,
        "GeogSemiMinorAxis": 6356752.3141,
        "ProjectedCSType": 32720,
        "Projection": 16120,
        "ProjCoordTrans": 32767,
        "ProjLinearUnits": 9001,
        "ProjFalseEasting": 500000,
        "ProjFalseNorthing": 10000000,
        "ProjNatOriginLat": 0,
        "ProjNatOriginLong": -63,
    }
    citation = b"Datum=ITRF97 Ellipsoid=GRS80 Projection=UTM|"
    assert b" Corrected Sattellite Data|" + 2 * citation in raster(next(tmp_path.iterdir())).read_bytes()


@pytest.mark.parametrize(
    ("projection", "expected"),
    [
        ("PS", {"ProjCoordTrans": 15, "ProjNatOriginLat": -90}),
        ("MER", {"ProjCoordTrans": 7, "ProjNatOriginLat": 0}),
        (
            "LCC",
            {
                "ProjCoordTrans": 8,
                "ProjNatOriginLat": -90,
                "ProjStdParallel1": -57,
                "ProjStdParallel2": -63,
                "ProjFalseOriginLat": -60,
                "ProjFalseOriginLong": 20,
            },
        ),
    ],
)
def test_the_other_projections_keys_are_the_documents(projection, expected, tmp_path):
    with tifffile.TiffFile(raster(scene(projection=projection, latitude=-60, longitude=20).write(tmp_path))) as tiff:
        geokeys = {name.removesuffix("GeoKey"): value for name, value in tiff.geotiff_metadata.items()}
    shared = {"ProjectedCSType": 32767, "Projection": 32767, "ProjLinearUnits": 9001, "ProjNatOriginLong": 20}
    assert {name: value for name, value in geokeys.items() if name.startswith("Proj")} == shared | expected
    assert geokeys["GeogGeodeticDatum"] == 6019


def test_a_tall_scene_has_strips_of_8000_rows(tmp_path):
    folder = SyntheticScene(PRISM, width=40, height=16_100).write(tmp_path)
    with tifffile.TiffFile(raster(folder)) as tiff:
        assert tiff.pages[0].databytecounts == (320_000, 320_000, 4000)
    assert_clean(jaxa_stac.validate(folder))


def test_a_recipe_always_writes_the_same_bytes_and_a_seed_changes_them(tmp_path):
    first, again, other = (tree(scene(seed=seed).write(tmp_path / str(at))) for at, seed in enumerate((1, 1, 2)))
    assert first == again != other


@pytest.mark.parametrize(
    ("recipe", "cause"),
    [
        ({"kind": PRISM, "projection": "LCC"}, "one of UTM, PS, not LCC"),
        ({"kind": "alos"}, "one of alos-prism-l1b2"),
        ({"polarisations": "HH+VV"}, "not one of the fine mode's"),
        ({"latitude": 89}, "UTM needs a latitude"),
        ({"longitude": math.nan}, "longitude within"),
        ({"width": 0}, "from 8 pixels"),
        ({"orbit": 0}, "from 1 to"),
    ],
)
def test_an_impossible_recipe_says_why(recipe, cause):
    with pytest.raises(ValueError, match=cause):
        scene(**recipe).draft()


def test_an_orbit_that_does_not_pass_the_place_gives_way_to_the_nearest_that_does():
    assert [scene(orbit=orbit).draft().folder[6:11] for orbit in (12345, 12347)] == ["12347", "12347"]


def test_the_command_writes_each_kind(tmp_path):
    options = {PRISM: ["--view", "backward"], AVNIR2: ["--edition", "2014"], PALSAR: ["--projection", "MER"]}
    for kind in KINDS:
        arguments = [kind, "--output", str(tmp_path), "--rotation", "-14", *options[kind]]
        assert CliRunner().invoke(synth.app, arguments).exit_code == 0
    report = jaxa_stac.validate(tmp_path)
    assert_clean(report, products=3)
    assert [each.id[16:] for each in report.products] == ["O1B2R_U", "O1B2R_UB", "H1.5_MA"]
