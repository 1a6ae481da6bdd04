"""Whole AW3D30 tiles around real heights. The other five files are synthetic."""

import io
import zipfile
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal
from unittest import mock

import numpy as np
import tifffile
from numpy.typing import NDArray

from benchmarks.harness import real_data
from jaxa_stac.products.aw3d30.spec import mask
from jaxa_stac.products.aw3d30.spec.grid import TileId
from jaxa_stac.products.aw3d30.synth import SyntheticTile, draft
from jaxa_stac.products.aw3d30.synth.terrain import MOST_STACKED
from jaxa_stac.products.common.orbit import passes_over

Terrain = Literal["coast", "land"]
TILE = "N034E138"
_INLAND = "N034E100"
_LAND = np.s_[:600, :900]
"""Mountains, without sea."""


def write_tile(parent: Path, terrain: Terrain) -> Path:
    """`coast` is the real tile, four fifths sea. `land` mirrors its mountains until they fill the tile."""
    return write_tiles(parent, terrain, [TILE if terrain == "coast" else _INLAND])[0]


def write_tiles(parent: Path, terrain: Terrain, ids: Iterable[str]) -> list[Path]:
    """The same terrain under each id, but for eight pixels: tiles with equal heights would fail."""
    with zipfile.ZipFile(real_data(f"aw3d30/{TILE}.zip")) as archive:
        heights = tifffile.imread(io.BytesIO(archive.read(f"{TILE}/ALPSMLC30_{TILE}_DSM.tif")))
    if terrain == "land":
        land = heights[_LAND]
        heights = np.pad(land, [(0, 3600 - side) for side in land.shape], "symmetric")
    rasters, written = _rasters(heights), []
    with mock.patch.object(draft, "invent_rasters", return_value=rasters):
        for each in ids:
            rasters["dsm"][10, 10:18] = heights[10, 10:18] + np.frombuffer(each.encode(), np.uint8) % 32
            written.append(replace(SyntheticTile(each).draft(), scenes=_scenes(each)).write(parent))
    return written


def _scenes(tile_id: str) -> list[str]:
    """About as many as the 129 of a real LST."""
    tile = TileId.parse(tile_id)
    assert tile
    passes = passes_over(tile.west + 0.5, tile.south + 0.5)
    return [draft.scene_line(replace(each, frame=each.frame + ahead)) for each in passes for ahead in (-5, 0, 5)]


def _rasters(heights: NDArray[np.int16]) -> dict[str, NDArray[Any]]:
    """The mask and the stack counts follow the terrain, so that they are as ragged as it is."""
    slope = np.abs(np.diff(heights, axis=1, prepend=heights[:, :1]))
    codes = np.full(heights.shape, mask.VALID, np.uint8)
    codes[slope > 25] = mask.SOURCES[0].value
    codes[heights == 0] = mask.SEA
    codes[heights > 1000] = mask.CLOUD
    stacks = np.where(codes == mask.VALID, 1 + (np.abs(heights) // 40 + slope // 8) % MOST_STACKED, 0)
    heights = np.where(codes == mask.CLOUD, np.int16(mask.VOID), heights)
    return {"dsm": heights, "msk": codes, "stk": stacks.astype(np.uint8)}
