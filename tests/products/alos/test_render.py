import numpy as np
import pyproj
import pytest
import rasterio
import tifffile

import jaxa_stac
from jaxa_stac.config.options import load_options
from jaxa_stac.delivery.scratch import scratch
from jaxa_stac.products.alos import FAMILY
from jaxa_stac.validation.find import plan
from tests.products.alos.scenes import AVNIR2, KINDS, PRISM, change_pixels, raster, scene
from tests.products.alos.test_generated_scenes import items_places
from tests.support import read_items


@pytest.fixture
def read(tmp_path):
    options = load_options()

    def facts(draft):
        (product,) = plan(draft.write(tmp_path), options).tasks
        return FAMILY.read(product, options.for_family(FAMILY))

    with scratch(options.limits):
        yield facts


def paint(draft, band, value):
    change_pixels(draft.rasters[band], lambda block: np.where(block > 0, value, 0).astype(block.dtype))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("rotation", [0, 30])
def test_a_preview_fits_its_size_and_is_clear_where_there_is_fill(kind, rotation, read):
    picture = FAMILY.preview(read(scene(kind, rotation=rotation, width=1700, height=90, spacing=10.0).draft()), 200)
    assert 180 < max(picture.shape[:2]) <= 200
    assert (picture.shape[2], picture.dtype) == (4, np.uint8)
    assert (picture[0, 0, 3], picture[len(picture) // 2, 95, 3]) == (0, 255)
    assert np.ptp(picture[picture[..., 3] > 0, 0]) > 100


def test_backscatter_is_drawn_in_decibels(read):
    draft = scene().draft()
    paint(draft, "hh", 4467)  # 20 log10(4467) - 83 is -10 dB: three fifths of the way from -25 to 0
    assert FAMILY.preview(read(draft), 64)[25, 32].tolist() == [153, 153, 153, 255]


def test_avnir2_is_drawn_in_true_colour(read):
    draft = scene(AVNIR2).draft()
    for band, left, right in (("red", 200, 20), ("green", 20, 200), ("blue", 20, 200)):
        paint(draft, band, np.where(np.arange(120) < 60, left, right))
    picture = FAMILY.preview(read(draft), 120)
    assert (picture[50, 30].tolist(), picture[50, 90].tolist()) == ([255, 0, 0, 255], [0, 255, 255, 255])


def test_a_turned_raster_is_drawn_upright(read):
    draft = scene(PRISM, rotation=90).draft()
    paint(draft, "pan", np.where(np.arange(120) < 60, 20, 200))  # its last columns point north
    picture = FAMILY.preview(read(draft), 120)
    assert (picture.shape[:2], picture[30, 50, 0], picture[90, 50, 0]) == ((120, 100), 255, 0)


def test_no_preview_without_pixels(read):
    draft = scene(PRISM).draft()
    paint(draft, "pan", 0)
    assert FAMILY.preview(read(draft), 64) is None


@pytest.mark.parametrize(("projection", "latitude"), [("UTM", -35), ("PS", -80), ("MER", 5), ("LCC", 50)])
def test_layers_have_the_repaired_crs_and_every_pixel(projection, latitude, read, tmp_path):
    draft = scene(projection=projection, latitude=latitude, rotation=12).draft()
    hh, hv = FAMILY.layers(read(draft))
    crs = pyproj.CRS(hv.crs)
    assert (hh.key, hv.key, hv.nodata, crs.geodetic_crs.is_geographic) == ("hh", "hv", 0, True)
    a, b, c, d, e, f = hv.transform
    centre = pyproj.Transformer.from_crs(crs, 4326).transform(60 * a + 50 * b + c, 60 * d + 50 * e + f)
    assert centre == pytest.approx((latitude, 138.73), abs=1e-6)
    assert np.array_equal(np.concatenate(list(hv.blocks())), tifffile.imread(raster(tmp_path / draft.folder, "HV")))


@pytest.mark.parametrize(("projection", "latitude"), [("UTM", -35), ("PS", -80), ("LCC", 50)])
def test_gdal_places_a_converted_scene_where_its_item_does(projection, latitude, tmp_path):
    folder = scene(projection=projection, latitude=latitude, rotation=12, polarisations="HH").write(tmp_path)
    jaxa_stac.build(folder, tmp_path / "catalog", assets="cog")
    (item,) = read_items(tmp_path / "catalog").values()
    with rasterio.open(item.assets["hh"].get_absolute_href()) as dataset:
        crs = pyproj.CRS(dataset.crs.to_wkt())
        centre = pyproj.Proj(crs)(*(dataset.transform @ (60, 50)), inverse=True)
        assert np.array_equal(dataset.read(1), tifffile.imread(raster(folder)))
    assert crs.geodetic_crs.is_geographic
    assert centre == pytest.approx((138.73, latitude), abs=1e-6)
    assert items_places(item, [(60, 50)])[0] == pytest.approx(centre, abs=1e-8)
