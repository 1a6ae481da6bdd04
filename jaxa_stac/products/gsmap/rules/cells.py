"""Each cell of a whole grid, in any form."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from jaxa_stac.conformance.rules import ERROR, WARNING, Mismatch, RuleSet
from jaxa_stac.formats.statistics import Places
from jaxa_stac.products.gsmap.facts import Granule
from jaxa_stac.products.gsmap.names import HDF5
from jaxa_stac.products.gsmap.spec import flat, grid
from jaxa_stac.products.gsmap.spec.periods import Kind, clauses
from jaxa_stac.products.gsmap.spec.variables import (
    COORDINATES,
    HEAVIEST_PLAUSIBLE,
    LATITUDE,
    MOST_OROGRAPHIC,
    OBSERVED_DAYS,
    OROGRAPHIC_FLAG,
    RATES,
    SAMPLE_COUNT,
    SATELLITE_FLAG,
    SENSORS,
    TABLES,
    VARIABLES,
)

rules: RuleSet[Granule] = RuleSet()
CODES = clauses("section {}.2.2.1")
_NAMES = dict.fromkeys(each.name for kind in Kind for each in (*VARIABLES[kind], SAMPLE_COUNT))
DATA = tuple(name for name in _NAMES if name not in COORDINATES)
ALL_RATES = tuple(rate.name for kind in Kind for rate in RATES[kind])
UNCORRECTED = tuple(RATES[kind][0].name for kind in Kind)


@rules.rule("gsmap.cells.range", ERROR, *CODES, *TABLES.values(), *flat.CLAUSES, each=DATA, real=True)
def cells_are_legal(granule: Granule, name: str) -> Iterator[Mismatch]:
    """Every cell is in its variable's range, or is one of its form's own codes. NaN and infinity are neither.

    Where swapping the bytes makes every cell legal, the finding says so.
    """
    scan, variable = granule.scans[name], granule.variables[name]
    for mismatch in _at(granule, name, scan.illegal, variable.legal):
        if scan.is_swapped:
            mismatch = replace(mismatch, message=f"The bytes of {variable.path} are swapped: each cell's are reversed.")
        yield mismatch


@rules.rule("gsmap.cells.codes", WARNING, *flat.CLAUSES, each=ALL_RATES)
def codes_are_the_forms_own(granule: Granule, name: str) -> Iterator[Mismatch]:
    """Where no document gives a form's missing codes, it has none but those of the form most like it.

    Another form's code is counted as missing all the same.
    """
    yield from _at(granule, name, granule.scans[name].foreign, granule.variables[name].legal)


@rules.rule(
    "gsmap.cells.written", WARNING, *CODES, needs=(HDF5,), each=[each for each in DATA if each not in ALL_RATES]
)
def cells_were_written(granule: Granule, name: str) -> Iterator[Mismatch]:
    """No part of a flag or a count was left unwritten, unless it reads as missing.

    HDF5 makes up such cells from the dataset's default.
    """
    scan = granule.scans[name]
    if scan.unwritten is not None and not scan.illegal.count:
        found = f"unwritten cells that read as {scan.unwritten}"
        yield Mismatch(granule.name, granule.variables[name].path, "every cell stored", found, clause=granule.clause())


@rules.rule("gsmap.cells.centres", ERROR, *CODES, each=COORDINATES)
def coordinates_are_centres(granule: Granule, name: str) -> Iterator[Mismatch]:
    """Latitude and Longitude are the centres of the 0.1° cells, ascending from the south-west, to 0.001°."""
    assert granule.order
    wrong, centres = granule.scans[name].illegal, granule.order.turn(grid.centres(name))
    expected = ", ".join(dict.fromkeys(f"{centres[row, column]:.2f}" for row, column, _ in wrong.first))
    is_mirrored = all(abs(value + centres[row, column]) < grid.TOLERANCE for row, column, value in wrong.first)
    for mismatch in _at(granule, name, wrong, expected):
        if is_mirrored and wrong.count == centres.size:
            direction = "north to south" if name == LATITUDE.name else "east to west"
            mismatch = replace(mismatch, message=f"{name} runs from {direction}: the map is flipped.")
        yield mismatch


@rules.rule("gsmap.cells.unplaced", WARNING, *CODES, each=COORDINATES)
def coordinates_are_not_missing(granule: Granule, name: str) -> Iterator[Mismatch]:
    """No Latitude or Longitude is the missing value. The document defines one, but the grid is fixed."""
    yield from _doubts(granule, name, "the cell's centre")


@rules.rule("gsmap.cells.extreme", WARNING, *CODES, *flat.CLAUSES, each=ALL_RATES, real=True)
def rates_are_plausible(granule: Granule, name: str) -> Iterator[Mismatch]:
    """No rate is above 1,000 mm/hr."""
    if not granule.is_too_wet(name):
        yield from _doubts(granule, name, f"at most {HEAVIEST_PLAUSIBLE}")


@rules.rule("gsmap.cells.polar", WARNING, CODES[0], needs=(HDF5,), each=UNCORRECTED)
def old_versions_end_at_60(granule: Granule, name: str) -> Iterator[Mismatch]:
    """Before version 05 there is no rate beyond 60° S and 60° N. One there suggests that the axes are mixed up."""
    if not granule.scans[name].is_swapped:
        yield from _at(granule, name, granule.scans[name].polar, "a missing value")


@rules.rule(
    "gsmap.cells.sensors", WARNING, CODES[0], flat.clause(Kind.HOURLY, flat.SATELLITES), needs=[SATELLITE_FLAG.name]
)
def sensors_are_known(granule: Granule) -> Iterator[Mismatch]:
    """No spare bit of the satellite flags is set."""
    yield from _doubts(granule, SATELLITE_FLAG.name, f"bits 0 to {len(SENSORS) - 1}")


@rules.rule("gsmap.cells.orographic", WARNING, TABLES[Kind.HOURLY], needs=(HDF5, OROGRAPHIC_FLAG.name))
def orographic_counts_are_few(granule: Granule) -> Iterator[Mismatch]:
    """No orographicRainFlag is above 1024, though its three counts have room for more."""
    yield from _doubts(granule, OROGRAPHIC_FLAG.name, f"at most {MOST_OROGRAPHIC}")


@rules.rule("gsmap.cells.days", WARNING, CODES[1], each=(OBSERVED_DAYS.name, SAMPLE_COUNT.name))
def observed_days_are_in_the_month(granule: Granule, name: str) -> Iterator[Mismatch]:
    """No cell was observed on more days, or in more hours, than its month has."""
    yield from _doubts(granule, name, f"at most {granule.days * (24 if name == SAMPLE_COUNT.name else 1)}")


def _doubts(granule: Granule, name: str, expected: str) -> Iterator[Mismatch]:
    if not granule.scans[name].is_swapped:
        yield from _at(granule, name, granule.scans[name].doubtful, expected)


def _at(granule: Granule, name: str, places: Places, expected: str) -> Iterator[Mismatch]:
    if places.count and (order := granule.order):
        location = f"{granule.variables[name].path} at " + "; ".join(order.place(*each[:2]) for each in places.first)
        values = (str(np.float32(value) if isinstance(value, float) else value) for *_, value in places.first)
        found = ", ".join(dict.fromkeys(values))
        yield Mismatch(granule.name, location, expected, found, count=places.count, clause=granule.clause())
