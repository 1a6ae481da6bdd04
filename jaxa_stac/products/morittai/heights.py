"""What the stored heights of a terrain file or an elevation sheet show."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.delivery.file import File
from jaxa_stac.errors import FormatError
from jaxa_stac.formats.statistics import Places
from jaxa_stac.products.morittai.spec import rasters as spec

_LOWEST, _HIGHEST = map(spec.to_stored, spec.PLAUSIBLE_METRES)
_SEA_LEVEL = spec.to_stored(0)


@dataclass
class Heights:
    valid: int = 0
    """How many cells are not no-data."""
    implausible: Places = field(default_factory=Places)
    scaled_no_data: Places = field(default_factory=Places)
    """Cells amid a level area of what the formula makes of -9999."""
    is_byte_swapped: bool = False
    is_transposed: bool = False


def read_terrain(file: File) -> NDArray[np.uint16]:
    with file.open() as stream:
        data = stream.read(spec.TERRAIN_BYTES)
    if len(data) != spec.TERRAIN_BYTES:
        raise FormatError(f"is truncated: it ends after {len(data):,} bytes")
    return np.frombuffer(data, spec.TERRAIN_TYPE).reshape(spec.TERRAIN_HEIGHT, spec.TERRAIN_WIDTH)


def scan_heights(blocks: Iterable[NDArray[Any]], no_data: Collection[float]) -> Heights:
    heights, top = Heights(), 0
    for block in blocks:
        valid = ~np.isin(block, list(no_data))
        heights.valid += int(np.count_nonzero(valid))
        heights.implausible.add(valid & ((block < _LOWEST) | (block > _HIGHEST)), block, top)
        level = (block.view(np.uint16) == spec.SCALED_NO_DATA) & valid
        heights.scaled_no_data.add(level[:-1, :-1] & level[:-1, 1:] & level[1:, :-1] & level[1:, 1:], block, top)
        top += len(block)
    return heights


def scan_terrain(values: NDArray[np.uint16]) -> Heights:
    """Bytes that are swapped are put right first, so that they are one finding."""
    heights = scan_heights([values], [spec.NO_DATA])
    swapped = values.byteswap()
    other = scan_heights([swapped], [spec.NO_DATA])
    as_is, if_swapped = heights.implausible.count, other.implausible.count
    if 10 * if_swapped < as_is > values.size // 100 or (
        if_swapped <= as_is and 8 * _steps(_level(swapped), 1).mean() < _steps(_level(values), 1).mean()
    ):
        values, heights = swapped, other
        heights.is_byte_swapped = True
    heights.is_transposed = _has_short_rows(_level(values))
    return heights


def _level(values: NDArray[np.uint16]) -> NDArray[np.int32]:
    """In the order of the file, with the sea at 0 m."""
    return np.where(values == spec.NO_DATA, _SEA_LEVEL, values).ravel().astype(np.int32)


def _steps(values: NDArray[np.int32], lag: int) -> NDArray[np.int32]:
    steps: NDArray[np.int32] = np.abs(values[lag:] - values[:-lag])
    return steps


def _has_short_rows(values: NDArray[np.int32]) -> bool:
    """Ground is smooth, so a value is like the one a row later, and unlike the next where a row ends."""
    short, long = spec.TERRAIN_HEIGHT, spec.TERRAIN_WIDTH
    if 2 * _steps(values, short).mean() < _steps(values, long).mean():
        return True
    # Every 2,250th value ends a row of either length, and tells nothing.
    steps = _steps(values, 1)
    at_short_ends, at_long_ends = steps[short - 1 :: 3 * short].mean(), steps[long - 1 :: 2 * long].mean()
    return bool(at_short_ends > 8 * max(at_long_ends, steps.mean(), 1))
