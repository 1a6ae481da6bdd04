import tempfile
from pathlib import Path

import numpy as np
import rasterio
from hypothesis import example, given, settings

import jaxa_stac
from jaxa_stac.formats.text import decode
from jaxa_stac.products.aw3d30 import scenes, texts
from jaxa_stac.products.aw3d30.spec import hdr
from jaxa_stac.products.aw3d30.synth import SyntheticTile
from jaxa_stac.testing import aw3d30_tile_ids, aw3d30_tiles
from tests.products.aw3d30.tiles import part
from tests.support import assert_valid_stac


def cell(tile_id):
    south = int(tile_id[1:4]) * (1 if tile_id[0] == "N" else -1)
    west = int(tile_id[5:]) * (1 if tile_id[4] == "E" else -1)
    return [west, south, west + 1, south + 1]


@settings(max_examples=12)
@given(aw3d30_tiles())
@example(SyntheticTile("S090W180", "3.1"))
@example(SyntheticTile("N089E179", "1.0", median=True))
def test_a_generated_tile_passes_and_its_item_is_valid_and_in_place(recipe):
    with tempfile.TemporaryDirectory() as folder:
        item = jaxa_stac.create_item(recipe.write(Path(folder)))
    assert (item.properties["conformance:warnings"], item.properties["conformance:not_checked"]) == ([], [])
    assert_valid_stac(item)
    west, south, east, north = cell(recipe.tile)
    assert item.bbox == [west, south, east, north]
    assert item.geometry["coordinates"] == [[[west, south], [east, south], [east, north], [west, north], [west, south]]]
    assert item.properties["version"] == ("1.x" if recipe.version == "1.0" else recipe.version)


@settings(max_examples=8)
@given(aw3d30_tiles(tile_ids=aw3d30_tile_ids(zone="III")))
def test_parsing_returns_what_was_written(recipe):
    draft = recipe.draft()
    with tempfile.TemporaryDirectory() as parent:
        folder = draft.write(Path(parent))
        header = texts.parse_header("", decode(part(folder, "HDR").read_bytes()))
        assert {number: header[hdr.FIELD[number]] for number in draft.header} == draft.header
        quality = texts.parse_quality("", decode(part(folder, "QAI").read_bytes()))
        assert {key: entry.value for key, entry in quality.lines.entries.items()} == draft.quality
        if draft.scenes:
            listed = scenes.parse_scene_list("", decode(part(folder, "LST").read_bytes()))
            assert [f"{scene.date:%Y%m%d}," for scene in listed.scenes] == [line[-9:] for line in draft.scenes]
        for name, pixels in draft.pixels.items():
            with rasterio.open(part(folder, name.upper())) as dataset:
                assert np.array_equal(dataset.read(1), pixels)
                assert np.allclose(dataset.bounds, cell(recipe.tile), rtol=0, atol=1e-9)
                assert dataset.crs.to_epsg() == 4326
