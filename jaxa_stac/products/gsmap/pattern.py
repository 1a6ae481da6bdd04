"""Where on the globe a variable has what: the little that is kept of a whole grid."""

import math
import zlib
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import xxhash
from isal import isal_zlib
from numpy.typing import NDArray

from jaxa_stac.formats.repairs import TURNS
from jaxa_stac.products.gsmap.spec import grid
from jaxa_stac.products.gsmap.spec.grid import Order

Mask = NDArray[np.bool_]
Sample = NDArray[Any]
"""One cell in every 2.5° square from 60° S to 60° N, as latitude × longitude from the south-west."""

_STEP = 25
"""It is odd, so that the sampled cells of a flipped, mirrored or rolled map are the same cells."""
_SAMPLE_SHAPE = (grid.BAND_ROWS // _STEP, grid.NLON // _STEP)
SAMPLED = np.s_[grid.WITHIN_60.start + _STEP // 2 : grid.WITHIN_60.stop : _STEP, _STEP // 2 :: _STEP]
"""Those cells, in the globe as latitude × longitude from the south-west."""
_BLANK_PARALLELS, _BLANK_MERIDIANS = 30, 100
_TURNS: dict[str, Callable[[Sample], Sample]] = {
    **{words: turn for words, turn in TURNS.items() if turn is not np.transpose},
    "shifted by 180° of longitude": grid.roll,
    "flipped top to bottom and shifted by 180° of longitude": lambda cells: grid.roll(cells)[::-1],
}
_UNRELATED, _ALIKE, _REPEATED = 0.2, 0.45, 0.7
"""Correlations of where it rains. Thirteen real hours have 0.67 to 0.72 in a row, 0.47 to 0.52 three hours apart,
and at most 0.06 if one of two is turned."""
_FEWEST_WET = 50


class Pattern:
    """Fed with every block of a variable, in the stored order."""

    def __init__(self, order: Order) -> None:
        self._order = order
        self._hash = xxhash.xxh3_128()
        self._samples: list[NDArray[Any]] = []
        self._parallels: list[Mask] = []
        self._meridians: list[Mask] = []
        """For each block, which of these lines hold anything but 0."""
        self._wet_meridians: list[Mask] = []

    def add(self, block: NDArray[Any], top: int) -> None:
        self._hash.update(block.data)
        self._samples.append(block[(_STEP // 2 - top) % _STEP :: _STEP, _STEP // 2 :: _STEP].copy())
        band, along_meridians = self._order.within_60(block, top), int(self._order is Order.LONGITUDE_FIRST)
        is_set = band != 0
        self._parallels.append(is_set.any(axis=1 - along_meridians))
        self._meridians.append(is_set.any(axis=along_meridians))
        self._wet_meridians.append(band.max(axis=along_meridians, initial=0) > 0)

    @property
    def digest(self) -> bytes:
        return self._hash.digest()

    @property
    def varies(self) -> bool:
        return bool(self.sample.min() < self.sample.max())

    @cached_property
    def sample(self) -> Sample:
        cells = self._order.turn(np.concatenate(self._samples))
        margin = (len(cells) - _SAMPLE_SHAPE[0]) // 2
        return cells[margin : margin + _SAMPLE_SHAPE[0]]

    @cached_property
    def blank_band(self) -> str | None:
        """Where every cell is exactly 0: for 3° right round the globe, or for 10° from 60° S to 60° N."""
        if run := self.blank_parallels:
            return "lat {:g} to {:g}".format(*((each - grid.BAND_ROWS // 2) / 10 for each in run))
        if run := _longest_run(~self._from_the_west(self._meridians), _BLANK_MERIDIANS):
            return "lon {:g} to {:g}".format(*((each - grid.NLON // 2) / 10 for each in run))
        return None

    @property
    def is_sparse(self) -> bool:
        """Whether the rain is a few patches, with dry bands between them in both directions."""
        return bool(self.blank_parallels and _longest_run(~self._from_the_west(self._wet_meridians), _BLANK_MERIDIANS))

    @cached_property
    def blank_parallels(self) -> tuple[int, int] | None:
        is_across = self._order is Order.LONGITUDE_FIRST
        flags: Mask = np.logical_or.reduce(self._parallels) if is_across else np.concatenate(self._parallels)
        return _longest_run(~(flags[::-1] if self._order is Order.FLAT else flags), _BLANK_PARALLELS)

    def _from_the_west(self, blocks: list[Mask]) -> Mask:
        if self._order is Order.LONGITUDE_FIRST:
            return np.concatenate(blocks)
        flags = np.logical_or.reduce(blocks)
        return np.roll(flags, grid.NLON // 2 if self._order is Order.FLAT else 0)


def pack(sample: Sample) -> bytes:
    """To three digits, in about 2.5 kB for an hour. Every missing code becomes -1."""
    rounded = np.where(sample >= 0, np.minimum(sample, 60_000), -1).astype(np.float16)
    return zlib.compress(rounded.astype("<f4").tobytes())


def unpack(data: bytes) -> Sample:
    return np.frombuffer(isal_zlib.decompress(data), "<f4").reshape(_SAMPLE_SHAPE)


def are_alike(first: Sample, second: Sample) -> bool:
    return _likeness(first, second) >= _ALIKE


def turn_between(first: Sample, second: Sample) -> str | None:
    """If it rains in different places in two maps, and one turn of either brings them together: that turn."""
    if not (as_stored := _likeness(first, second)) < _ALIKE:
        return None
    best = max(_TURNS, key=lambda words: _likeness(_TURNS[words](first), second))
    return best if _likeness(_TURNS[best](first), second) >= max(_ALIKE, 2 * as_stored) else None


def are_unrelated(first: Sample, second: Sample) -> bool:
    """However they are turned."""
    return _likeness(first, second) < _UNRELATED and not turn_between(first, second)


def is_stored_by_meridian(sample: Sample) -> bool:
    """A flat row then holds three neighbouring meridians, so the map shows nearly the same thing three times."""
    return _likeness(sample, np.roll(sample, sample.shape[1] // 3, axis=1)) >= _REPEATED


def _likeness(first: Sample, second: Sample) -> float:
    """The correlation of being wet, over the cells that both have. NaN if too few are wet, or too few dry."""
    valid = (first >= 0) & (second >= 0)
    ours, theirs = valid & (first > 0), valid & (second > 0)
    cells, one, other, both = (int(np.count_nonzero(each)) for each in (valid, ours, theirs, ours & theirs))
    if min(one, other, cells - one, cells - other) < _FEWEST_WET:
        return math.nan
    return float((cells * both - one * other) / (one * other * (cells - one) * (cells - other)) ** 0.5)


def _longest_run(flags: Mask, least: int) -> tuple[int, int] | None:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2).tolist()
    start, stop = max(edges, key=lambda run: run[1] - run[0], default=(0, 0))
    return (start, stop) if stop - start >= least else None
