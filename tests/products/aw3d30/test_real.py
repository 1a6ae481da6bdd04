import shutil
import zipfile
from collections import Counter

import numpy as np
import pytest
import rasterio

import jaxa_stac
from jaxa_stac.products.aw3d30 import FAMILY
from jaxa_stac.products.aw3d30.spec.grid import TileId
from jaxa_stac.products.aw3d30.synth import SyntheticTile
from tests.damage import Tiff
from tests.products.aw3d30.test_generated_tiles import cell
from tests.products.aw3d30.test_stac import assert_statistics_are_numpys
from tests.support import assert_clean, assert_valid_stac, read_items


def test_real_files_pass_and_meet_the_rules_that_say_so(real_data):
    report = jaxa_stac.validate([real_data / "aw3d30", real_data / "aw3d30-neighbour"], partial=True, fail_on="warning")
    assert_clean(report, products=6)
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


def test_real_text_files_beside_rasters_with_their_counts(real_data, tmp_path):
    draft = SyntheticTile("N053E046").draft()
    draft.pixels["dsm"][draft.pixels["msk"] == 1] = 500
    draft.pixels["msk"][:], draft.pixels["stk"][:], draft.pixels["stk"][:500] = 0, 5, 4
    draft.pixels["msk"].ravel()[:37450] = 0x30
    folder = draft.write(tmp_path)
    for path in (real_data / "aw3d30/N053E046").iterdir():
        shutil.copyfile(path, folder / path.name)
    properties = jaxa_stac.create_item(folder).properties
    assert (properties["start_datetime"], properties["end_datetime"]) == (
        "2006-08-17T00:00:00Z",
        "2011-04-15T23:59:59Z",
    )
    assert properties["conformance:warnings"] == []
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


def unpacked(real_data, tile, folder):
    (archive,) = real_data.glob(f"aw3d30*/{tile}.zip")
    with zipfile.ZipFile(archive) as members:
        members.extractall(folder)
    (path,) = folder.rglob(f"*{tile}_DSM.tif")
    return path, Tiff("int16").read(path)


def only_finding(folder):
    report = jaxa_stac.validate(folder, partial=True, workers=1)
    (finding,) = report.all_findings()
    assert report.exit_code == 1
    return finding


@pytest.mark.parametrize("tile", ["N033E135", "N034E138"])
def test_a_damaged_real_dsm_gets_one_finding_that_names_the_damage(tile, real_data, tmp_path):
    path, heights = unpacked(real_data, tile, tmp_path)
    for words, damaged in {
        "is flipped": heights[::-1],
        "is mirrored": heights[:, ::-1],
        "is transposed": heights.T,
        "are swapped": heights.byteswap(),
        "never written": heights * (np.arange(3600) < 300)[:, np.newaxis],
    }.items():
        Tiff("int16").write(path, damaged)
        assert words in only_finding(tmp_path).message


def test_the_swapped_bytes_of_a_real_islet_give_possible_heights_and_are_found(real_data, tmp_path):
    path, heights = unpacked(real_data, "N020E116", tmp_path)
    Tiff("int16").write(path, heights.byteswap())
    assert only_finding(tmp_path).rule == "aw3d30.dsm.byte-order"


def test_a_real_seam_shows_what_the_shoreline_cannot(real_data, tmp_path):
    """The land of N033E136 is a corner, and nearly its own transpose."""
    unpacked(real_data, "N033E135", tmp_path)
    path, heights = unpacked(real_data, "N033E136", tmp_path)
    Tiff("int16").write(path, heights.T)
    finding = only_finding(tmp_path)
    assert (finding.rule, finding.file) == ("aw3d30.seams.turned", path.name)
    assert "transposed" in finding.message
