"""What rasterio and odc-stac make of published scenes."""

import numpy as np
import odc.stac
import pytest
import rasterio
import tifffile

import jaxa_stac
from jaxa_stac.formats.tiff import Tag
from jaxa_stac.products.alos.projection import Crs
from tests.products.alos.mutations import DOUBLE, keys, moved, no_keys, tag
from tests.products.alos.scenes import raster, scene
from tests.support import read_items, run_command

OF_2014_WITHOUT_AN_ORIGIN = (
    keys(GeographicType=4019),
    no_keys("ProjNatOriginLat", "ProjNatOriginLong"),
    tag(Tag.ModelTiepoint, DOUBLE, *[0.0] * 6),
    tag(Tag.ModelPixelScale, DOUBLE, 400.0, 400.0, 0.0),
)
FROM_THE_POLE = moved(north=Crs("LCC", 138.73, 90.0, (38.0, 32.0)).to_map(138.73, 35.36)[1])


def write(parent, *changes, **recipe):
    draft = scene(polarisations="HH", **recipe).draft()
    for change in changes:
        change(draft)
    return draft.write(parent)


def publish(folder, assets):
    result = jaxa_stac.build(folder, folder.parent / assets, assets=assets, workers=1)
    (item,) = read_items(folder.parent / assets).values()
    item.make_asset_hrefs_absolute()
    return item, [reason for _, reason in result.misplaced]


def load(item):
    """Onto the Item's own grid."""
    return odc.stac.load([item], bands=["hh"], geobox=odc.stac.parse_item(item).geoboxes(["hh"])[0]).hh[0].to_numpy()


@pytest.mark.parametrize(
    ("changes", "recipe", "reason"),
    [
        ((), {"rotation": 12}, None),
        ((), {"projection": "PS", "latitude": -80}, None),
        ((), {"projection": "MER", "longitude": 180}, None),
        ((), {"edition": "2014", "latitude": -35}, None),
        ((FROM_THE_POLE,), {"projection": "LCC"}, None),
        ((), {"projection": "LCC"}, "GDAL takes the wrong one of LCC's two origins"),
        ((), {"edition": "2014", "rotation": 1.6}, "GDAL misreads the raster's tags"),
        ((keys(ProjFalseNorthing=0.0, ProjFalseEasting=0.0),), {"edition": "2014"}, None),
    ],
)
def test_build_names_exactly_the_scenes_that_load_wrongly_and_their_cogs_load_right(changes, recipe, reason, tmp_path):
    folder = write(tmp_path, *changes, **recipe)
    truth = tifffile.imread(raster(folder))
    item, reasons = publish(folder, "link")
    assert np.array_equal(load(item), truth) == (reason is None)
    assert [each[: len(reason)] for each in reasons] == ([reason] if reason else [])
    assert item.assets["hh"].description.startswith(reason or "Values are")
    if reason:
        item, reasons = publish(folder, "cog")
        assert np.array_equal(load(item), truth)
        assert (reasons, "GDAL" in item.assets["hh"].description) == ([], False)


@pytest.mark.parametrize("place", [{"projection": "MER"}, {"projection": "PS", "latitude": 76}])
def test_the_cog_of_a_scene_without_an_origin_has_its_no_data_and_no_crs(place, tmp_path):
    folder = write(tmp_path, *OF_2014_WITHOUT_AN_ORIGIN, **place)
    assert publish(folder, "link")[1][0].startswith("GDAL guesses")
    item, _ = publish(folder, "cog")
    with rasterio.open(item.assets["hh"].href) as cog:
        assert (cog.crs, cog.nodata) == (None, 0)
        assert np.array_equal(cog.read(1), tifffile.imread(raster(folder)))
    assert not {"proj:wkt2", "proj:transform"} & {*item.properties, *item.assets["hh"].extra_fields}


def test_the_command_says_so_of_a_copied_scene_even_when_it_is_unchanged(tmp_path):
    folder = write(tmp_path, projection="LCC")
    assert publish(folder, "copy")[1]
    result = run_command("build", folder, "--output", tmp_path / "copy", "--assets", "copy")
    assert f"Build {folder.name} ({folder}) with --assets cog: GDAL takes the wrong one" in result.stdout
    assert "1 of the products unchanged" in result.stdout
