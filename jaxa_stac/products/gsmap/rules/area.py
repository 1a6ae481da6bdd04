"""The area CSV. Its rows are checked as those of the text form are."""

from collections.abc import Iterator

import numpy as np

from jaxa_stac.conformance.rules import ERROR, WARNING, Mismatch, RuleSet
from jaxa_stac.products.gsmap.facts import ROWS, Granule
from jaxa_stac.products.gsmap.names import CSV
from jaxa_stac.products.gsmap.rules.text import at_lines, is_all_read, listing_of, table_of
from jaxa_stac.products.gsmap.spec import areas, grid
from jaxa_stac.products.gsmap.spec.periods import Kind

rules: RuleSet[Granule] = RuleSet()
CLAUSES = tuple(areas.CLAUSES.values())
_MARGIN, _GROSS = 0.11, 1.01
"""In degrees. JAXA's example begins one cell outside its area."""
_LEAST_TOTAL = 5
_MANY_CELLS = 1000


@rules.rule("gsmap.area.header", WARNING, *CLAUSES, needs=(CSV,))
def header_names_the_columns(granule: Granule) -> Iterator[Mismatch]:
    """The first line names `Lat`, `Lon`, `RainRate` and perhaps `Gauge-calibratedRain`, with any blanks around them."""
    header = table_of(granule).header
    if tuple("".join((header or "").split()).split(",")) not in (areas.COLUMNS, areas.COLUMNS[:3]):
        yield _of(granule, "line 1", areas.HEADER.strip(), "no header" if header is None else header or "blank")


@rules.rule("gsmap.area.box", ERROR, *CLAUSES, needs=(CSV, ROWS))
def rows_fill_the_area(granule: Granule) -> Iterator[Mismatch]:
    """No cell is more than 1° outside the area that the name gives, and the rows do not stop more than 1° short of it.

    A file that leaves out many cells within its own box may be meant to, and is not taken for cut short.
    """
    if _is_grossly_off(granule):
        is_cut = _misfit(granule)[0] <= _GROSS
        cause = "is truncated: its rows stop short of" if is_cut else "has cells outside"
        yield _box(granule, f"{granule.name} {cause} {granule.identity.area}.")


@rules.rule("gsmap.area.edges", WARNING, *CLAUSES, needs=(CSV, ROWS))
def rows_reach_the_edges(granule: Granule) -> Iterator[Mismatch]:
    """The rows reach each edge of the area to within a cell, and the last meridian is as long as the one before it."""
    listing = listing_of(granule)
    if not is_all_read(granule) or _is_grossly_off(granule):
        return
    listed = listing.lines[listing.window] > 0
    if max(_misfit(granule)) > _MARGIN:
        yield _box(granule, None)
    elif _is_dense(granule) and np.count_nonzero(listed[:, -1]) < np.count_nonzero(listed[:, -2]):
        last = int(listing.lines[listing.window].max())
        message = f"The rows break off at {listing.place(last)}, so {granule.name} may be truncated."
        yield _of(granule, f"after line {last}", None, None, message)


@rules.rule("gsmap.area.codes", WARNING, *CLAUSES, needs=(CSV, ROWS))
def the_missing_code_is_the_forms_own(granule: Granule) -> Iterator[Mismatch]:
    """The only missing code is -999.9. That of another form of GSMaP is counted as missing all the same."""
    listing = listing_of(granule)
    for variable, lines in zip(listing.variables, listing.foreign, strict=False):
        yield from at_lines(granule, lines, variable.legal, variable.path)


@rules.rule("gsmap.area.rain", ERROR, *CLAUSES, needs=(CSV, ROWS))
def values_are_weather(granule: Granule) -> Iterator[Mismatch]:
    """It does not rain equally in every cell, and a month's values are totals: some cell has 5 mm or more."""
    for variable, rain in zip(granule.rates, listing_of(granule).rain, strict=False):
        low, high = rain.statistics.minimum, rain.statistics.maximum
        if rain.statistics.valid < _MANY_CELLS or _is_grossly_off(granule):
            continue
        if low == high > 0:
            yield _of(granule, variable.path, "values that vary", f"{high:g} in every cell")
        elif granule.kind is Kind.MONTHLY and high < _LEAST_TOTAL:
            message = f"No cell has more than {high:g} mm in the month. The values should be totals, not rates."
            yield _of(granule, variable.path, f"totals in {areas.TOTAL}", f"at most {high:g}", message)


@rules.rule("gsmap.area.dry", WARNING, *CLAUSES, needs=(CSV, ROWS))
def it_rains_somewhere(granule: Granule) -> Iterator[Mismatch]:
    """In an hour or a day it rains somewhere in the area, the smallest of which is as large as western Europe."""
    statistics = listing_of(granule).rain[0].statistics
    is_judged = granule.kind is Kind.MONTHLY and statistics.valid
    if statistics.pixels >= _MANY_CELLS and statistics.maximum <= 0 and not (is_judged or _is_grossly_off(granule)):
        yield _of(granule, granule.rates[0].path, "rain in some cells", "none")


def _misfit(granule: Granule) -> tuple[float, float]:
    """The most degrees by which the rows reach beyond an edge of the area, and the most by which they fall short."""
    listing = listing_of(granule)
    if not listing.cells:
        return 0, 0
    beyond = np.subtract(grid.bounds(*listing.window), areas.AREAS[str(granule.identity.area)]) * (-1, -1, 1, 1)
    return float(beyond.max()), float(-beyond.min())


def _is_dense(granule: Granule) -> bool:
    listing = listing_of(granule)
    return listing.cells >= 0.4 * listing.lines[listing.window].size


def _is_grossly_off(granule: Granule) -> bool:
    beyond, short = _misfit(granule)
    return beyond > _GROSS or (short > _GROSS and is_all_read(granule) and _is_dense(granule))


def _box(granule: Granule, message: str | None) -> Mismatch:
    boxes = areas.AREAS[str(granule.identity.area)], grid.bounds(*listing_of(granule).window)
    expected, found = ("lon {0:g} to {2:g}, lat {1:g} to {3:g}".format(*box) for box in boxes)
    return _of(granule, None, expected, found, message)


def _of(
    granule: Granule, location: str | None, expected: str | None, found: str | None, message: str | None = None
) -> Mismatch:
    return Mismatch(granule.name, location, expected, found, message, clause=granule.clause())
