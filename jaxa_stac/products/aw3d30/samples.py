"""Evenly spaced pixels of a raster, kept from the one pass for the rules that look at a tile as a whole."""

from bisect import bisect_left
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

SIDE = 144
"""Three samples each way in a cell of the shoreline."""


class Sample:
    """`SIDE` pixels each way, whatever the raster's shape, framed by those of its two outermost lines on each side."""

    def __init__(self, shape: tuple[int, int], data_type: str) -> None:
        self._rows, self._places = _layout(*shape)
        self._kept = np.empty(self._places.shape, data_type)

    def add(self, block: NDArray[Any], top: int) -> None:
        rows = slice(bisect_left(self._rows, top), bisect_left(self._rows, top + len(block)))
        self._kept[rows] = block.take(self._places[rows] - top * block.shape[1])

    @property
    def row_numbers(self) -> list[int]:
        return self._rows[2:-2]

    @property
    def grid(self) -> NDArray[Any]:
        return self._kept[2:-2, 2:-2]

    def edges(self) -> NDArray[Any]:
        """For north, south, west and east: the outermost line, and the line next to it."""
        frame = [0, 1, -1, -2]
        return np.concatenate([self._kept[frame, 2:-2], self._kept[2:-2, frame].T]).reshape(4, 2, SIDE)


@lru_cache(maxsize=8)
def _layout(height: int, width: int) -> tuple[list[int], NDArray[np.int64]]:
    rows, columns = (np.sort([0, 1, *_spaced(each), each - 2, each - 1]).clip(0, each - 1) for each in (height, width))
    return rows.tolist(), rows[:, np.newaxis] * width + columns


def _spaced(length: int) -> NDArray[np.int64]:
    """The middles of `SIDE` equal parts, so that a flipped raster gives the same samples, flipped."""
    return (2 * np.arange(SIDE) + 1) * length // (2 * SIDE)
