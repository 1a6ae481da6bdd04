"""Whether a whole grid, in any form, could be the Earth's weather."""

from collections.abc import Iterator

import numpy as np

from jaxa_stac.conformance.rules import ERROR, WARNING, Mismatch, RuleSet
from jaxa_stac.products.gsmap.cells import Scan
from jaxa_stac.products.gsmap.facts import FLAT, RATES_PART, Granule
from jaxa_stac.products.gsmap.fingerprint import pixel_hash
from jaxa_stac.products.gsmap.names import HDF5
from jaxa_stac.products.gsmap.pattern import is_stored_by_meridian, turn_between
from jaxa_stac.products.gsmap.rules.cells import ALL_RATES, CODES
from jaxa_stac.products.gsmap.spec import flat
from jaxa_stac.products.gsmap.spec.periods import Kind, clauses
from jaxa_stac.products.gsmap.spec.variables import (
    HEAVIEST_MEAN,
    RELIABILITY_FLAG,
    SAMPLE_COUNT,
    SATELLITE_FLAG,
    TIME_FLAG,
)

rules: RuleSet[Granule] = RuleSet()
CLAUSES = (*CODES, flat.GRID)
_FLAGS = (SATELLITE_FLAG.name, TIME_FLAG.name, RELIABILITY_FLAG.name)
_FEWEST_CELLS = 1_000_000
"""A quarter of the grid always has both rain and dry weather."""


@rules.rule("gsmap.rain.blank", ERROR, *CLAUSES, each=ALL_RATES, real=True, split_from="gsmap.cells.written")
def rain_is_not_blanked(granule: Granule, name: str) -> Iterator[Mismatch]:
    """A rate is not one value everywhere, has no cell that was never written, and has no band of nothing but 0.

    A band is 3° of latitude right round the globe, or 10° of longitude from 60° S to 60° N. In real hours, every
    single row of cells has rain.
    """
    scan = granule.scans[name]
    assert scan.rain
    if _is_unapplied(granule, name) or scan.illegal.count:
        return
    if scan.unwritten is not None:
        yield _of(granule, name, "every cell stored", f"unwritten cells that read as {scan.unwritten}")
    elif _is_constant(scan):
        value = scan.rain.statistics.maximum
        message = f"Every rate is {value:g}." if value else "It rains nowhere on the globe: every rate is 0."
        yield _of(granule, name, "rain in some cells", f"{value:g} in all {scan.rain.statistics.valid:,}", message)
    elif scan.pattern and scan.pattern.blank_band and not _is_sparse(granule, scan):
        message = f"Every cell from {scan.pattern.blank_band} is 0: that part of the grid was blanked."
        yield _of(granule, name, "some rain in every band", "none", message)


@rules.rule("gsmap.rain.sparse", WARNING, *CODES, each=ALL_RATES)
def rain_is_widespread(granule: Granule, name: str) -> Iterator[Mismatch]:
    """The rain is not just a few patches, with dry bands of both latitude and longitude between them.

    No real globe is like that, but made-up data may be, and nothing shows that any was lost.
    """
    scan = granule.scans[name]
    if _is_sparse(granule, scan) and not (_is_constant(scan) or scan.illegal.count or scan.unwritten):
        assert scan.pattern
        yield _of(granule, name, "some rain in every band", f"none from {scan.pattern.blank_band}")


@rules.rule("gsmap.rain.mean", ERROR, *CLAUSES, each=ALL_RATES, real=True, split_from="gsmap.cells.extreme")
def rates_are_rates(granule: Granule, name: str) -> Iterator[Mismatch]:
    """The mean over the globe is at most 5 mm/hr for an hour, and 1 mm/hr for a day or a month.

    It is really about 0.11. A higher one means totals stored as rates, or cells that are no rates at all.
    """
    scan, period = granule.scans[name], granule.identity.period
    if granule.is_too_wet(name) and scan.rain and not (scan.is_swapped or _is_constant(scan)):
        mean, most = scan.rain.statistics.mean, HEAVIEST_MEAN[granule.kind]
        message = f"The mean over the globe is {mean:.3g} mm/hr, where the Earth has about 0.11."
        if period and granule.kind is not Kind.HOURLY and mean <= most * len(period.hours):
            message += " The cells seem to be totals, and should be rates."
        yield _of(granule, name, f"a mean of at most {most}", f"{mean:.3g}", message)


@rules.rule("gsmap.rain.missing", WARNING, *CLAUSES, each=ALL_RATES, real=True)
def some_rate_is_valid(granule: Granule, name: str) -> Iterator[Mismatch]:
    """A rate is not missing in every cell, unless the metadata says why."""
    scan, plain = granule.scans[name], granule.rain(0)
    if granule.role == HDF5 and not (plain and plain.statistics.valid):
        return  # the rules about its metadata judge that
    if scan.rain and not (scan.rain.statistics.valid or scan.illegal.count or _is_unapplied(granule, name)):
        yield _of(granule, name, "a rate in some cells", "missing in all")


