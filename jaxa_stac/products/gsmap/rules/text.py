"""The hourly text form. The rules about single rows hold for area CSV too."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.conformance.rules import ERROR, INFO, WARNING, CannotCheck, Mismatch, RuleSet
from jaxa_stac.formats.delimited import Lines, Table
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.gsmap.facts import ROWS, Granule
from jaxa_stac.products.gsmap.listing import DOMAINS, Listing
from jaxa_stac.products.gsmap.names import CSV, HDF5, TEXT
from jaxa_stac.products.gsmap.spec import areas, grid, text
from jaxa_stac.products.gsmap.spec.documents import DOCUMENT
from jaxa_stac.products.gsmap.spec.grid import NLAT, NLON
from jaxa_stac.products.gsmap.spec.periods import Kind
from jaxa_stac.products.gsmap.spec.variables import codes_clause

rules: RuleSet[Granule] = RuleSet()
STRUCTURE, HEADER, FIELDS = DOCUMENT.section("2.1.1"), DOCUMENT.table("2.2-1"), DOCUMENT.table("2.2-2")
AREA = areas.CLAUSES[Kind.HOURLY]
CELLS = (TEXT, ROWS)


@rules.rule("gsmap.text.header", ERROR, HEADER, needs=(TEXT,))
def header_names_the_columns(granule: Granule) -> Iterator[Mismatch]:
    """The first line is `Lat, Lon, HourlyPrecipRate, HourlyPrecipRateGC`."""
    header = table_of(granule).header
    if header != text.HEADER:
        yield Mismatch(granule.text_name, "line 1", text.HEADER, "no header" if header is None else header or "blank")


@rules.rule("gsmap.text.resaved", ERROR, FIELDS, HEADER, needs=(TEXT,))
def bytes_are_original(granule: Granule) -> Iterator[Mismatch]:
    """The text is plain ASCII, with one line feed straight after each row.

    Its values are read and checked all the same.
    """
    if changes := table_of(granule).changes:
        yield Mismatch(granule.text_name, message=f"The text is not as it was written: {', and '.join(changes)}.")


@rules.rule("gsmap.text.separators", ERROR, FIELDS, AREA, needs=(ROWS,))
def rows_have_four_fields(granule: Granule) -> Iterator[Mismatch]:
    """A row has four fields, with a comma and one or more blanks between them.

    In area CSV it has as many fields as the header, and needs no blanks.
    """
    table, is_area = table_of(granule), granule.role == CSV
    expected = "a field for each column" if is_area else "four fields, with a comma and blanks between them"
    for mismatch in at_lines(granule, table.bad_separators, expected):
        yield replace(mismatch, unread=table.skipped_rows > table.bad_numbers.count)


@rules.rule("gsmap.text.numbers", ERROR, FIELDS, AREA, needs=(ROWS,))
def numbers_have_two_decimals(granule: Granule) -> Iterator[Mismatch]:
    """Each field is a plain number with two decimals, or in area CSV with any number of them."""
    expected = "decimal numbers" if granule.role == CSV else "(-)NN.NN, (-)NNN.NN, (-)NNNN.NN, (-)NNNN.NN"
    for mismatch in at_lines(granule, table_of(granule).bad_numbers, expected):
        yield replace(mismatch, unread=True)


@rules.rule("gsmap.text.grid", ERROR, STRUCTURE, FIELDS, AREA, needs=(ROWS,))
def coordinates_are_centres(granule: Granule) -> Iterator[Mismatch]:
    """Each latitude and longitude is the centre of a 0.1° cell."""
    yield from at_lines(granule, listing_of(granule).off_grid, "-89.95 to 89.95 and -179.95 to 179.95, in steps of 0.1")


@rules.rule("gsmap.text.duplicates", ERROR, STRUCTURE, AREA, needs=(ROWS,))
def cells_come_once(granule: Granule) -> Iterator[Mismatch]:
    """No cell has two rows."""
    yield from at_lines(granule, listing_of(granule).repeated, "each cell once")


@rules.rule("gsmap.text.range", ERROR, FIELDS, codes_clause(Kind.HOURLY), AREA, needs=(ROWS,))
def rates_are_legal(granule: Granule) -> Iterator[Mismatch]:
    """Each rate is 0 or more, or is a missing code. Those of the text form are those of the HDF5 form."""
    listing = listing_of(granule)
    for variable, lines in zip(listing.variables, listing.illegal, strict=False):
        yield from at_lines(granule, lines, variable.legal, variable.path)


@rules.rule("gsmap.text.extreme", WARNING, FIELDS, AREA, needs=(ROWS,))
def rates_are_plausible(granule: Granule) -> Iterator[Mismatch]:
    """No rate is above 1,000 mm/hr, and no month's total above 20,000 mm."""
    listing = listing_of(granule)
    for variable, lines in zip(listing.variables, listing.extreme, strict=False):
        yield from at_lines(granule, lines, f"at most {variable.heaviest:g}", variable.path)


