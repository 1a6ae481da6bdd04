"""What the stored heights of a terrain file or an elevation sheet show."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray
from xxhash import xxh3_128

from jaxa_stac.delivery.file import File
from jaxa_stac.errors import FormatError
from jaxa_stac.formats.blank_rows import BlankRows
from jaxa_stac.formats.statistics import Places
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.morittai.spec import rasters as spec

LATTICE = 32
_LOWEST, _HIGHEST = map(spec.to_stored, spec.PLAUSIBLE_METRES)
_SEA_LEVEL = spec.to_stored(0)
_ROW_STRIDE, _STRIDE = 5, 31
"""Smoothness is measured on a sample. The second is prime, so that it meets every column in turn."""


@dataclass
class Heights:
    cells: int = 0
    valid: int = 0
    """How many cells are not no-data."""
    only_value: int | None = None
    """The value that every cell holds, if they all hold one."""
    implausible: Places = field(default_factory=Places)
    implausible_fill: int = 0
    """How many cells hold the commonest implausible value, which may be meant as no-data."""
    scaled_no_data: Places = field(default_factory=Places)
    """Cells amid a level area of what the formula makes of -9999."""
    holes: list[range] = field(default_factory=list)
    """Runs of rows that are all 0."""
    is_byte_swapped: bool = False
    is_transposed: bool = False
    digest: bytes = b""
    lattice: NDArray[np.uint16] | None = None
    """Stored heights at evenly spaced cells from edge to edge, with 0 where there is no plausible one."""

    @property
    def is_grossly_implausible(self) -> bool:
        """No height is plausible, or a hundredth are not even when one value is taken for no-data."""
        wrong = self.implausible.count
        return wrong > 0 and (wrong == self.valid or 100 * (wrong - self.implausible_fill) > self.valid)


def read_terrain(file: File) -> NDArray[np.uint16]:
    with file.open() as stream:
        data = stream.read(spec.TERRAIN_BYTES)
    if len(data) != spec.TERRAIN_BYTES:
        raise FormatError(phrase("is truncated: it ends after {count:,} bytes", count=len(data)))
    return np.frombuffer(data, spec.TERRAIN_TYPE).reshape(spec.TERRAIN_HEIGHT, spec.TERRAIN_WIDTH)


def scan_heights(blocks: Iterable[NDArray[Any]], no_data: Collection[float]) -> Heights:
    """Of a raster of any size, a few rows at a time."""
    heights, top, blank_rows, digest = Heights(), 0, BlankRows(floor=0), xxh3_128()
    extremes: set[int] = set()
    implausible_counts = np.zeros(2**16, np.int64)
    for block in blocks:
        digest.update(np.ascontiguousarray(block).data)
        blank_rows.add(block.view(np.uint16))
        extremes |= {int(block.min()), int(block.max())}
        valid = _is_valid(block, no_data)
        heights.cells += block.size
        heights.valid += int(np.count_nonzero(valid))
        if (wrong := valid & ~_is_plausible(block)).any():
            heights.implausible.add(wrong, block, top)
            implausible_counts += np.bincount(block[wrong].view(np.uint16), minlength=2**16)
        if (level := (block.view(np.uint16) == spec.SCALED_NO_DATA) & valid).any():
            heights.scaled_no_data.add(level[:-1, :-1] & level[:-1, 1:] & level[1:, :-1] & level[1:, 1:], block, top)
        top += len(block)
    heights.only_value = extremes.pop() if len(extremes) == 1 else None
    heights.implausible_fill = int(implausible_counts.max())
    heights.holes, heights.digest = blank_rows.holes(), digest.digest()
    return heights


def scan_grid(values: NDArray[Any], no_data: Collection[float]) -> Heights:
    """Of a raster of its stated size. Bytes that are swapped are put right first, so that they are one finding."""
    if is_byte_swapped := _is_byte_swapped(values, no_data):
        values = values.byteswap()
    heights = scan_heights([values], no_data)
    heights.is_byte_swapped, heights.is_transposed = is_byte_swapped, _has_short_rows(values, no_data)
    lattice = values[np.ix_(*(np.linspace(0, side - 1, LATTICE).round().astype(int) for side in values.shape))]
    heights.lattice = np.where(_is_valid(lattice, no_data) & _is_plausible(lattice), lattice, 0).astype(np.uint16)
    return heights


def _is_valid(values: NDArray[Any], no_data: Collection[float]) -> NDArray[np.bool_]:
    valid, limits = np.ones(values.shape, np.bool_), np.iinfo(values.dtype)
    for each in no_data:
        if limits.min <= each <= limits.max:
            valid &= values != each
    return valid


def _is_plausible(values: NDArray[Any]) -> NDArray[np.bool_]:
    return (values >= _LOWEST) & (values <= min(_HIGHEST, np.iinfo(values.dtype).max))


def _is_byte_swapped(values: NDArray[Any], no_data: Collection[float]) -> bool:
    """Whether swapping makes the heights plausible and no rougher, or much smoother and no less plausible."""
    rows = values[::_ROW_STRIDE].ravel()
    (wrong, rough), (wrong_if_swapped, rough_if_swapped) = (
        (np.count_nonzero(_is_valid(each, no_data) & ~_is_plausible(each)), _roughness(each, 1, no_data))
        for each in (rows, rows.byteswap())
    )
    if 10 * wrong_if_swapped < wrong > rows.size // 100:
        return rough_if_swapped < rough
    return bool(wrong_if_swapped <= wrong and 8 * rough_if_swapped < rough)


def _roughness(cells: NDArray[Any], lag: int, no_data: Collection[float]) -> float:
    """The mean step between cells that are `lag` apart in the file, with no-data at sea level."""
    here, there = (
        np.where(_is_valid(each, no_data), each, _SEA_LEVEL).astype(np.int32)
        for each in (cells[:-lag:_STRIDE].copy(), cells[lag::_STRIDE].copy())
    )
    return float(np.abs(here - there).mean())


def _has_short_rows(values: NDArray[Any], no_data: Collection[float]) -> bool:
    """Ground is smooth, so a value is like the one a row later, and unlike the next where a row ends."""
    (short, long), cells = values.shape, values.ravel()
    if 2 * _roughness(cells, short, no_data) < _roughness(cells, long, no_data):
        return True
    # At every multiple of the period, a row of either length ends. That tells nothing.
    period = math.lcm(short, long)

    def step_at(end: int) -> float:
        before, after = cells[end - 1 :: period], cells[end::period]
        valid = _is_valid(before, no_data) & _is_valid(after, no_data)
        return float((np.abs(before.astype(np.int32) - after) * valid).mean())

    at_short_ends = min(map(step_at, range(short, period, short)))
    return at_short_ends > 8 * max(step_at(long), _roughness(cells, 1, no_data), 1)
