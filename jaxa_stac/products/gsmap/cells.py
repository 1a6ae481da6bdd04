"""One pass over each variable, which learns all that the rules and the Item need of its cells."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.formats.hdf5 import Hdf5
from jaxa_stac.formats.hdf5_cells import read_rows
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


@dataclass
class Rain:
    """A rate, summed up. No missing code and no illegal value counts."""

    statistics: Statistics = field(default_factory=Statistics)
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
        valid, coded = is_rain(rates), _is_any(rates, tuple(RATE_CODES))
        valid_count, coded_count = np.count_nonzero(valid), np.count_nonzero(coded)
        # Most cells are dry, and those need only be counted.
        wet = rates[valid & (rates > 0)]
        self.statistics.add(wet)
        self.statistics.add_constant(0, int(valid_count) - wet.size)
        self.statistics.pixels += rates.size - int(valid_count)
        self.coded += int(coded_count)
        filled = rates == np.float32(FLOAT_FILL)
        is_legal = valid_count + coded_count + np.count_nonzero(filled) == rates.size
        return valid, coded, None if is_legal else ~(valid | coded | filled)


@dataclass
class Scan:
    illegal: Places = field(default_factory=Places)
    doubtful: Places = field(default_factory=Places)
    """Legal, yet worth a warning: a missing coordinate, an extreme rate, a spare bit, more days than the month has."""
    polar: Places = field(default_factory=Places)
    """Rates beyond 60°, in a version that has none."""
    rain: Rain | None = None
    bits: int = 0
    """Every bit of satelliteInfoFlag that is set in some cell."""


def is_rain(rates: NDArray[Any]) -> Mask:
    """Which cells hold a rate, be it zero."""
    return (rates >= 0) & (rates < np.inf)


def scan_variable(file: Hdf5, variable: Variable, order: Order, *, days: int, has_poles: bool) -> Scan:
    scan = Scan(rain=Rain() if variable.missing_codes else None)
    for top, stored in read_rows(file, variable.path):
        block = _as_documented(stored)
        if variable.name in COORDINATES:
            _check_centres(scan, block, top, order.turn(grid.centres(variable.name))[top : top + len(block)])
        elif scan.rain:
            _check_rates(scan, scan.rain, block, top, order, has_poles)
        else:
            low, high = block.min(), block.max()
            _check_range(scan, variable, block, top, low, high)
            if variable.name == SATELLITE_FLAG.name and high > 0:
                _check_sensors(scan, block, top, low)
            if variable.name == OBSERVED_DAYS.name and high > days:
                scan.doubtful.add(block > days, block, top)
    return scan


def read_rates(file: Hdf5, variable: Variable, order: Order) -> NDArray[np.float32]:
    """A whole variable as latitude × longitude, from the south-west."""
    rates = np.empty(order.value, np.float32)
    for top, block in read_rows(file, variable.path):
        rates[top : top + len(block)] = _as_documented(block)
    return order.turn(rates)


def _as_documented(block: NDArray[Any]) -> NDArray[Any]:
    """-9999.9 is another number in each width of float."""
    with np.errstate(over="ignore", invalid="ignore"):
        return block.astype(np.float32, copy=False) if block.dtype.kind == "f" else block


def _check_centres(scan: Scan, block: NDArray[Any], top: int, centres: NDArray[np.float32]) -> None:
    if (block == centres).all():
        return
    with np.errstate(invalid="ignore"):
        wrong = ~(np.abs(block - centres) <= grid.TOLERANCE)
    if wrong.any():
        filled = block == np.float32(FLOAT_FILL)
        scan.doubtful.add(filled, block, top)
        scan.illegal.add(wrong & ~filled, block, top)


def _check_rates(scan: Scan, rain: Rain, block: NDArray[Any], top: int, order: Order, has_poles: bool) -> None:
    valid, coded, illegal = rain.add(block)
    within_60 = int(np.count_nonzero(order.within_60(valid, top)))
    rain.valid_within_60 += within_60
    if coded.any():
        rain.coded_within_60 += int(np.count_nonzero(order.within_60(coded, top)))
    if illegal is not None:
        scan.illegal.add(illegal, block, top)
    if rain.statistics.maximum > HEAVIEST_PLAUSIBLE:
        scan.doubtful.add(valid & (block > HEAVIEST_PLAUSIBLE), block, top)
    if not has_poles and np.count_nonzero(valid) > within_60:
        order.within_60(valid, top)[:] = False
        scan.polar.add(valid, block, top)


def _check_range(scan: Scan, variable: Variable, block: NDArray[Any], top: int, low: Any, high: Any) -> None:
    """`low` and `high` are the block's extremes, which are NaN if any cell is."""
    is_finite = math.isfinite(low) and math.isfinite(high)
    if variable.bits is not None:
        if not int(np.bitwise_or.reduce(block, axis=None)) & ~variable.bits:
            return
        wrong = (block.astype(np.int64) & ~variable.bits) != 0
    elif is_finite and variable.minimum <= low and high <= variable.maximum:
        return
    else:
        wrong = block < variable.minimum
        if not high <= variable.maximum:
            wrong |= block > variable.maximum
        if not is_finite:
            wrong |= ~np.isfinite(block)
    wrong &= ~_is_any(block, (*variable.classes, *variable.missing))
    scan.illegal.add(wrong, block, top)


def _check_sensors(scan: Scan, block: NDArray[Any], top: int, low: Any) -> None:
    flags = block if low >= 0 else np.maximum(block, 0)
    bits = int(np.bitwise_or.reduce(flags, axis=None))
    scan.bits |= bits
    if bits >> len(SENSORS):
        scan.doubtful.add(flags >= 1 << len(SENSORS), block, top)


def _is_any(block: NDArray[Any], codes: tuple[float, ...]) -> Mask:
    found = np.zeros(block.shape, np.bool_) if not codes else block == codes[0]
    for code in codes[1:]:
        found |= block == code
    return found
