"""One pass over each variable, which learns all that the rules and the Item need of its cells."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.formats.statistics import Places, Statistics
from jaxa_stac.products.gsmap.pattern import Mask, Pattern
from jaxa_stac.products.gsmap.spec import grid
from jaxa_stac.products.gsmap.spec.grid import Order
from jaxa_stac.products.gsmap.spec.text import ROUNDING
from jaxa_stac.products.gsmap.spec.variables import (
    ALL_CODES,
    COORDINATES,
    FLOAT_FILL,
    HEAVIEST_PLAUSIBLE,
    MOST_OROGRAPHIC,
    OBSERVED_DAYS,
    SAMPLE_COUNT,
    SATELLITE_FLAG,
    SENSORS,
    Variable,
)

Blocks = Iterable[tuple[int, NDArray[Any]]]
"""A variable's stored rows, a few at a time, each block with the number of its first row."""
NODATA = -9999.0
"""Stands for every missing code in a raster that we make. Unlike -9999.9, float32 and JSON agree on it."""
_MANY = 100


@dataclass
class Rain:
    """A rate, summed up. No missing code and no illegal value counts."""

    statistics: Statistics = field(default_factory=lambda: Statistics(NODATA))
    valid_within_60: int = 0
    coded: int = 0
    """Cells of sea ice or low temperature."""
    coded_within_60: int = 0

    @property
    def coverage(self) -> float:
        """The percentage of valid cells between 60° S and 60° N."""
        return 100 * self.valid_within_60 / grid.BAND_CELLS

    def add(self, rates: NDArray[Any], variable: Variable) -> tuple[Mask, Mask | None, Mask | None]:
        """Returns which cells are valid, which are coded, and which are neither valid nor missing. None is none."""
        high = rates.max(initial=0)  # NaN if any cell is
        valid = rates >= 0 if high < np.inf else is_rain(rates)
        valid_count = _count(valid)
        # Most cells are dry, and those need only be counted.
        wet = rates[:0] if high == 0 else rates[rates > 0 if high < np.inf else valid & (rates > 0)]
        self.statistics.add(wet)
        self.statistics.add_constant(0, valid_count - wet.size)
        self.statistics.pixels += rates.size - valid_count
        if valid_count == rates.size:
            return valid, None, None
        filled = rates == variable.fill
        if not (others := rates.size - valid_count - _count(filled)):
            return valid, None, None
        coded = is_any(rates, tuple(variable.missing_codes))
        self.coded += (coded_count := _count(coded))
        return valid, coded, None if coded_count == others else ~(valid | coded | filled)


@dataclass
class Scan:
    illegal: Places = field(default_factory=Places)
    doubtful: Places = field(default_factory=Places)
    """Legal, yet worth a warning: a missing coordinate, an extreme rate, a spare bit, more days than the month has."""
    foreign: Places = field(default_factory=Places)
    """Cells that hold one of the variable's `doubtful_codes`."""
    polar: Places = field(default_factory=Places)
    """Rates beyond 60°, in a version that has none."""
    unwritten: str | None = None
    """What cells that were never stored read as, unless that is a missing value."""
    is_swapped: bool = False
    """Whether many cells are wrong, and none is with its bytes swapped."""
    rain: Rain | None = None
    pattern: Pattern | None = None
    bits: int = 0
    """Every bit of satelliteInfoFlag that is set in some cell."""
    has_old_codes: bool = False
    """Whether satelliteInfoFlag has the negative values that old versions gave a meaning."""


def is_rain(rates: NDArray[Any]) -> Mask:
    """Which cells hold a rate, be it zero."""
    return (rates >= 0) & (rates < np.inf)


def differ(one: NDArray[np.float32], other: NDArray[np.float32]) -> Mask:
    """Where two forms disagree by more than text rounds. Missing codes are equal, and illegal values are skipped."""
    has_one, has_other = is_rain(one), is_rain(other)
    with np.errstate(invalid="ignore"):
        wrong: Mask = has_one & has_other & (np.abs(one - other) > ROUNDING * 1.01)
    if (has_one != has_other).any():
        wrong |= (has_one & is_any(other, ALL_CODES)) | (has_other & is_any(one, ALL_CODES))
    return wrong


def scan_variable(read: Callable[[], Blocks], variable: Variable, order: Order, *, days: int, has_poles: bool) -> Scan:
    """`read` is called a second time only to try the other byte order on cells that make no sense."""
    scan = _scan(read(), variable, order, days, has_poles)
    if scan.illegal.count + scan.doubtful.count >= _MANY:
        other = _scan(((top, block.byteswap()) for top, block in read()), variable, order, days, has_poles)
        scan.is_swapped = scan.illegal.count > 0 and not (other.illegal.count or other.doubtful.count)
    return scan


