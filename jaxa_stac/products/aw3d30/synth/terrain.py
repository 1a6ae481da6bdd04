"""Invented terrain within the real shoreline. It is built of blocks, in whole numbers, so it packs small."""

from random import Random
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.formats import shoreline
from jaxa_stac.products.aw3d30.spec import mask
from jaxa_stac.products.aw3d30.spec.documents import Version
from jaxa_stac.products.aw3d30.spec.grid import HEIGHT, TileId

_BLOCKS = 120
_STEPS = _BLOCKS - 1
"""The outermost blocks stand for the tile's very edge, so that a neighbour has the same ones."""
_FLATTENING = (1, 40, 6, 2, 1)
"""What heights are divided by, by distance from the sea in cells of the shoreline."""
_LEAST_LAND = 40
_ISLAND_RADIUS = 5
MOST_STACKED = 8


def invent_rasters(tile: TileId, version: Version, random: Random) -> dict[str, NDArray[Any]]:
    surface, inland = _ground(tile)
    relief = sum(_hills(tile, random, across, height) for across, height in ((4, 1800), (12, 500), (40, 120)))
    codes = np.array([mask.SEA, mask.VALID, mask.WATER])[surface]
    sources = [each.value for each in mask.SOURCES if each.qai_name and each.since <= version.number]
    if version.number == (2, 2):  # what 2.2 added is not documented
        sources = sources[:3]
    patches = (mask.CLOUD, mask.WATER, *random.sample(sources, min(3, len(sources))))
    places = np.argwhere(surface != shoreline.SEA)
    corners = [places[each] for each in random.sample(range(len(places)), len(patches))]
    for code, (row, column) in zip(patches, corners, strict=True):
        patch = codes[row : row + random.randint(1, 6), column : column + random.randint(1, 6)]
        patch[patch == mask.VALID] = code
    codes[tuple(np.transpose(corners))] = patches
    heights = np.select(
        [codes == mask.SEA, codes == mask.CLOUD], [0, mask.VOID], 1 + relief // np.take(_FLATTENING, inland)
    )
    stacks = np.where(codes == mask.VALID, 1 + _hills(tile, random, 6, MOST_STACKED), 0)
    coarse: dict[str, NDArray[Any]] = {
        "dsm": heights.astype(np.int16),
        "msk": codes.astype(np.uint8),
        "stk": stacks.astype(np.uint8),
    }
    columns = tile.spacing(version).width // _BLOCKS
    return {part: each.repeat(columns, axis=1).repeat(HEIGHT // _BLOCKS, axis=0) for part, each in coarse.items()}


def _ground(tile: TileId) -> tuple[NDArray[np.uint8], NDArray[np.int64]]:
    """For each block: sea, land or lake, and how far it is from the sea. A tile with next to no land gets an island."""
    margin = len(_FLATTENING) - 1
    surface = shoreline.surface(tile.bbox, margin=margin)
    if np.count_nonzero(surface[margin:-margin, margin:-margin]) < _LEAST_LAND:
        south, east = np.indices(surface.shape) - len(surface) // 2
        surface[south**2 + east**2 < _ISLAND_RADIUS**2] = shoreline.LAND
    core, inland = surface != shoreline.SEA, np.zeros(surface.shape, np.int64)
    for _ in range(margin):
        inland += core
        for axis in (0, 1):
            core = core & np.roll(core, 1, axis) & np.roll(core, -1, axis)
    cells = margin + np.arange(_BLOCKS) * shoreline.FINEST // _STEPS
    return surface[np.ix_(cells, cells)], inland[np.ix_(cells, cells)]


def _hills(tile: TileId, random: Random, across: int, height: int) -> NDArray[np.int64]:
    """Random heights below `height` on a lattice, joined by straight slopes. Those on its rim ignore the seed."""
    south, east = np.indices((across + 1, across + 1))
    place = (south + (89 - tile.south) * across) * 360 * across + (east + (180 + tile.west) * across) % (360 * across)
    place[1:-1, 1:-1] += random.randrange(2**40)
    lattice = _scrambled(place) % height
    cell = np.minimum(np.arange(_BLOCKS) * across // _STEPS, across - 1)
    step = np.arange(_BLOCKS) * across - cell * _STEPS
    rows = lattice[cell] * (_STEPS - step)[:, np.newaxis] + lattice[cell + 1] * step[:, np.newaxis]
    surface: NDArray[np.int64] = (rows[:, cell] * (_STEPS - step) + rows[:, cell + 1] * step) // _STEPS**2
    return surface


def _scrambled(numbers: NDArray[np.int64]) -> NDArray[np.int64]:
    mixed = numbers.astype(np.uint64)
    for _ in range(3):
        mixed = (mixed ^ mixed >> np.uint64(29)) * np.uint64(0x9E3779B97F4A7C15)
    return (mixed >> np.uint64(32)).astype(np.int64)
