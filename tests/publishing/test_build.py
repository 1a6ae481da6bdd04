import pystac
import pytest
import rasterio

import jaxa_stac
from jaxa_stac.products.aw3d30 import stac
from jaxa_stac.products.aw3d30.synth import SyntheticTile, generate
from jaxa_stac.products.common.packing import pack
from tests.products.aw3d30.tiles import SMALL, part, small_tile
from tests.support import assert_valid_stac, read_items, tree


def test_a_catalog_in_a_folder_with_a_space_is_valid(tmp_path):
    result = jaxa_stac.build(small_tile(tmp_path), tmp_path / "my catalog")
    catalog = pystac.Catalog.from_file(result.catalog)
    (item,) = catalog.get_items(recursive=True)
    assert f"file://{tmp_path}/my catalog/schemas/aw3d30/v1.0.0/schema.json" in item.stac_extensions
    for each in (catalog, catalog.get_child("aw3d30"), item):
        assert_valid_stac(each)


@pytest.mark.parametrize("names", [["t.zip"], ["t.tar.gz"], ["t.tar.gz", "all.zip"], ["t.zip", "all.tar.gz"]])
def test_an_asset_in_an_archive_opens_in_rasterio(names, tmp_path):
    folder = small_tile(tmp_path)
    for name in names:
        folder = pack(folder, tmp_path / "標高 [1] #2" / f"in {name}" / name).parent
    jaxa_stac.build(folder, tmp_path / "catalog")
    (item,) = read_items(tmp_path / "catalog").values()
    with rasterio.open(item.assets["dsm"].get_absolute_href()) as dataset:
        assert dataset.shape == (3600, 600)


def test_products_with_errors_are_left_out_and_the_rest_published(tmp_path):
    folders = [small_tile(tmp_path), SyntheticTile("N084E010").write(tmp_path)]
    part(folders[1], "HDR").unlink()
    result = jaxa_stac.build(folders, tmp_path / "catalog")
    assert (result.report.exit_code, result.published) == (1, 1)
    assert [product.id for product, _ in result.left_out] == ["N084E010"]
    assert list(read_items(tmp_path / "catalog")) == ["N085E010_v4.1"]


def test_two_versions_are_two_items_and_a_copy_is_one(tmp_path):
    paths = [small_tile(tmp_path / "a"), small_tile(tmp_path / "b", version="3.2")]
    paths.append(generate(tmp_path / "a", tile=SMALL, archive="zip"))
    assert jaxa_stac.build(paths, tmp_path / "catalog").report.exit_code == 0
    assert sorted(read_items(tmp_path / "catalog")) == ["N085E010_v3.2", "N085E010_v4.1"]


def test_the_same_input_gives_the_same_bytes(tmp_path):
    paths = [small_tile(tmp_path), SyntheticTile("S085W020").write(tmp_path)]
    jaxa_stac.build(paths, tmp_path / "one", base_url="https://example.com/stac")
    jaxa_stac.build(paths[::-1], tmp_path / "two", base_url="https://example.com/stac")
    assert tree(tmp_path / "one") == tree(tmp_path / "two")


def test_an_item_that_fails_its_schema_is_not_written(tmp_path, monkeypatch):
    monkeypatch.setitem(stac._GRADES, "G", "great")
    result = jaxa_stac.build(small_tile(tmp_path), tmp_path / "catalog")
    assert (result.report.exit_code, result.published) == (3, 0)
    assert "_grade" in result.left_out[0][1]


def test_create_item_wants_exactly_one_product(tmp_path):
    with pytest.raises(jaxa_stac.UsageError, match="no product"):
        jaxa_stac.create_item(tmp_path)
    with pytest.raises(jaxa_stac.UsageError, match="more than one"):
        jaxa_stac.create_item([small_tile(tmp_path / "a"), small_tile(tmp_path / "b")])
