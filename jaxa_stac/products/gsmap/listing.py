"""The text form: a list of cells, put back on the grid."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.formats.delimited import Lines, Rows, Table
from jaxa_stac.products.gsmap.cells import Rain
from jaxa_stac.products.gsmap.spec import grid
from jaxa_stac.products.gsmap.spec.grid import NLAT, NLON
from jaxa_stac.products.gsmap.spec.variables import FLOAT_FILL, HEAVIEST_PLAUSIBLE


@dataclass
class Listing:
    """Grids are latitude × longitude, from the south-west. Of a repeated cell, the first row counts."""

    lines: NDArray[np.uint32] = field(default_factory=lambda: np.zeros((NLAT, NLON), np.uint32))
    """The line of each cell, or 0."""
    rates: NDArray[np.float32] = field(default_factory=lambda: np.zeros((2, NLAT, NLON), np.float32))
    rain: tuple[Rain, Rain] = field(default_factory=lambda: (Rain(), Rain()))
    rows: int = 0
    cells: int = 0
    off_grid: Lines = field(default_factory=Lines)
    repeated: Lines = field(default_factory=Lines)
    illegal: tuple[Lines, Lines] = field(default_factory=lambda: (Lines(), Lines()))
    extreme: tuple[Lines, Lines] = field(default_factory=lambda: (Lines(), Lines()))

    @cached_property
    def window(self) -> tuple[slice, slice]:
        """The smallest part of the grid that holds every cell. There must be one."""
        rows, columns = (np.flatnonzero(self.lines.max(axis=axis)).tolist() for axis in (1, 0))
        return slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)

    @property
    def bbox(self) -> tuple[float, float, float, float]:
        rows, columns = self.window
        west, east = ((index - NLON // 2) / 10 for index in (columns.start, columns.stop))
        south, north = ((index - NLAT // 2) / 10 for index in (rows.start, rows.stop))
        return west, south, east, north

    def rate(self, column: int) -> NDArray[np.float32]:
        """With the fill value in the cells that are not listed."""
        return np.where(self.lines > 0, self.rates[column], np.float32(FLOAT_FILL))

    def place(self, line: int) -> str:
        """Where the cell of a line is."""
        return grid.place(*divmod(int(np.argmax(self.lines == line)), NLON))

    def add(self, rows: Rows) -> None:
        self.rows += len(rows.lines)
        latitudes, longitudes, *rates = rows.columns
        (south, on_parallel), (west, on_meridian) = _indices(latitudes, NLAT), _indices(longitudes, NLON)
        cells, lines = south * np.intp(NLON) + west, rows.lines.astype(np.uint32)
        if not (kept := on_parallel & on_meridian).all():
            for index in self.off_grid.room_for(~kept):
                self.off_grid.first.append((int(lines[index]), f"{latitudes[index]:.2f}, {longitudes[index]:.2f}"))
            cells, lines, rates = cells[kept], lines[kept], [each[kept] for each in rates]
        if (firsts := self._claim(cells, lines)) is not None:
            cells, lines, rates = cells[firsts], lines[firsts], [each[firsts] for each in rates]
        self.cells += len(cells)
        within_60 = (cells >= grid.WITHIN_60.start * NLON) & (cells < grid.WITHIN_60.stop * NLON)
        for column, (values, rain) in enumerate(zip(rates, self.rain, strict=True)):
            self.rates[column].reshape(-1)[cells] = values
            valid, _, illegal = rain.add(values)
            rain.valid_within_60 += int(np.count_nonzero(valid & within_60))
            for fault, wrong in (self.illegal[column], illegal), (self.extreme[column], values > HEAVIEST_PLAUSIBLE):
                for index in () if wrong is None else fault.room_for(wrong):
                    fault.first.append((int(lines[index]), f"{values[index]:.2f}"))

    def _claim(self, cells: NDArray[np.intp], lines: NDArray[np.uint32]) -> NDArray[np.bool_] | None:
        """Note each cell's first line. If any cell is repeated, returns which rows are the first of theirs."""
        seen = self.lines.reshape(-1)
        earlier = seen[cells]
        seen[cells] = lines
        if not earlier.any() and np.array_equal(seen[cells], lines):
            return None
        _, firsts, inverse = np.unique(cells, return_index=True, return_inverse=True)
        owners = np.where(earlier > 0, earlier, lines[firsts][inverse])
        seen[cells] = owners
        is_first: NDArray[np.bool_] = owners == lines
        for index in self.repeated.room_for(~is_first):
            place = grid.place(*divmod(int(cells[index]), NLON))
            self.repeated.first.append((int(lines[index]), f"{place}, as on line {owners[index]}"))
        return is_first


def read_listing(table: Table) -> Listing:
    listing = Listing()
    for rows in table.rows():
        listing.add(rows)
    return listing


def _indices(degrees: NDArray[np.float32], count: int) -> tuple[NDArray[np.int32], NDArray[np.bool_]]:
    """Each coordinate's index along an axis of `count` cells, and whether it is that cell's centre."""
    hundredths = np.rint(degrees * 100).astype(np.int32) + (5 * count - 5)
    indices = hundredths // 10
    return indices, (indices * 10 == hundredths) & (indices >= 0) & (indices < count)