def _scan(blocks: Blocks, variable: Variable, order: Order, days: int, has_poles: bool) -> Scan:
    scan = Scan(rain=Rain() if variable.is_rate else None)
    scan.pattern = Pattern(order) if variable.is_rate or order is Order.FLAT else None
    centres = order.turn(grid.centres(variable.name)) if variable.name in COORDINATES else None
    most = {OBSERVED_DAYS.name: days, SAMPLE_COUNT.name: 24 * days}.get(variable.name)
    for top, stored in blocks:
        block = as_documented(stored)
        if scan.pattern:
            scan.pattern.add(block, top)
        if centres is not None:
            _check_centres(scan, block, top, centres[top : top + len(block)])
        elif scan.rain:
            _check_rates(scan, variable, block, top, order, has_poles)
        elif variable.bits is not None:
            _check_counts(scan, variable, block, top, variable.bits)
        elif variable.name == SATELLITE_FLAG.name:
            _check_sensors(scan, variable, block, top)
        else:
            _check_range(scan, variable, block, top)
            if most:
                scan.doubtful.add((block > most) & (block <= variable.maximum), block, top)
    return scan


def as_documented(block: NDArray[Any]) -> NDArray[Any]:
    """-9999.9 is another number in each width of float."""
    if block.dtype.kind != "f" or block.dtype == np.float32:
        return block
    with np.errstate(over="ignore", invalid="ignore"):
        return block.astype(np.float32)


def _check_centres(scan: Scan, block: NDArray[Any], top: int, centres: NDArray[np.float32]) -> None:
    if np.array_equal(block, centres):
        return
    with np.errstate(invalid="ignore"):
        wrong = ~(np.abs(block - centres) <= grid.TOLERANCE)
    if wrong.any():
        filled = block == np.float32(FLOAT_FILL)
        scan.doubtful.add(filled, block, top)
        scan.illegal.add(wrong & ~filled, block, top)


def _check_rates(scan: Scan, variable: Variable, block: NDArray[Any], top: int, order: Order, has_poles: bool) -> None:
    rain = scan.rain
    assert rain
    valid, coded, illegal = rain.add(block, variable)
    within_60 = _count(order.within_60(valid, top))
    rain.valid_within_60 += within_60
    if coded is not None:
        rain.coded_within_60 += _count(order.within_60(coded, top))
    if illegal is not None:
        foreign = is_any(block, variable.doubtful_codes)
        scan.foreign.add(foreign, block, top)
        scan.illegal.add(illegal & ~foreign, block, top)
    if rain.statistics.maximum > HEAVIEST_PLAUSIBLE:
        scan.doubtful.add(valid & (block > HEAVIEST_PLAUSIBLE), block, top)
    if not has_poles and _count(valid) > within_60:
        order.within_60(valid, top)[:] = False
        scan.polar.add(valid, block, top)


def _check_counts(scan: Scan, variable: Variable, block: NDArray[Any], top: int, allowed: int) -> None:
    if (bits := _bits(block)) & ~allowed or (bits > MOST_OROGRAPHIC and block.max() > MOST_OROGRAPHIC):
        wrong = (block.astype(np.int64) & ~allowed) != 0
        scan.illegal.add(wrong & ~is_any(block, variable.missing), block, top)
        scan.doubtful.add(~wrong & (block > MOST_OROGRAPHIC), block, top)


def _check_range(scan: Scan, variable: Variable, block: NDArray[Any], top: int) -> None:
    low, high = block.min().item(), block.max().item()  # both NaN if any cell is
    is_finite = math.isfinite(low) and math.isfinite(high)
    if is_finite and variable.minimum <= low and high <= variable.maximum:
        return
    wrong = block < variable.minimum
    if not high <= variable.maximum:
        wrong |= block > variable.maximum
    if not is_finite:
        wrong |= ~np.isfinite(block)
    scan.illegal.add(wrong & ~is_any(block, (*variable.classes, *variable.missing)), block, top)


def _check_sensors(scan: Scan, variable: Variable, block: NDArray[Any], top: int) -> None:
    if (bits := _bits(block)) < 0:
        is_negative = (block < 0) & (block != variable.fill)
        if variable.minimum == 0:
            scan.illegal.add(is_negative, block, top)
        else:
            scan.has_old_codes |= bool(is_negative.any())
        bits = _bits(np.maximum(block, 0))
    scan.bits |= bits
    if bits >> len(SENSORS):
        scan.doubtful.add(block >= 1 << len(SENSORS), block, top)


def _bits(block: NDArray[Any]) -> int:
    """Those set in any cell. The result is negative if any cell is."""
    return int(np.bitwise_or.reduce(block, axis=None))


def _count(mask: Mask) -> int:
    """numpy counts a contiguous copy far sooner than a strided view."""
    return int(np.count_nonzero(np.ascontiguousarray(mask)))


def is_any(block: NDArray[Any], codes: tuple[float, ...]) -> Mask:
    found = block == codes[0] if codes else np.zeros(block.shape, np.bool_)
    for code in codes[1:]:
        found |= block == code
    return found
