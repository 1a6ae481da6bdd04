"""The hourly text form."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.conformance.rules import ERROR, INFO, WARNING, CannotCheck, Mismatch, RuleSet
from jaxa_stac.formats.delimited import Lines, Table
from jaxa_stac.products.gsmap.facts import Granule
from jaxa_stac.products.gsmap.listing import Listing
from jaxa_stac.products.gsmap.names import HDF5, TEXT
from jaxa_stac.products.gsmap.spec import grid, text
from jaxa_stac.products.gsmap.spec.documents import DOCUMENT
from jaxa_stac.products.gsmap.spec.grid import NLAT, NLON, WITHIN_60
from jaxa_stac.products.gsmap.spec.periods import Kind
from jaxa_stac.products.gsmap.spec.variables import HEAVIEST_PLAUSIBLE, RATES, codes_clause

rules: RuleSet[Granule] = RuleSet()
STRUCTURE, HEADER, ROWS = DOCUMENT.section("2.1.1"), DOCUMENT.table("2.2-1"), DOCUMENT.table("2.2-2")
CELLS = (TEXT, "text.cells")
_DOMAINS = (WITHIN_60, slice(0, NLAT))


@rules.rule("gsmap.text.header", ERROR, HEADER, needs=(TEXT,))
def header_names_the_columns(granule: Granule) -> Iterator[Mismatch]:
    """The first line is `Lat, Lon, HourlyPrecipRate, HourlyPrecipRateGC`."""
    header = _table(granule).header
    if header != text.HEADER:
        yield Mismatch(granule.text_name, "line 1", text.HEADER, "no header" if header is None else header or "blank")


@rules.rule("gsmap.text.resaved", ERROR, ROWS, HEADER, needs=(TEXT,))
def bytes_are_original(granule: Granule) -> Iterator[Mismatch]:
    """The text is plain ASCII, with one line feed straight after each row.

    Its values are read and checked all the same.
    """
    if changes := _table(granule).changes:
        yield Mismatch(granule.text_name, message=f"The text is not as it was written: {', and '.join(changes)}.")


@rules.rule("gsmap.text.separators", ERROR, ROWS, needs=CELLS)
def rows_have_four_fields(granule: Granule) -> Iterator[Mismatch]:
    """A row has four fields, with a comma and one or more blanks between them."""
    table = _table(granule)
    for mismatch in _at(granule, table.bad_separators, "four fields, with a comma and blanks between them"):
        yield replace(mismatch, unread=table.skipped_rows > table.bad_numbers.count)


@rules.rule("gsmap.text.numbers", ERROR, ROWS, needs=CELLS)
def numbers_have_two_decimals(granule: Granule) -> Iterator[Mismatch]:
    """Each field is a plain number with two decimals."""
    for mismatch in _at(granule, _table(granule).bad_numbers, "(-)NN.NN, (-)NNN.NN, (-)NNNN.NN, (-)NNNN.NN"):
        yield replace(mismatch, unread=True)


@rules.rule("gsmap.text.grid", ERROR, STRUCTURE, ROWS, needs=CELLS)
def coordinates_are_centres(granule: Granule) -> Iterator[Mismatch]:
    """Each latitude and longitude is the centre of a 0.1° cell."""
    yield from _at(granule, _listing(granule).off_grid, "-89.95 to 89.95 and -179.95 to 179.95, in steps of 0.1")


@rules.rule("gsmap.text.duplicates", ERROR, STRUCTURE, needs=CELLS)
def cells_come_once(granule: Granule) -> Iterator[Mismatch]:
    """No cell has two rows."""
    yield from _at(granule, _listing(granule).repeated, "each cell once")


@rules.rule("gsmap.text.range", ERROR, ROWS, codes_clause(Kind.HOURLY), needs=CELLS)
def rates_are_legal(granule: Granule) -> Iterator[Mismatch]:
    """Each rate is 0 or more, or is a missing code of the HDF5 form."""
    for column, lines in zip(text.RATE_COLUMNS, _listing(granule).illegal, strict=True):
        yield from _at(granule, lines, RATES[Kind.HOURLY][0].legal, column)


@rules.rule("gsmap.text.extreme", WARNING, ROWS, needs=CELLS)
def rates_are_plausible(granule: Granule) -> Iterator[Mismatch]:
    """No rate is above 1,000 mm/hr."""
    for column, lines in zip(text.RATE_COLUMNS, _listing(granule).extreme, strict=True):
        yield from _at(granule, lines, f"at most {HEAVIEST_PLAUSIBLE}", column)


@rules.rule("gsmap.text.truncated", ERROR, STRUCTURE, needs=CELLS)
def rows_do_not_break_off(granule: Granule) -> Iterator[Mismatch]:
    """A file that lists every cell from an edge of the grid onward does not stop partway along a parallel or meridian.

    The document gives no number of rows, so this is the only proof that a file was cut between two lines.
    """
    if (lines := _unfinished_domain(granule)) is not None and _breaks_off(lines):
        last = int(lines.max())
        message = f"{granule.text_name} is truncated: its rows break off at {_listing(granule).place(last)}."
        yield _shortfall(granule, lines, f"after line {last}", message)


@rules.rule("gsmap.text.complete", WARNING, STRUCTURE, needs=CELLS)
def a_whole_grid_is_finished(granule: Granule) -> Iterator[Mismatch]:
    """A file that begins with a whole edge of the globe, or of 60° S to 60° N, lists all the cells of that."""
    if (lines := _unfinished_domain(granule)) is not None and not _breaks_off(lines):
        yield _shortfall(granule, lines, None, "The rows set out to cover the grid, but some cells have none.")


@rules.rule("gsmap.text.subset", INFO, STRUCTURE, needs=CELLS)
def a_subset_is_noted(granule: Granule) -> Iterator[Mismatch]:
    """A file that lists only some cells is noted. The document allows any number of rows."""
    listing = _listing(granule)
    if _is_all_read(granule) and not _is_whole(listing) and _unfinished_domain(granule) is None:
        yield Mismatch(granule.text_name, message=f"It lists {listing.cells:,} of the grid's {NLAT * NLON:,} cells.")


@rules.rule("gsmap.text.agree", WARNING, STRUCTURE, needs=(*CELLS, HDF5))
def forms_agree(granule: Granule) -> Iterator[Mismatch]:
    """Where a granule comes in both forms, each rate in the text is the HDF5 file's, to two decimals."""
    listing = _listing(granule)
    if len(granule.differences) < len(text.RATE_COLUMNS):
        raise CannotCheck("the HDF5 file's rates cannot be read or placed")
    for index, (column, places) in enumerate(granule.differences.items()):
        if cells := [each[:2] for each in places.first]:
            yield Mismatch(
                granule.text_name,
                f"{column} on " + "; ".join(f"line {listing.lines[cell]} ({grid.place(*cell)})" for cell in cells),
                ", ".join(f"{value:.2f}" for *_, value in places.first),
                ", ".join(f"{listing.rates[index][cell]:.2f}" for cell in cells),
                count=places.count,
            )


