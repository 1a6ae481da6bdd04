"""Invented terrain. It is built of blocks, in whole numbers, so it packs small and is the same everywhere."""

from random import Random
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.products.aw3d30.spec import mask
from jaxa_stac.products.aw3d30.spec.documents import Version
from jaxa_stac.products.aw3d30.spec.grid import HEIGHT

_CELLS = 120
MOST_STACKED = 8


def invent_rasters(width: int, version: Version, random: Random) -> dict[str, NDArray[Any]]:
    relief = _hills(random, 4, 1800) + _hills(random, 12, 500) + _hills(random, 40, 120)
    heights = relief - np.sort(relief, axis=None)[random.randrange(relief.size // 3)]
    codes = np.where(heights < 0, mask.SEA, mask.VALID)
    sources = [each.value for each in mask.SOURCES if each.qai_name and each.since <= version.number]
    if version.number == (2, 2):  # what 2.2 added is not documented
        sources = sources[:3]
    for code in (mask.CLOUD, mask.WATER, *random.sample(sources, min(3, len(sources)))):
        row, column = random.randrange(_CELLS - 6), random.randrange(_CELLS - 6)
        codes[row : row + random.randint(1, 6), column : column + random.randint(1, 6)] = code
    heights = np.select([codes == mask.SEA, codes == mask.CLOUD], [0, mask.VOID], np.maximum(heights, -20))
    stacks = np.where(codes == mask.VALID, 1 + _hills(random, 6, MOST_STACKED), 0)
    coarse: dict[str, NDArray[Any]] = {
        "dsm": heights.astype(np.int16),
        "msk": codes.astype(np.uint8),
        "stk": stacks.astype(np.uint8),
    }
    return {
        part: each.repeat(width // _CELLS, axis=1).repeat(HEIGHT // _CELLS, axis=0) for part, each in coarse.items()
    }


def _hills(random: Random, across: int, height: int) -> NDArray[np.int64]:
    """Random heights below `height` on a lattice, joined by straight slopes."""
    span = _CELLS // across
    lattice = np.array([[random.randrange(height) for _ in range(across + 1)] for _ in range(across + 1)])
    cell, step = np.divmod(np.arange(_CELLS), span)
    rows = lattice[cell] * (span - step)[:, np.newaxis] + lattice[cell + 1] * step[:, np.newaxis]
    surface: NDArray[np.int64] = (rows[:, cell] * (span - step) + rows[:, cell + 1] * step) // span**2
    return surface
