import numpy as np
import pytest
import rasterio

import jaxa_stac
from jaxa_stac.products.morittai.heights import scan_grid
from jaxa_stac.products.morittai.synth import files
from tests.products.morittai.deliveries import (
    GREEN,
    HTML,
    PRODUCTS,
    geotiff_tags,
    rewrite,
    write_ortho,
    write_prj,
    write_shapes,
    write_sheet,
    write_world,
)
from tests.products.morittai.mutations import MUTATIONS, filled
from tests.support import assert_clean, rule_ids


def only_finding(path, **options):
    (finding,) = jaxa_stac.validate(path, **options).all_findings()
    return finding


@MUTATIONS.parametrize()
def test_mutation_trips_its_rule_alone(mutation, delivery):
    delivery.config.touch()
    mutation.apply(delivery)
    quick = mutation.rule.startswith("morittai.project.")  # its mutations touch no pixel
    mutation.assert_tripped(jaxa_stac.validate(delivery.folder, config=delivery.config, quick=quick, workers=1))


@pytest.mark.parametrize("name", ["project", "photo", "index_map", "terrain", "dtm", "shp", "shx", "dbf"])
def test_a_file_that_is_empty_html_or_cut_short_is_one_error_under_quick_too(name, delivery):
    path = getattr(delivery, name)
    data = path.read_bytes()
    cut = "too short" if name == "terrain" else "truncated"
    for content, cause in ((b"", "is empty"), (HTML, "is an HTML page"), (data[: len(data) * 3 // 4], cut)):
        path.write_bytes(content)
        finding = only_finding(delivery.folder, quick=True)
        assert (finding.severity, finding.file) == ("error", path.name)
        assert cause in finding.message


def test_terrain_of_the_wrong_size_states_the_difference(delivery):
    rewrite(delivery.terrain, lambda data: data[:-2250])
    finding = only_finding(delivery.terrain)
    assert (finding.expected, finding.found) == ("1,687,500 bytes", "1,685,250 bytes")
    assert finding.message == "533945.dat is 2,250 bytes too short."


def _landscapes():
    rows, columns = np.mgrid[:750, :1125]
    noise = np.random.default_rng(0).normal(0, 1, rows.shape)
    hills = 400 * np.sin(columns / 37) * np.cos(rows / 23) + 150 * np.sin((rows + columns) / 11)
    metres = {
        "mountains": 2600 + hills + 3 * noise,
        "plain": 10 + hills / 100 + noise / 10,
        "coast": np.where(hills + columns > 600, hills + columns - 600, np.nan),
        "islet": np.where(np.hypot(rows - 300, columns - 500) < 40, 60 + hills / 10, np.nan),
        "clipped": np.where(columns < 750, 900 + hills, np.nan),
        "rising_east": columns / 2 + 0.0,
        "rising_south": rows / 2 + 0.0,
    }
    return {name: np.nan_to_num((each + 1000) * 10, nan=55537).astype("<u2") for name, each in metres.items()}


@pytest.mark.parametrize(("name", "values"), _landscapes().items(), ids=lambda each: each if type(each) is str else "")
def test_swapped_bytes_and_transposition_are_told_apart_from_sound_terrain(name, values):
    def diagnosis(stored):
        heights = scan_grid(np.ascontiguousarray(stored).reshape(750, 1125), [55537])
        return heights.is_byte_swapped, heights.is_transposed, heights.implausible.count

    assert diagnosis(values) == (False, False, 0)
    assert diagnosis(values.byteswap()) == (True, False, 0)
    # Level rows, cut to another length, are as smooth as before.
    assert diagnosis(values.T) == (False, name != "rising_east", 0)


def test_a_summit_at_the_scaled_no_data_value_is_a_height(delivery):
    delivery.edit_terrain(lambda values: filled(values, np.s_[100:103, 100:103], 41082))
    assert_clean(jaxa_stac.validate(delivery.terrain))


def test_an_implausible_height_gives_its_cell_and_its_metres(delivery):
    delivery.edit_terrain(lambda values: filled(values, np.s_[2, 1100], 60000))
    finding = only_finding(delivery.terrain)
    assert (finding.location, finding.found, finding.count) == ("row 2, column 1100", "60000 (5000 m)", 1)


@pytest.mark.parametrize(
    ("x", "y", "severity", "cause"),
    [(-16000, -33000, "warning", "where it should give its centre"), (-33001, -15999, "error", "northing first")],
)
@pytest.mark.parametrize("name", ["09LD16.tif", "area.tif"])
def test_a_misplaced_sheet_names_the_likely_cause(name, x, y, severity, cause, tmp_path):
    write_sheet(tmp_path / name)
    write_world(tmp_path / name, 2, 0, 0, -2, x, y)
    finding = only_finding(tmp_path)
    assert (finding.severity, finding.location) == (severity, "lines 5-6")
    assert cause in finding.message


def test_unlisted_species_are_one_finding_with_their_records(delivery):
    write_shapes(delivery.shp, "poly", ["ID", "樹種"], ["1", "スギ"], *[["2", "ｽｷﾞ"]] * 20, ["3", "マツ　"])
    finding = only_finding(delivery.shp.parent)
    assert (finding.file, finding.count, finding.found) == ("09LD16.dbf", 21, "'ｽｷﾞ'")
    assert finding.location.startswith("record 2; record 3;")


def test_a_pyramid_that_gdal_made_with_subsampled_jpeg_passes(delivery):
    noise = np.random.default_rng(0).integers(0, 256, (3, 333, 600), np.uint8)
    layout = {"tiled": True, "blockxsize": 256, "blockysize": 256, "compress": "JPEG", "photometric": "YCBCR"}
    shape = {"width": 600, "height": 333, "count": 3, "dtype": "uint8", "transform": rasterio.Affine.scale(3, -3)}
    with rasterio.Env(GDAL_TIFF_OVR_BLOCKSIZE=256), rasterio.open(delivery.photo, "w", **shape, **layout) as photo:
        photo.write(noise)
        photo.build_overviews([2, 4, 8])
    assert_clean(jaxa_stac.validate(delivery.stereo), 6)


def test_defensible_readings_pass(delivery):
    files.write_pyramid(delivery.photo, GREEN, [(600, 333), (300, 166), (150, 83)])
    files.compress_pyramid(delivery.index_map)
    write_prj(delivery.dtm, 6677)
    heights = filled(np.full((1500, 2000), 12345), np.s_[:50], -9999)
    write_sheet(delivery.dtm, heights, dtype=">i2", extratags=geotiff_tags(-15999, -33001, raster_type=2))
    write_sheet(delivery.dsm, filled(heights + 200, np.s_[:50], 1), tile=(128, 128), extratags=[(42113, "s", 0, "1")])
    write_shapes(delivery.shp, "poly", ["備考", "樹種"], ["表", "その他針葉樹"])
    assert_clean(jaxa_stac.validate(delivery.folder), PRODUCTS)
    write_ortho(delivery.ortho, pages=2, extratags=geotiff_tags(-16000, -33000, 0.5, epsg=6677))
    assert_clean(jaxa_stac.validate(delivery.folder, quick=True), PRODUCTS + 1)
    write_ortho(delivery.ortho, tile=(512, 512))
    assert only_finding(delivery.folder, quick=True).rule == "morittai.tiff.tiles"


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\r\n", "  \n").encode() + b"\n\n",
        lambda text: text.replace("2.000000", "2.0E+00").rstrip().encode(),
    ],
)
def test_a_resaved_world_file_gives_the_same_place(resave, delivery):
    before = jaxa_stac.validate(delivery.dtm.parent, quick=True).products
    rewrite(delivery.dtm.with_suffix(".tfw"), lambda data: resave(data.decode()))
    assert jaxa_stac.validate(delivery.dtm.parent, quick=True).products == before


def test_missing_files_name_the_flag_and_partial_names_what_was_not_checked(delivery):
    for path in (delivery.photo, delivery.terrain, delivery.shx, delivery.dtm.with_suffix(".tfw")):
        path.unlink()
    errors = [each for each in jaxa_stac.validate(delivery.folder).all_findings() if each.severity == "error"]
    assert ["--partial" in each.message for each in errors] == [True] * 4
    report = jaxa_stac.validate(delivery.folder, partial=True)
    assert_clean(report, PRODUCTS - 2)
    assert {each.reason for product in report.products for each in product.not_checked} == {
        "1 of the files that the project names are missing",
        "terrain files are missing: 533945",
        "the .shx is missing",
        "the world file is missing",
    }


def test_partial_still_checks_what_is_there(delivery):
    delivery.photo.with_name("C01_0002.tif").unlink()
    delivery.set_text("Images/Image/ImageSizeCol", "601")
    delivery.shp.unlink()
    rewrite(delivery.dbf, lambda data: data.replace("竹林".encode(), "竹藪".encode()))
    report = jaxa_stac.validate(delivery.folder, partial=True)
    assert sorted(rule_ids(report)) == ["morittai.photo.size", "morittai.polygons.species"]


def test_quick_reads_no_pixels_or_records_and_says_so(delivery):
    delivery.edit_terrain(np.ndarray.byteswap)
    write_shapes(delivery.shp, "poly", ["樹種"], ["杉"])
    report = jaxa_stac.validate(delivery.folder, quick=True)
    assert_clean(report, PRODUCTS)
    reasons = {each.reason for product in report.products for each in product.not_checked}
    assert reasons == {"--quick reads no pixels", "--quick reads no records"}
