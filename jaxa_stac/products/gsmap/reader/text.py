"""The two forms that list cells: hourly text, and area CSV."""

from dataclasses import replace
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.errors import FormatError
from jaxa_stac.formats.delimited import Table, first_line
from jaxa_stac.formats.hundredths import MOST_DIGITS
from jaxa_stac.formats.statistics import Places
from jaxa_stac.products.gsmap.cells import Scan, differ
from jaxa_stac.products.gsmap.facts import Granule
from jaxa_stac.products.gsmap.listing import Listing
from jaxa_stac.products.gsmap.names import TEXT
from jaxa_stac.products.gsmap.pattern import Pattern
from jaxa_stac.products.gsmap.reader.hdf5 import read_rates
from jaxa_stac.products.gsmap.spec import areas, text
from jaxa_stac.products.gsmap.spec.grid import NLAT, Order
from jaxa_stac.products.gsmap.spec.periods import Kind
from jaxa_stac.products.gsmap.spec.variables import RATES

_BLOCK_ROWS = 36


def read_text(granule: Granule, stream: BinaryIO, quick: bool) -> None:
    rates = (replace(rate, stored_at=name) for rate, name in zip(RATES[Kind.HOURLY], text.RATE_COLUMNS, strict=True))
    _read(granule, Table(stream, tuple(text.COLUMNS.values())), Listing(tuple(rates)), quick)
    if not (listing := granule.listing):
        return
    if granule.role != TEXT:
        granule.differences = _differences(listing, granule)
    elif listing.is_whole:  # so the rules about a whole globe apply
        for column, rate in enumerate(listing.variables):
            granule.variables[rate.name] = rate
            granule.scans[rate.name] = Scan(rain=listing.rain[column], pattern=_pattern(listing, column))


def read_csv(granule: Granule, stream: BinaryIO, quick: bool) -> None:
    names = [name.strip() for name in first_line(stream.read(1024)).split(",")]
    if any(name in areas.COLUMNS and areas.COLUMNS.index(name) != index for index, name in enumerate(names)):
        raise FormatError(f"does not have its columns in the order {', '.join(areas.COLUMNS)}")
    count = 3 if len(names) == 3 else 4
    stream.seek(0)
    listing = Listing(areas.area_rates(granule.kind)[: count - 2], may_count_east_to_360=True)
    _read(granule, Table(stream, [MOST_DIGITS] * count, is_strict=False), listing, quick)


def _differences(listing: Listing, gridded: Granule) -> dict[int, Places]:
    """By column, the listed cells that are not the other form's rate, as (latitude, longitude, that rate)."""
    return {
        column: _compare(listing, column, read_rates(gridded, gridded.variables[rate.name]))
        for column, rate in enumerate(gridded.rates)
        if gridded.is_placed and rate.name in gridded.scans
    }


def _read(granule: Granule, table: Table, listing: Listing, quick: bool) -> None:
    for rows in () if quick else table.rows():
        listing.add(rows)
    if not (quick or listing.rows or table.bad_numbers.count or table.bad_separators.count):
        raise FormatError("has no rows")
    granule.table, granule.listing = table, None if quick else listing


def _pattern(listing: Listing, column: int) -> Pattern:
    pattern = Pattern(Order.LATITUDE_FIRST)
    for top in range(0, NLAT, _BLOCK_ROWS):
        pattern.add(listing.rate(column, np.s_[top : top + _BLOCK_ROWS, :]), top)
    return pattern


def _compare(listing: Listing, column: int, rates: NDArray[np.float32]) -> Places:
    places = Places()
    for top in range(0, len(rates), _BLOCK_ROWS):
        rows = slice(top, top + _BLOCK_ROWS)
        if (listed := listing.lines[rows] > 0).any():
            stored = np.ascontiguousarray(rates[rows])
            places.add(differ(listing.rates[column, rows], stored) & listed, stored, top)
    return places
