import tempfile
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

import numpy as np
import pyproj
import pytest
import rasterio
from hypothesis import example, given, settings

import jaxa_stac
from jaxa_stac.config.options import load_options
from jaxa_stac.delivery.scratch import scratch
from jaxa_stac.products.common.packing import pack
from jaxa_stac.products.morittai.synth import SyntheticDelivery, generate
from jaxa_stac.testing.morittai import morittai_deliveries
from jaxa_stac.validation.find import plan
from jaxa_stac.validation.product import check_product
from tests.products.morittai.deliveries import PRODUCTS, SYNTHETIC, rename_all, write_ortho
from tests.support import assert_clean, run_command, tree


@settings(max_examples=12)
@given(morittai_deliveries())
@example(SyntheticDelivery("09XD08", 2, False, jpeg=True, encoding="utf-16", absolute_paths=True, printed_schema=True))
def test_a_generated_delivery_has_no_finding_and_nothing_unchecked(recipe):
    with tempfile.TemporaryDirectory() as folder:
        report = jaxa_stac.validate(recipe.write(Path(folder)))
    assert_clean(report, 5 + recipe.photos + len(recipe.meshes()))
    assert (list(report.all_findings()), report.unrecognised) == ([], ())
    assert [each for product in report.products for each in product.not_checked] == []


def test_a_whole_delivery_passes_zipped_as_japanese_windows_zips_it(tmp_path):
    archive = Path(run_command("synth", "morittai", "--output", tmp_path, "--archive", "zip-cp932").stdout.strip())
    with zipfile.ZipFile(archive) as zipped:
        assert not any(info.flag_bits & 0x800 for info in zipped.infolist())
    assert "分析/オルソ/09LD16.tif".encode("cp932") in archive.read_bytes()
    report = jaxa_stac.validate(archive, fail_on="warning")
    assert_clean(report, PRODUCTS + 1)
    assert len({product.kind for product in report.products}) == 7


@pytest.mark.parametrize("quick", [False, True])
def test_a_zip_passes_over_http(quick, pristine, tmp_path):
    pack(pristine.folder, tmp_path / "delivery.zip", cp932_names=True)
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as server:
        Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            report = jaxa_stac.validate(f"http://127.0.0.1:{server.server_port}/delivery.zip", quick=quick, workers=1)
        finally:
            server.shutdown()
    assert_clean(report, PRODUCTS)


def test_a_tar_passes(tmp_path):
    assert_clean(jaxa_stac.validate(generate(tmp_path, orthophoto=False, jpeg=True, archive="tar.gz")), PRODUCTS)


def test_a_recipe_writes_the_same_bytes_again(pristine, delivery):
    folder = delivery.folder.rename(delivery.folder.with_name(pristine.folder.name))
    assert tree(SYNTHETIC.write(folder.parent)) == tree(pristine.folder)
    assert pristine.dbf.read_bytes()[1:4] == bytes((112, 4, 1))


@pytest.mark.parametrize("options", [{"sheet": "09ld1"}, {"sheet": "18TH99"}, {"photos": 1}])
def test_an_impossible_recipe_is_refused_before_anything_is_written(options, tmp_path):
    with pytest.raises(ValueError, match=r"sheet|two photos"):
        generate(tmp_path, **options)
    assert list(tmp_path.iterdir()) == []


def test_gdal_reads_what_was_meant(pristine):
    with rasterio.open(pristine.dtm) as dtm:
        assert (tuple(dtm.bounds), dtm.shape) == ((-16000, -36000, -12000, -33000), (1500, 2000))
        assert 10000 <= dtm.read(1).min() < dtm.read(1).max() < 20000
    with rasterio.open(pristine.index_map) as index_map:
        assert (index_map.block_shapes, index_map.overviews(1)) == ([(256, 256)] * 3, [2])
        assert np.array_equal(index_map.read(out_shape=(3, 150, 200)), index_map.read()[:, ::2, ::2])


def test_build_checks_and_says_that_it_makes_no_items(delivery, tmp_path):
    result = jaxa_stac.build(delivery.folder, tmp_path / "catalog")
    assert (result.published, result.report.exit_code, len(result.left_out)) == (0, 0, PRODUCTS)
    assert all("no acquisition date" in reason for _, reason in result.left_out)
    delivery.photo.unlink()
    assert jaxa_stac.build(delivery.folder, tmp_path / "catalog").report.exit_code == 1
    with pytest.raises(jaxa_stac.InvalidProductError, match="no acquisition date"):
        jaxa_stac.create_item(delivery.terrain)


def test_coverage_comes_from_the_name_the_file_or_the_project(delivery):
    shinjuku = pytest.approx((139.6565, 35.6754, 139.7008, 35.7025), abs=1e-4)
    boxes = {product.kind: product.bbox for product in jaxa_stac.validate(delivery.folder, quick=True).products}
    assert boxes["morittai-terrain"] == pytest.approx((139.625, 35 + 40 / 60, 139.75, 35.75))
    assert boxes["morittai-elevation"] == boxes["morittai-polygons"] == boxes["morittai-index-map"] == shinjuku
    assert boxes["morittai-project"] == pytest.approx((139.6639, 35.6889, 139.6934, 35.6890), abs=1e-4)
    shp = rename_all(delivery.shp, "a")
    assert jaxa_stac.validate(shp.parent).products[0].bbox is None
    assert jaxa_stac.validate([shp.parent, delivery.project], partial=True).products[0].bbox == shinjuku
    shp.with_suffix(".prj").write_text(pyproj.CRS(2451).to_wkt("WKT1_ESRI"))
    assert jaxa_stac.validate(shp.parent).products[0].bbox == shinjuku


def test_previews(delivery):
    write_ortho(delivery.ortho)
    options, pictures = load_options(), {}
    for task in plan(delivery.folder, options).tasks:
        with scratch():
            checked = check_product(task, options)
            pictures[task.kind.removeprefix("morittai-")] = checked.family.preview(checked.facts, 100)
    assert pictures.pop("project") is None
    assert {kind: picture.shape[:2] for kind, picture in pictures.items()} == {
        **dict.fromkeys(("elevation", "ortho", "polygons", "index-map"), (75, 100)),
        "terrain": (63, 94),
        "photo": (56, 100),
    }
    assert len(np.unique(pictures["polygons"].reshape(-1, 4), axis=0)) == 10
    sea = np.fromfile(delivery.terrain, "<u2").reshape(750, 1125)[::12, ::12] == 55537
    assert np.array_equal(pictures["terrain"][..., 3] == 0, sea)
