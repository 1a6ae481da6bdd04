import hashlib

import numpy as np
import pytest
import rasterio

import jaxa_stac
from jaxa_stac.formats.tiff import Tag, TagType
from jaxa_stac.formats.tiff_writer import stored
from jaxa_stac.products.aw3d30.synth import SyntheticTile
from jaxa_stac.stac.schemas import extension_url, schema_faults
from tests.products.aw3d30.mutations import recompress, tie_point
from tests.products.aw3d30.tiles import SMALL, part, small_tile
from tests.support import assert_valid_stac


def assert_statistics_are_numpys(asset, nodata):
    with rasterio.open(asset.href) as dataset:
        pixels = dataset.read(1)
    valid = pixels[pixels != nodata]
    expected = {
        "minimum": valid.min(),
        "maximum": valid.max(),
        "mean": valid.mean(dtype=np.float64),
        "stddev": valid.std(dtype=np.float64),
        "valid_percent": 100 * valid.size / pixels.size,
    }
    assert asset.ext.raster.bands[0].statistics.to_dict() == pytest.approx(expected, rel=1e-12)


def test_assets_describe_their_files(tmp_path):
    draft = SyntheticTile(SMALL).draft()
    folder = draft.write(tmp_path)
    item = jaxa_stac.create_item(folder)
    assert list(item.assets) == ["dsm", "msk", "stk", "hdr", "qai", "lst"]
    for key, asset in item.assets.items():
        data = part(folder, key.upper()).read_bytes()
        assert (asset.ext.file.size, asset.ext.file.checksum) == (len(data), f"1220{hashlib.sha256(data).hexdigest()}")
    for key, nodata in (("dsm", -9999), ("msk", 255), ("stk", -1)):
        assert item.assets[key].media_type == "image/tiff; application=geotiff"
        assert_statistics_are_numpys(item.assets[key], nodata)
    classes = item.assets["msk"].extra_fields["raster:bands"][0]["classification:classes"]
    assert {each["value"]: each["count"] for each in classes} == dict(
        zip(*np.unique(draft.pixels["msk"], return_counts=True), strict=True)
    )
    filled = {each["name"]: each["percentage"] for each in classes if each["value"] > 3}
    assert item.properties["aw3d30:fill_sources"] == filled
    assert (item.id, item.ext.grid.code, item.ext.proj.shape) == ("N085E010_v4.1", "AW3D30-N085E010", [3600, 600])


def test_without_an_lst_the_dates_are_the_missions_and_marked(tmp_path):
    properties = jaxa_stac.create_item(part(small_tile(tmp_path), "DSM"), partial=True).properties
    assert (properties["start_datetime"], properties["end_datetime"]) == (
        "2006-01-24T00:00:00Z",
        "2011-05-12T23:59:59Z",
    )
    assert properties["aw3d30:datetime_estimated"] is True


def test_the_datetime_is_the_start_and_no_contradicted_date_sets_it(tmp_path):
    draft = SyntheticTile(SMALL).draft()
    first_day = min(line[-9:-1] for line in draft.scenes)
    draft.scenes.append(draft.scenes[0][:-9] + "20060201,")
    item = jaxa_stac.create_item(draft.write(tmp_path), include_invalid=True)
    assert item.datetime == item.common_metadata.start_datetime < item.common_metadata.end_datetime
    assert f"{item.datetime:%Y%m%d}" == first_day
    draft.scenes = SyntheticTile("S085W020").draft().scenes
    assert jaxa_stac.create_item(draft.write(tmp_path), include_invalid=True).properties["aw3d30:datetime_estimated"]


def test_a_recompressed_tile_is_catalogued_only_on_request(tmp_path):
    folder = small_tile(tmp_path)
    recompress(folder)
    with pytest.raises(jaxa_stac.InvalidProductError, match=r"aw3d30\.tiff\.layout"):
        jaxa_stac.create_item(folder)
    item = jaxa_stac.create_item(folder, include_invalid=True)
    assert_valid_stac(item)
    assert item.properties["conformance:status"] == "failed"
    assert item.assets["dsm"].media_type.endswith("profile=cloud-optimized")
    assert_statistics_are_numpys(item.assets["dsm"], -9999)


def test_an_invalid_tile_is_placed_where_its_dsm_is(tmp_path):
    draft = SyntheticTile(SMALL).draft()
    tie_point("dsm", 20, 84)(draft)
    assert jaxa_stac.create_item(draft.write(tmp_path), include_invalid=True).bbox == [20, 83, 21, 84]


def test_a_stack_with_the_source_scale_gets_the_true_grid(tmp_path):
    draft = SyntheticTile(SMALL).draft()
    draft.tags["stk"][Tag.ModelPixelScale] = stored(TagType.DOUBLE, 1 / 24000, 1 / 24000, 0)
    item = jaxa_stac.create_item(draft.write(tmp_path))
    assert item.assets["stk"].ext.proj.transform == [1 / 600, 0, 10, 0, -1 / 3600, 86]


def test_collection_is_true_of_its_items(tmp_path):
    recipes = [SyntheticTile("N085E010"), SyntheticTile("S085W020", "3.1")]
    items = [jaxa_stac.create_item(recipe.write(tmp_path)) for recipe in recipes]
    collection = jaxa_stac.create_collection("aw3d30", items)
    collection.normalize_hrefs(str(tmp_path))
    assert_valid_stac(collection)
    assert collection.extent.spatial.bboxes == [[-20, -85, 11, 86]]
    times = [each.common_metadata for each in items]
    first, last = min(each.start_datetime for each in times), max(each.end_datetime for each in times)
    assert collection.extent.temporal.intervals == [[first, last]]
    assert collection.summaries.get_list("version") == ["3.1", "4.1"]
    assert set(collection.item_assets) == set(items[0].assets)
    assert collection.get_single_link("license").href == "https://earth.jaxa.jp/en/data/policy/"
    assert "AW3D30" in collection.ext.sci.citation


@pytest.mark.parametrize("change", [{"aw3d30:zone": "V"}, {"aw3d30:typo": 1}, {"aw3d30:icesat": {"rms": "3"}}])
def test_the_extension_schema_is_strict(change, tmp_path):
    item = jaxa_stac.create_item(part(small_tile(tmp_path), "QAI"), partial=True).to_dict()
    item["properties"] |= change
    assert list(schema_faults(item, extension_url("aw3d30")))
