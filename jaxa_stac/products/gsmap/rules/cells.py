"""The cells of the HDF5 form."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from jaxa_stac.conformance.rules import ERROR, WARNING, Mismatch, RuleSet
from jaxa_stac.formats.statistics import Places
from jaxa_stac.products.gsmap.facts import Granule
from jaxa_stac.products.gsmap.names import HDF5
from jaxa_stac.products.gsmap.rules.metadata import at
from jaxa_stac.products.gsmap.spec import grid
from jaxa_stac.products.gsmap.spec.documents import POLE_TO_POLE
from jaxa_stac.products.gsmap.spec.periods import Kind, clauses
from jaxa_stac.products.gsmap.spec.variables import (
    COORDINATES,
    HEAVIEST_PLAUSIBLE,
    LATITUDE,
    OBSERVED_DAYS,
    RATES,
    SATELLITE_FLAG,
    SENSORS,
    TABLES,
    VARIABLES,
    codes_clause,
)

rules: RuleSet[Granule] = RuleSet()
CODES = tuple(codes_clause(kind) for kind in Kind)
DATA = tuple(dict.fromkeys(each.name for kind in Kind for each in VARIABLES[kind] if each.name not in COORDINATES))
ALL_RATES = tuple(rate.name for kind in Kind for rate in RATES[kind])
UNCORRECTED = tuple(RATES[kind][0].name for kind in Kind)
_LEAST_TOLERANCE = 0.1


@rules.rule("gsmap.cells.range", ERROR, *CODES, *TABLES.values(), needs=(HDF5,), each=DATA)
def cells_are_legal(granule: Granule, name: str) -> Iterator[Mismatch]:
    """Every cell is in its variable's range, or is one of its codes. NaN and infinity are neither."""
    yield from _at(granule, name, granule.scans[name].illegal, granule.variables[name].legal)


@rules.rule("gsmap.cells.written", WARNING, *CODES, needs=(HDF5,), each=DATA)
def cells_were_written(granule: Granule, name: str) -> Iterator[Mismatch]:
    """No part of a variable was left unwritten, unless it reads as missing.

    HDF5 makes up such cells from the dataset's default, and a default of 0 looks like dry weather.
    """
    scan = granule.scans[name]
    if scan.unwritten is not None and not scan.illegal.count:
        found, clause = f"unwritten cells that read as {scan.unwritten}", codes_clause(granule.kind)
        yield Mismatch(granule.hdf5_name, granule.variables[name].path, "every cell stored", found, clause=clause)


@rules.rule("gsmap.cells.centres", ERROR, *CODES, needs=(HDF5,), each=COORDINATES)
def coordinates_are_centres(granule: Granule, name: str) -> Iterator[Mismatch]:
    """Latitude and Longitude are the centres of the 0.1° cells, ascending from the south-west, to 0.001°."""
    assert granule.hdf5.order
    wrong, centres = granule.scans[name].illegal, granule.hdf5.order.turn(grid.centres(name))
    expected = ", ".join(dict.fromkeys(f"{centres[row, column]:.2f}" for row, column, _ in wrong.first))
    is_mirrored = all(abs(value + centres[row, column]) < grid.TOLERANCE for row, column, value in wrong.first)
    for mismatch in _at(granule, name, wrong, expected):
        if is_mirrored and wrong.count == centres.size:
            direction = "north to south" if name == LATITUDE.name else "east to west"
            mismatch = replace(mismatch, message=f"{name} runs from {direction}: the map is flipped.")
        yield mismatch


@rules.rule("gsmap.cells.unplaced", WARNING, *CODES, needs=(HDF5,), each=COORDINATES)
def coordinates_are_not_missing(granule: Granule, name: str) -> Iterator[Mismatch]:
    """No Latitude or Longitude is the missing value. The document defines one, but the grid is fixed."""
    yield from _at(granule, name, granule.scans[name].doubtful, "the cell's centre")


