"""A delivery's files against each other."""

import shutil
import zlib

import numpy as np
import pytest
import rasterio
import tifffile
from rasterio.enums import Resampling

import jaxa_stac
from jaxa_stac.products.morittai.synth import SyntheticDelivery
from tests.products.morittai.deliveries import (
    HTML,
    PRODUCTS,
    Delivery,
    edit_sheet,
    geotiff_tags,
    rename_all,
    rewrite,
    write_blank,
    write_ortho,
    write_prj,
    write_shapes,
    write_world,
)
from tests.support import assert_clean, rule_ids

EVERY_LAYER = '[morittai]\neach_sheet = ["morittai-ortho", "morittai-dtm", "morittai-dsm", "morittai-polygons"]\n'


def check(delivery, config="", *, quick=True, **options):
    delivery.config.write_text(config, encoding="utf-8")
    return jaxa_stac.validate(delivery.folder, config=delivery.config, quick=quick, workers=1, **options)


def missing_layers(report):
    return [(each.file, each.expected.removeprefix("morittai-")) for each in report.all_findings()]


def test_each_sheet_needs_the_layers_that_the_config_lists(delivery):
    write_ortho(delivery.ortho)
    rename_all(delivery.shp, "nameless")
    assert_clean(check(delivery, EVERY_LAYER), PRODUCTS + 1)
    delivery.add_neighbour()
    assert missing_layers(check(delivery, EVERY_LAYER)) == [("09LD17", each) for each in ("ortho", "dsm", "polygons")]
    assert_clean(check(delivery, EVERY_LAYER, partial=True), PRODUCTS + 2)
    assert_clean(check(delivery), PRODUCTS + 2)
    shutil.rmtree(delivery.analysis)
    assert [each.message for each in check(delivery, EVERY_LAYER).all_findings()] == ["The delivery has no sheet."]


def test_a_broken_layer_is_not_also_a_missing_one(delivery):
    write_ortho(delivery.ortho)
    delivery.dsm.write_bytes(HTML)
    assert rule_ids(check(delivery, EVERY_LAYER)) == ["morittai.files.readable"]


@pytest.mark.parametrize(
    ("dtm", "dsm", "kinds"),
    [
        ("地形標高/09LD16", "樹冠標高/09LD16", ""),
        ("DTM_DSM/09LD16_dem", "DTM_DSM/09LD16_ＤＳＭ", ""),
        ("DTM/09LD/09LD16", "DTM/09LD/dsm", ""),
        ("1/09LD16", "2/09LD16", """'1\\*.tif' = "morittai-dtm"\n"分析¥2¥*" = "morittai-dsm\""""),
    ],
)
def test_a_dtm_is_told_from_a_dsm(dtm, dsm, kinds, delivery):
    # Each gets the other's name, so that the warning shows which was taken for which.
    for path, name in ((delivery.dtm, dsm), (delivery.dsm, dtm)):
        (delivery.folder / "分析" / name).parent.mkdir(parents=True, exist_ok=True)
        for suffix in (".tif", ".tfw"):
            path.with_suffix(suffix).rename(delivery.analysis / f"{name}{suffix}")
    config = f'[morittai]\neach_sheet = ["morittai-dtm", "morittai-dsm"]\n[morittai.kinds]\n{kinds}'
    (product,) = (each for each in check(delivery, config, quick=False).products if each.findings)
    (finding,) = product.findings
    assert (finding.rule, finding.severity) == ("morittai.elevation.dsm-below-dtm", "warning")
    assert product.path.endswith(f"{dsm}.tif")


def test_an_elevation_sheet_that_says_neither_names_the_config(delivery):
    delivery.dsm.parent.rename(delivery.analysis / "2")
    (finding,) = check(delivery, '[morittai]\neach_sheet = ["morittai-dsm"]').all_findings()
    assert "[morittai.kinds]" in finding.message


def test_further_layers_and_formats_do_not_fail_a_delivery_that_has_the_real_ones(delivery):
    for name, dtype in (("参考/09LD16_a", "uint8"), ("分析/DTM/09LD16_b", "float32"), ("傾斜/09LD16", "uint16")):
        write_blank(delivery.folder / f"{name}.tif", (1500, 2000), dtype=dtype)
        write_world(delivery.folder / f"{name}.tif", 2, 0, 0, -2, -15999, -33001)
    for name in ("標定図_09LD16", "図郭/09LD16", "分析/林相区分/09LD16_範囲"):
        write_shapes(delivery.folder / f"{name}.shp", "poly", ["NAME"], ["a"])
    for path in (delivery.dtm.with_suffix(".img"), delivery.shp.with_suffix(".gpkg"), delivery.folder / "09LD16.jpg"):
        path.write_bytes(b"other")
    assert_clean(check(delivery), PRODUCTS)


def test_a_file_that_may_be_no_sheet_names_the_config_where_the_real_one_is_lacking(delivery):
    for folder in (delivery.dsm.parent, delivery.shp.parent):
        shutil.rmtree(folder)
    write_blank(delivery.analysis / "09LD16_a.tif", (1500, 2000))
    write_world(delivery.analysis / "09LD16_a.tif", 2, 0, 0, -2, -15999, -33001)
    write_shapes(delivery.analysis / "09LD16_b.shp", "poly", ["NAME"], ["a"])
    write_shapes(delivery.analysis / "09LD16_図郭.shp", "poly", ["NAME"], ["a"])
    (delivery.analysis / "09LD16_c.jp2").write_bytes(b"other")
    report = check(delivery)
    assert rule_ids(report) == ["morittai.tiff.depth", "morittai.polygons.field", "morittai.files.format"]
    assert all("[morittai.kinds]" in each.message for each in report.all_findings())
    assert_clean(check(delivery, '[morittai.kinds]\n"09LD16_*" = "ignore"'), PRODUCTS - 2)


