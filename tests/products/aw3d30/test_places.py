"""The shoreline, seams and spikes, above all where a sound tile must not fail."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import jaxa_stac
from jaxa_stac.formats import shoreline
from jaxa_stac.formats.repairs import TURNS
from jaxa_stac.formats.tiff import Tag, TagType
from jaxa_stac.formats.tiff_writer import stored
from jaxa_stac.products.aw3d30.orientation import Coast, Shore
from jaxa_stac.products.aw3d30.samples import Sample
from jaxa_stac.products.aw3d30.seams import Edges
from jaxa_stac.products.aw3d30.spec.grid import TileId
from jaxa_stac.products.aw3d30.spikes import Spikes
from jaxa_stac.products.aw3d30.synth import SyntheticTile
from tests.products.aw3d30.mutations import pixels, recount
from tests.products.aw3d30.tiles import COAST, INLAND, part
from tests.support import assert_clean, read_items, rule_ids


def dsm_alone(folder, tile, change=lambda heights: heights, **options):
    draft = SyntheticTile(tile, **options).draft()
    draft.pixels = {"dsm": change(draft.pixels["dsm"]).astype(np.int16)}
    written = draft.write(folder)
    for path in written.glob("*.txt"):
        path.unlink()
    return written


def validate(folder):
    return jaxa_stac.validate(folder, partial=True, workers=1)


@pytest.mark.parametrize("south", [52, -70], ids=["polders and fjords", "ice fronts"])
def test_a_coast_that_has_grown_shrunk_or_slid_by_9_km_is_no_turn(south):
    for west in range(-180, 180):
        coast = Coast(TileId(south, west))
        wider = shoreline.surface(coast.tile.bbox, margin=4) != shoreline.SEA
        if wider.any() and not wider.all():
            slid = [wider[top : top + 48, left : left + 48] for top in (0, 8) for left in (0, 8)]
            for land in (*slid, np.any(slid, axis=0), np.all(slid, axis=0)):
                assert Shore(~land, land).repair(coast) is None


@pytest.mark.parametrize(
    ("tile", "change"),
    [
        ("N044E050", lambda heights: np.where(shore("N044E050") == shoreline.LAND, heights, 0)),
        ("N041E050", lambda heights: np.full_like(heights, -28)),
        ("N052E005", lambda heights: np.where(heights == 0, 0, heights // 500 - 6)),
        ("S078W043", lambda heights: np.where(np.arange(3600)[:, np.newaxis] > 1800, 45, 0 * heights)),
    ],
    ids=["the Caspian as sea", "all lake", "polders", "an ice shelf that the shoreline lacks"],
)
def test_sound_tiles_that_are_odd_pass_without_a_warning(tile, change, tmp_path):
    assert_clean(validate(dsm_alone(tmp_path, tile, change)))


def shore(tile):
    return shoreline.surface(TileId.parse(tile).bbox).repeat(75, axis=0).repeat(75, axis=1)


def test_a_tile_of_nothing_but_sea_is_a_warning_where_the_shoreline_has_no_land(tmp_path):
    report = validate([dsm_alone(tmp_path, tile, np.zeros_like) for tile in ("N085E010", "N085E011")])
    assert (rule_ids(report), report.exit_code) == (["aw3d30.pixels.shoreline"] * 2, 0)


def test_generated_tiles_of_any_seed_join_across_zones_and_180_degrees(tmp_path):
    for seed, tile in enumerate(["S081E179", "S081W180", "S080E179", "S080W180", COAST, "N081W022", "N080W023"]):
        dsm_alone(tmp_path, tile, seed=seed)
    assert_clean(validate(tmp_path), products=7)
    dsm_alone(tmp_path, "S081W180", np.fliplr)
    assert [each.id for each in validate(tmp_path).products if each.status == "failed"] == ["S081W180"]


def test_two_inland_tiles_both_fail_if_either_may_be_the_flipped_one(tmp_path):
    dsm_alone(tmp_path, INLAND, np.flipud)
    dsm_alone(tmp_path, "S085E011")
    findings = list(validate(tmp_path).all_findings())
    assert [each.rule for each in findings] == ["aw3d30.seams.turned"] * 2
    assert all("cannot tell" in each.message for each in findings)


def test_build_leaves_out_a_turned_tile_whose_neighbour_it_skips(tmp_path):
    dsm_alone(tmp_path / "in", INLAND)
    jaxa_stac.build(tmp_path / "in", tmp_path / "catalog", partial=True)
    dsm_alone(tmp_path / "in", "S085E011", np.fliplr)
    result = jaxa_stac.build(tmp_path / "in", tmp_path / "catalog", partial=True, workers=1)
    assert rule_ids(result.report) == rule_ids(validate(tmp_path / "in")) == ["aw3d30.seams.turned"]
    assert list(read_items(tmp_path / "catalog")) == [f"{INLAND}_v4.1"]


def test_a_tile_that_the_shoreline_fails_casts_no_doubt_on_its_neighbour(tmp_path):
    dsm_alone(tmp_path, COAST, np.flipud)
    dsm_alone(tmp_path, "N081W022")
    assert rule_ids(validate(tmp_path)) == ["aw3d30.pixels.turned"]


@pytest.mark.parametrize("turn", TURNS)
def test_the_edges_of_a_turned_raster_are_its_turned_edges(turn):
    def edges(heights):
        sample = Sample(heights.shape, "int16")
        for top in range(0, 720, 100):
            sample.add(heights[top : top + 100], top)
        return Edges.of(sample.edges(), [turn])

    heights = np.random.default_rng(0).integers(3000, size=(720, 720), dtype=np.int16)
    stored_edges, turned_edges = edges(heights), edges(TURNS[turn](heights))
    assert (stored_edges.possible_turns, len(stored_edges.packed) < 1200) == ([turn], True)
    for side in range(4):
        assert np.array_equal(stored_edges.edge(side, turn).heights, turned_edges.edge(side).heights)


@settings(max_examples=60)
@given(arrays(np.int16, (9, 6), elements=st.sampled_from([0, 20, 100, 400, -9999])), st.integers(1, 9))
def test_spikes_are_those_of_a_plain_search_wherever_blocks_end(heights, step):
    expected = []
    for row, column in np.ndindex(7, 4):
        around = heights[row : row + 3, column : column + 3].ravel().tolist()
        middle = around.pop(4)
        if min(middle, *around) > -9999 and not min(around) - 100 < middle < max(around) + 100:
            expected.append((row + 1, column + 1, middle))
    spikes = Spikes()
    for top in range(0, 9, step):
        block = heights[top : top + step]
        spikes.search(block, top, is_flat=np.ptp(block) < 100)
    assert (spikes.count, spikes.first) == (len(expected), expected[:5])


def test_a_sea_that_was_filled_after_the_qai_counted_it_is_only_a_warning(tmp_path):
    draft = SyntheticTile(COAST).draft()
    is_sea = draft.pixels["msk"] == 3
    draft.pixels["msk"][is_sea] = 0x30
    key = "GapFillAVE_MASK_NUM_FILLED_COP-DEM_GLO-30"
    draft.quality[key] = str(int(draft.quality[key]) + np.count_nonzero(is_sea))
    report = jaxa_stac.validate(draft.write(tmp_path))
    assert (report.exit_code, "aw3d30.msk.counts" in rule_ids(report)) == (0, True)


@pytest.mark.parametrize("text", [None, "255.00", "2.55e2"])
def test_the_masks_no_data_tag_is_optional_and_a_number(text, tmp_path):
    draft = SyntheticTile(COAST).draft()
    del draft.tags["msk"][Tag.GDAL_NODATA]
    if text:
        draft.tags["msk"][Tag.GDAL_NODATA] = stored(TagType.ASCII, text)
    assert_clean(validate(part(draft.write(tmp_path), "MSK")))


def test_a_waiver_of_the_old_rule_covers_the_one_split_from_it(tmp_path):
    draft = SyntheticTile(INLAND).draft()
    pixels(lambda heights: np.where(heights > 0, heights + 9000, heights), "dsm")(draft)
    recount(draft)
    folder, config = draft.write(tmp_path), tmp_path / "config.toml"
    assert rule_ids(jaxa_stac.validate(folder)) == ["aw3d30.dsm.impossible-heights"]
    config.write_text('[[waiver]]\nrule = "aw3d30.dsm.heights"\nreason = "Known"\n')
    assert jaxa_stac.validate(folder, config=config).exit_code == 0