@rules.rule("gsmap.cells.extreme", WARNING, *CODES, needs=(HDF5,), each=ALL_RATES)
def rates_are_plausible(granule: Granule, name: str) -> Iterator[Mismatch]:
    """No rate is above 1,000 mm/hr."""
    yield from _at(granule, name, granule.scans[name].doubtful, f"at most {HEAVIEST_PLAUSIBLE}")


@rules.rule("gsmap.cells.polar", WARNING, CODES[0], needs=(HDF5,), each=UNCORRECTED)
def old_versions_end_at_60(granule: Granule, name: str) -> Iterator[Mismatch]:
    """Before version 05 there is no rate beyond 60° S and 60° N. One there suggests that the axes are mixed up."""
    yield from _at(granule, name, granule.scans[name].polar, "a missing value")


@rules.rule("gsmap.cells.sensors", WARNING, CODES[0], needs=(HDF5, SATELLITE_FLAG.name))
def sensors_are_known(granule: Granule) -> Iterator[Mismatch]:
    """No spare bit of satelliteInfoFlag is set."""
    name = SATELLITE_FLAG.name
    yield from _at(granule, name, granule.scans[name].doubtful, f"bits 0 to {len(SENSORS) - 1}")


@rules.rule("gsmap.cells.days", WARNING, CODES[1], needs=(HDF5, OBSERVED_DAYS.name))
def observed_days_are_in_the_month(granule: Granule) -> Iterator[Mismatch]:
    """No cell was observed on more days than its month has."""
    yield from _at(granule, OBSERVED_DAYS.name, granule.scans[OBSERVED_DAYS.name].doubtful, f"at most {granule.days}")


@rules.rule("gsmap.coverage.ratio", WARNING, *clauses("table {}.2-4"), needs=(HDF5, "GSMaPInfo"), each=UNCORRECTED)
def coverage_is_that_of_the_rate(granule: Granule, name: str) -> Iterator[Mismatch]:
    """CoverageRatio is the percentage of valid cells between 60° S and 60° N.

    Sea ice and low temperature may count as valid or not, and from version 05 the whole globe may be meant.
    """
    scan, stated = granule.scans[name], granule.values.get("CoverageRatio")
    if stated is None or scan.rain is None:
        return
    rain, band, globe = scan.rain, (grid.WITHIN_60.stop - grid.WITHIN_60.start) * grid.NLON, grid.NLAT * grid.NLON
    shares = [rain.valid_within_60 / band, (rain.valid_within_60 + rain.coded_within_60) / band]
    if granule.edition >= POLE_TO_POLE:
        shares += [rain.statistics.valid / globe, (rain.statistics.valid + rain.coded) / globe]
    # Illegal cells have their own finding, and may have been valid when they were counted.
    tolerance = (_LEAST_TOLERANCE if "." in stated else 1) + 100 * scan.illegal.count / band
    if all(abs(100 * share - float(stated)) > tolerance for share in shares):
        yield at(granule, "GSMaPInfo", "CoverageRatio", f"{rain.coverage:.2f}, as counted in {name}", stated)


@rules.rule("gsmap.coverage.empty", WARNING, *clauses("table {}.2-1"), needs=(HDF5, "FileHeader"), each=UNCORRECTED)
def an_empty_granule_has_no_rate(granule: Granule, name: str) -> Iterator[Mismatch]:
    """A granule that calls itself EMPTY has no valid rate."""
    rain = granule.scans[name].rain
    if rain and rain.statistics.valid and granule.values.get("EmptyGranule") == "EMPTY":
        expected = f"NOT_EMPTY, as {rain.statistics.valid:,} cells are valid"
        yield at(granule, "FileHeader", "EmptyGranule", expected, "EMPTY")


def _at(granule: Granule, name: str, places: Places, expected: str) -> Iterator[Mismatch]:
    if places.count and (order := granule.hdf5.order):
        location = f"{granule.variables[name].path} at " + "; ".join(order.place(*each[:2]) for each in places.first)
        values = (str(np.float32(value) if isinstance(value, float) else value) for *_, value in places.first)
        found, clause = ", ".join(dict.fromkeys(values)), codes_clause(granule.kind)
        yield Mismatch(granule.hdf5_name, location, expected, found, count=places.count, clause=clause)
