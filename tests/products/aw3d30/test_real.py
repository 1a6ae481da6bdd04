import shutil
from collections import Counter

import pytest
import rasterio

import jaxa_stac
from jaxa_stac.products.aw3d30 import FAMILY
from jaxa_stac.products.aw3d30.spec.grid import TileId
from jaxa_stac.products.aw3d30.synth import SyntheticTile
from tests.products.aw3d30.test_generated_tiles import cell
from tests.products.aw3d30.test_stac import assert_statistics_are_numpys
from tests.support import assert_clean, assert_valid_stac, read_items


def test_real_files_pass_and_meet_the_rules_that_say_so(real_data):
    report = jaxa_stac.validate(real_data / "aw3d30", partial=True, fail_on="warning")
    assert_clean(report, products=5)
    assert list(report.all_findings()) == []
    skips = [Counter(each.rule for each in product.not_checked) for product in report.products]
    ran = {rule.id for rule in FAMILY.rules for skipped in skips if skipped[rule.id] < max(1, len(rule.each))}
    assert ran == {rule.id for rule in FAMILY.rules if rule.met_real_file}


def test_real_dsms_give_valid_items_with_gdals_bounds_and_numpys_statistics(real_data, tmp_path):
    jaxa_stac.build(real_data.glob("aw3d30/*.zip"), tmp_path, partial=True)
    items = read_items(tmp_path)
    assert list(items) == ["N020E116_v4.1", "N026E120_v4.1", "N033E136_v3.1", "N034E138_v3.1"]
    for item in items.values():
        assert_valid_stac(item)
        with rasterio.open(item.assets["dsm"].get_absolute_href()) as dataset:
            assert item.bbox == list(dataset.bounds)
            assert item.ext.proj.transform == list(dataset.transform)[:6]
        assert_statistics_are_numpys(item.assets["dsm"], -9999)


def test_real_text_files_beside_generated_rasters(real_data, tmp_path):
    folder = SyntheticTile("N053E046").write(tmp_path)
    for path in (real_data / "aw3d30/N053E046").iterdir():
        shutil.copyfile(path, folder / path.name)
    properties = jaxa_stac.create_item(folder).properties
    assert (properties["start_datetime"], properties["end_datetime"]) == (
        "2006-08-17T00:00:00Z",
        "2011-04-15T23:59:59Z",
    )
    assert properties["conformance:warnings"] == ["aw3d30.msk.counts"]  # the invented mask is not the real one
    assert properties["aw3d30:scene_count"] == 129
    assert (properties["aw3d30:quality_grade"], properties["aw3d30:accuracy_grade"]) == ("good", "poor")
    assert (properties["aw3d30:icesat"]["count"], properties["aw3d30:srtm_rms"]) == (13096, 8.3949)
    assert properties["aw3d30:stack"]["maximum"] == 12
    assert properties["aw3d30:source_mask"]["cloud_snow"] == pytest.approx(0.392308506944)


def test_every_real_tile_id_gives_its_cell_and_zone(real_data):
    ids = (real_data / "aw3d30/tile-ids.txt").read_text().split()
    assert len(ids) == 23_994
    for text in ids:
        tile = TileId.parse(text)
        centre = abs(cell(text)[1] + 0.5)
        zone = "I" if centre < 60 else "II" if centre < 70 else "III" if centre < 80 else "IV"
        assert (list(tile.bbox), tile.zone.name) == (cell(text), zone)
