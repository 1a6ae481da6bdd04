"""One pass over each variable, which learns all that the rules and the Item need of its cells."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.formats.hdf5 import Hdf5
from jaxa_stac.formats.hdf5_cells import read_rows, unwritten_value
from jaxa_stac.formats.statistics import Places, Statistics
from jaxa_stac.products.gsmap.spec import grid
from jaxa_stac.products.gsmap.spec.grid import Order
from jaxa_stac.products.gsmap.spec.variables import (
    COORDINATES,
    FLOAT_FILL,
    HEAVIEST_PLAUSIBLE,
    OBSERVED_DAYS,
    RATE_CODES,
    SATELLITE_FLAG,
    SENSORS,
    Variable,
)

Mask = NDArray[np.bool_]
NODATA = -9999.0
"""Stands for every missing code in a raster that we make. Unlike -9999.9, float32 and JSON agree on it."""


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
        return 100 * self.valid_within_60 / ((grid.WITHIN_60.stop - grid.WITHIN_60.start) * grid.NLON)

    def add(self, rates: NDArray[Any]) -> tuple[Mask, Mask, Mask | None]:
        """Returns which cells are valid, which are coded, and which are illegal if any is."""
        high = rates.max(initial=0)  # NaN if any cell is
        valid, coded = rates >= 0 if high < np.inf else is_rain(rates), _is_any(rates, tuple(RATE_CODES))
        valid_count, coded_count = _count(valid), _count(coded)
        # Most cells are dry, and those need only be counted.
        wet = rates[:0] if high == 0 else rates[rates > 0 if high < np.inf else valid & (rates > 0)]
        self.statistics.add(wet)
        self.statistics.add_constant(0, valid_count - wet.size)
        self.statistics.pixels += rates.size - valid_count
        self.coded += coded_count
        filled = rates == np.float32(FLOAT_FILL)
        is_legal = valid_count + coded_count + _count(filled) == rates.size
        return valid, coded, None if is_legal else ~(valid | coded | filled)


@dataclass
class Scan:
    illegal: Places = field(default_factory=Places)
    doubtful: Places = field(default_factory=Places)
    """Legal, yet worth a warning: a missing coordinate, an extreme rate, a spare bit, more days than the month has."""
    polar: Places = field(default_factory=Places)
    """Rates beyond 60°, in a version that has none."""
    unwritten: str | None = None
    """What cells that were never stored read as, unless that is a missing value."""
    rain: Rain | None = None
    bits: int = 0
    """Every bit of satelliteInfoFlag that is set in some cell."""


def is_rain(rates: NDArray[Any]) -> Mask:
    """Which cells hold a rate, be it zero."""
    return (rates >= 0) & (rates < np.inf)


def scan_variable(file: Hdf5, variable: Variable, order: Order, *, days: int, has_poles: bool) -> Scan:
    scan = Scan(rain=Rain() if variable.missing_codes else None)
    centres = order.turn(grid.centres(variable.name)) if variable.name in COORDINATES else None
    for top, stored in read_rows(file, variable.path):
        block = _as_documented(stored)
        if centres is not None:
            _check_centres(scan, block, top, centres[top : top + len(block)])
        elif scan.rain:
            _check_rates(scan, scan.rain, block, top, order, has_poles)
        elif variable.bits is not None:
            if _bits(block) & ~variable.bits:
                wrong = (block.astype(np.int64) & ~variable.bits) != 0
                scan.illegal.add(wrong & ~_is_any(block, variable.missing), block, top)
        elif variable.name == SATELLITE_FLAG.name:
            _check_sensors(scan, variable, block, top)
        else:
            _check_range(scan, variable, block, top)
            if variable.name == OBSERVED_DAYS.name:
                scan.doubtful.add(block > days, block, top)
    value = unwritten_value(file, variable.path)
    if value is not None and not _is_any(_as_documented(np.array([value])), variable.missing).any():
        scan.unwritten = str(value)
    return scan


def read_rates(file: Hdf5, variable: Variable, order: Order) -> NDArray[np.float32]:
    """A whole variable as latitude × longitude, from the south-west."""
    rates = np.empty(order.value, np.float32)
    for top, block in read_rows(file, variable.path):
        rates[top : top + len(block)] = _as_documented(block)
    return order.turn(rates)


def _as_documented(block: NDArray[Any]) -> NDArray[Any]:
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


def _check_rates(scan: Scan, rain: Rain, block: NDArray[Any], top: int, order: Order, has_poles: bool) -> None:
    valid, coded, illegal = rain.add(block)
    within_60 = _count(order.within_60(valid, top))
    rain.valid_within_60 += within_60
    rain.coded_within_60 += _count(order.within_60(coded, top))
    if illegal is not None:
        scan.illegal.add(illegal, block, top)
    if rain.statistics.maximum > HEAVIEST_PLAUSIBLE:
        scan.doubtful.add(valid & (block > HEAVIEST_PLAUSIBLE), block, top)
    if not has_poles and _count(valid) > within_60:
        order.within_60(valid, top)[:] = False
        scan.polar.add(valid, block, top)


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
    scan.illegal.add(wrong & ~_is_any(block, (*variable.classes, *variable.missing)), block, top)


def _check_sensors(scan: Scan, variable: Variable, block: NDArray[Any], top: int) -> None:
    if (bits := _bits(block)) < 0:
        is_negative = block < 0
        if variable.minimum == 0:
            scan.illegal.add(is_negative & (block != variable.fill), block, top)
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


def _is_any(block: NDArray[Any], codes: tuple[float, ...]) -> Mask:
    found = block == codes[0] if codes else np.zeros(block.shape, np.bool_)
    for code in codes[1:]:
        found |= block == code
    return found