@rules.rule("gsmap.text.truncated", ERROR, STRUCTURE, needs=CELLS)
def rows_do_not_break_off(granule: Granule) -> Iterator[Mismatch]:
    """A file that lists every cell from an edge of the grid onward does not stop partway along a parallel or meridian.

    The document gives no number of rows, so this is the only proof that a file was cut between two lines.
    """
    if (lines := _unfinished_domain(granule)) is not None and _breaks_off(lines):
        last = int(lines.max())
        message = f"{granule.text_name} is truncated: its rows break off at {listing_of(granule).place(last)}."
        yield _shortfall(granule, lines, f"after line {last}", message)


@rules.rule("gsmap.text.complete", WARNING, STRUCTURE, needs=CELLS)
def a_whole_grid_is_finished(granule: Granule) -> Iterator[Mismatch]:
    """A file that begins with a whole edge of the globe, or of 60° S to 60° N, lists all the cells of that."""
    if (lines := _unfinished_domain(granule)) is not None and not _breaks_off(lines):
        yield _shortfall(granule, lines, None, "The rows set out to cover the grid, but some cells have none.")


@rules.rule("gsmap.text.subset", INFO, STRUCTURE, needs=CELLS)
def a_subset_is_noted(granule: Granule) -> Iterator[Mismatch]:
    """A file that lists only some cells is noted. The document allows any number of rows."""
    listing = listing_of(granule)
    if is_all_read(granule) and not listing.is_whole and _unfinished_domain(granule) is None:
        yield Mismatch(granule.text_name, message=f"It lists {listing.cells:,} of the grid's {NLAT * NLON:,} cells.")


@rules.rule("gsmap.text.agree", ERROR, STRUCTURE, needs=(*CELLS, HDF5))
def forms_agree(granule: Granule) -> Iterator[Mismatch]:
    """Where a granule comes in both forms, each rate in the text is the HDF5 file's, to two decimals."""
    if len(granule.differences) < len(text.RATE_COLUMNS):
        raise CannotCheck(phrase("the HDF5 file's rates cannot be read or placed"))
    listing = listing_of(granule)
    for index, places in granule.differences.items():
        column = text.RATE_COLUMNS[index]
        if cells := [each[:2] for each in places.first]:
            yield Mismatch(
                granule.text_name,
                f"{column} on " + "; ".join(f"line {listing.lines[cell]} ({grid.place(*cell)})" for cell in cells),
                ", ".join(f"{value:.2f}" for *_, value in places.first),
                ", ".join(f"{listing.rates[index][cell]:.2f}" for cell in cells),
                count=places.count,
            )


def is_all_read(granule: Granule) -> bool:
    """A row with a fault of its own is not also a missing one."""
    table, listing = table_of(granule), listing_of(granule)
    return listing.rows == listing.cells > 0 and not (table.bad_numbers.count or table.bad_separators.count)


def _unfinished_domain(granule: Granule) -> NDArray[np.uint32] | None:
    """The lines of the domain of which the first rows are a whole edge, turned so that this edge is a row."""
    listing = listing_of(granule)
    if not is_all_read(granule) or listing.is_whole:
        return None
    rows = listing.window[0]
    for domain in DOMAINS:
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
    return Mismatch(
        granule.text_name, location, f"{lines.size:,} cells", f"{listing_of(granule).cells:,} cells", message
    )


def table_of(granule: Granule) -> Table:
    assert granule.table
    return granule.table


def listing_of(granule: Granule) -> Listing:
    assert granule.listing
    return granule.listing


def at_lines(granule: Granule, lines: Lines, expected: str, column: str | None = None) -> Iterator[Mismatch]:
    if lines.count:
        location = "; ".join(f"line {number}" for number, _ in lines.first)
        if column:
            places = (f"line {number} ({listing_of(granule).place(number)})" for number, _ in lines.first)
            location = f"{column} on {'; '.join(places)}"
        found = "; ".join(dict.fromkeys(content for _, content in lines.first))
        clause = granule.clause() if granule.role == CSV else None
        yield Mismatch(granule.text_name, location, expected, found, count=lines.count, clause=clause)