@rules.rule("gsmap.rain.turned", ERROR, *CODES, needs=(RATES_PART,))
def rates_lie_the_same_way(granule: Granule) -> Iterator[Mismatch]:
    """The two rates of a file are not flipped, mirrored or shifted against each other."""
    scans = (granule.scans.get(rate.name) for rate in granule.rates)
    samples = [scan.pattern.sample for scan in scans if scan and scan.pattern and not scan.illegal.count]
    if len(samples) == 2 and (turn := turn_between(*samples)):
        plain, gauge = (rate.name for rate in granule.rates)
        message = f"One of {plain} and {gauge} is {turn}: only then does it rain in the same places in both."
        yield _of(granule, plain, None, None, message)


@rules.rule("gsmap.rain.transposed", ERROR, flat.GRID, needs=(FLAT,), each=ALL_RATES, real=True)
def flat_rows_are_parallels(granule: Granule, name: str) -> Iterator[Mismatch]:
    """A flat rate is not stored meridian by meridian, which makes its rain repeat every 120° of longitude."""
    scan = granule.scans[name]
    if scan.pattern and not scan.illegal.count and is_stored_by_meridian(scan.pattern.sample):
        message = "The grid is transposed: it is stored meridian by meridian, and should be parallel by parallel."
        yield _of(granule, name, None, None, message)


@rules.rule("gsmap.rain.uncorrected", ERROR, *clauses("table {}.2-4"), needs=(HDF5, RATES_PART))
def a_corrected_rate_differs(granule: Granule) -> Iterator[Mismatch]:
    """Where the metadata says that gauges corrected the rate, the two rates are not equal in every cell."""
    hashes = [pixel_hash(granule, column) for column in (0, 1)]
    if granule.gauge_days and hashes[0] and hashes[0] == hashes[1]:
        plain, gauge = (rate.name for rate in granule.rates)
        yield _of(granule, gauge, "a rate that gauges corrected", f"a copy of {plain}")


@rules.rule("gsmap.flags.blank", ERROR, *flat.CLAUSES, needs=(FLAT,), each=(*_FLAGS[:2], SAMPLE_COUNT.name))
def flags_are_not_blanked(granule: Granule, name: str) -> Iterator[Mismatch]:
    """Flat flags have no band of nothing but 0, and a month's count is not 0 where it rained.

    A satellite flag of 0 means no observation, so there only a band of latitude counts, in an hour with infrared.
    """
    scan = granule.scans[name]
    if not scan.pattern or scan.illegal.count:
        return
    if name == SATELLITE_FLAG.name and not (scan.bits & 1 and scan.pattern.blank_parallels):
        return
    if name == SAMPLE_COUNT.name:
        rates, counts = granule.flat_grids
        if (unobserved := int(np.count_nonzero((rates > 0) & (counts <= 0)))) > 1000:
            yield _of(granule, name, "a count wherever it rained", f"none in {unobserved:,} such cells")
    elif band := scan.pattern.blank_band:
        yield _of(granule, name, None, None, f"Every cell from {band} is 0: that part of the grid was blanked.")


@rules.rule("gsmap.flags.constant", WARNING, *flat.CLAUSES, needs=(FLAT,), each=_FLAGS)
def flags_vary(granule: Granule, name: str) -> Iterator[Mismatch]:
    """A file of flags is not one value everywhere, as only an hour without microwave observations could be."""
    scan, cells = granule.scans[name], granule.flat_grids
    is_blank_time = name == TIME_FLAG.name and cells.flat[0] == 0
    if not (scan.illegal.count or is_blank_time) and cells.min() == cells.max():
        yield _of(granule, name, "values that vary", f"{cells.flat[0]:g} in every cell")


def _is_constant(scan: Scan) -> bool:
    assert scan.rain
    return scan.rain.statistics.valid >= _FEWEST_CELLS and scan.rain.statistics.minimum == scan.rain.statistics.maximum


def _is_sparse(granule: Granule, scan: Scan) -> bool:
    """Flat binary has no checksum once it is unpacked, so there a blank band is far likelier to be damage."""
    return granule.flat is None and scan.pattern is not None and scan.pattern.is_sparse


def _is_unapplied(granule: Granule, name: str) -> bool:
    """No document says what the gauge-corrected rate holds where no gauge corrected it."""
    return name == granule.rates[1].name and granule.gauge_days == 0


def _of(granule: Granule, name: str, expected: str | None, found: str | None, message: str | None = None) -> Mismatch:
    return Mismatch(granule.name, granule.variables[name].path, expected, found, message, clause=granule.clause())