def _is_all_read(granule: Granule) -> bool:
    """A row with a fault of its own is not also a missing one."""
    table, listing = _table(granule), _listing(granule)
    return listing.rows == listing.cells > 0 and not (table.bad_numbers.count or table.bad_separators.count)


def _is_whole(listing: Listing) -> bool:
    rows = listing.window[0]
    return rows in _DOMAINS and listing.cells == (rows.stop - rows.start) * NLON


def _unfinished_domain(granule: Granule) -> NDArray[np.uint32] | None:
    """The lines of the domain of which the first rows are a whole edge, turned so that this edge is a row."""
    listing = _listing(granule)
    if not _is_all_read(granule) or _is_whole(listing):
        return None
    rows = listing.window[0]
    for domain in _DOMAINS:
        if domain.start <= rows.start and rows.stop <= domain.stop:
            lines = listing.lines[domain]
            for turned, edges in (lines, (0, -1)), (lines.T, (0, NLON // 2, -1)):
                if any(turned[edge].all() and turned[edge].max() <= turned.shape[1] + 1 for edge in edges):
                    return turned
    return None


def _breaks_off(lines: NDArray[np.uint32]) -> bool:
    """Whether just one row is begun but not finished, and it holds the file's last line."""
    latest = lines.max(axis=1)
    begun = latest[lines.min(axis=1) == 0]
    return np.array_equal(begun[begun > 0], [latest.max()])


def _shortfall(granule: Granule, lines: NDArray[np.uint32], location: str | None, message: str) -> Mismatch:
    return Mismatch(granule.text_name, location, f"{lines.size:,} cells", f"{_listing(granule).cells:,} cells", message)


def _table(granule: Granule) -> Table:
    assert granule.table
    return granule.table


def _listing(granule: Granule) -> Listing:
    assert granule.listing
    return granule.listing


def _at(granule: Granule, lines: Lines, expected: str, column: str | None = None) -> Iterator[Mismatch]:
    if lines.count:
        location = "; ".join(f"line {number}" for number, _ in lines.first)
        if column:
            places = (f"line {number} ({_listing(granule).place(number)})" for number, _ in lines.first)
            location = f"{column} on {'; '.join(places)}"
        found = "; ".join(dict.fromkeys(content for _, content in lines.first))
        yield Mismatch(granule.text_name, location, expected, found, count=lines.count)