def test_a_second_sheet_that_is_broken_is_no_further_layer(delivery):
    write_ortho(delivery.ortho)
    write_ortho(delivery.ortho.with_stem("09LD16_nir"), height=5000)
    delivery.dtm.with_stem("09LD16_b").write_bytes(HTML)
    assert {each.id for each in check(delivery).products if each.status == "failed"} == {"09LD16_nir", "09LD16_b"}


def test_neighbouring_synthetic_deliveries_join_and_one_in_another_zone_keeps_to_itself(delivery, tmp_path):
    for sheet in ("09LD06", "09LD19", "08OF04"):
        other = Delivery(SyntheticDelivery(sheet, photos=2, orthophoto=False).write(tmp_path))
    shutil.rmtree(other.stereo)
    report = jaxa_stac.validate(tmp_path, workers=1)
    assert (list(report.all_findings()), report.status) == ([], "passed")
    (east,) = tmp_path.rglob("533946.dat")
    east.write_bytes(np.flipud(np.fromfile(east, "<u2").reshape(750, 1125)).tobytes())
    findings = list(jaxa_stac.validate([delivery.terrain, east], workers=1).all_findings())
    assert {(each.rule, each.file, "cannot tell" in each.message) for each in findings} == {
        ("morittai.heights.turned", path.name, True) for path in (delivery.terrain, east)
    }


def test_of_two_files_that_do_not_join_the_one_with_no_sound_seam_fails(delivery):
    values = np.fromfile(delivery.terrain, "<u2").reshape(750, 1125)
    for code, neighbour in (("533944", np.fliplr(values)), ("533946", np.flip(values))):
        delivery.terrain.with_stem(code).write_bytes(neighbour.tobytes())
    report = jaxa_stac.validate(delivery.terrain.parent, workers=1)
    assert [each.id for each in report.products if each.findings] == ["533946"]


@pytest.mark.parametrize(
    ("system", "rules"),
    [
        ("+proj=tmerc +lat_0=36 +lon_0=139.8333333333 +k=0.9999 +ellps=GRS80", []),
        ("+proj=tmerc +lat_0=36 +lon_0=139.8333333333 +k=0.9999 +ellps=GRS80 +towgs84=0,0,0", []),
        ("EPSG:6677+6695", []),
        ("+proj=tmerc +lat_0=36 +lon_0=138.5 +k=0.9999 +ellps=GRS80", ["morittai.place.zone"]),
        ("EPSG:30169", ["morittai.place.zone"]),
        ("EPSG:4612", ["morittai.place.zone"]),
    ],
)
def test_a_system_is_known_by_its_numbers_as_gdal_and_proj_write_them(system, rules, delivery):
    write_prj(delivery.shp, system, "WKT1_GDAL")
    with rasterio.open(delivery.dtm, "r+") as sheet:
        sheet.crs = system
    assert rule_ids(check(delivery)) == rules * 2


def test_mask_pages_are_one_finding(delivery):
    with (
        rasterio.Env(GDAL_TIFF_INTERNAL_MASK=True),
        rasterio.open(delivery.index_map, "r+") as image,
    ):
        image.write_mask(True)
    (finding,) = check(delivery, quick=False).all_findings()
    assert (finding.location, finding.found) == ("page 2", "a mask")


def test_a_smoothed_pyramid_of_a_sharp_picture_with_a_black_collar_passes(delivery):
    rows, columns = np.mgrid[:333, :600]
    picture = np.random.default_rng(0).integers(20, 120, (333, 600, 3), np.uint8)
    picture[(rows // 9 + columns // 13) % 5 == 0] = 250
    picture[columns < 40 + rows // 3] = 0
    tifffile.imwrite(delivery.folder.with_name("full.tif"), picture, extratags=geotiff_tags(0, 0))
    with tifffile.TiffWriter(delivery.photo) as writer:
        for halvings in range(9):
            shape = (3, 333 >> halvings, 600 >> halvings)
            with rasterio.open(delivery.folder.with_name("full.tif")) as full:
                page = full.read(out_shape=shape, resampling=Resampling.gauss)
            writer.write(np.moveaxis(page, 0, 2), tile=(256, 256), photometric="rgb")
    assert_clean(check(delivery, quick=False), PRODUCTS)


def test_a_compressed_image_too_wide_to_decode_says_that_it_was_not_checked(delivery):
    tiles = [zlib.compress(bytes(256 * 256 * 3))] * 400
    layout = {"shape": (256, 256 * 400, 3), "dtype": "u1", "tile": (256, 256), "compression": "zlib"}
    tifffile.imwrite(delivery.photo, iter(tiles), **layout)
    (photo,) = (each for each in check(delivery, quick=False).products if each.status == "failed")
    assert {each.reason for each in photo.not_checked} == {"a row of tiles would not fit in memory"}


def test_bytes_after_a_field_names_end_are_ignored(delivery):
    name = "樹種".encode()
    rewrite(delivery.dbf, lambda data: data.replace(name.ljust(11, b"\0"), name + b"\0\xcc\xcc\xcc\xcc"))
    assert_clean(check(delivery, quick=False), PRODUCTS)
    rewrite(delivery.dbf, lambda data: data.replace("竹林".encode(), "竹藪".encode()))
    assert rule_ids(check(delivery, quick=False)) == ["morittai.polygons.species"]


def test_a_waiver_of_a_warning_covers_the_error_that_was_split_from_it(delivery):
    edit_sheet(delivery.dtm, lambda values: values // 10 - 999)
    assert check(delivery, quick=False).exit_code == 1
    assert check(delivery, '[severity]\n"morittai.heights.range" = "info"', quick=False).exit_code == 0
