"""A list of cells, put back on the grid."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.formats.delimited import Lines, Rows
from jaxa_stac.products.gsmap.cells import Rain, is_any
from jaxa_stac.products.gsmap.spec import grid
from jaxa_stac.products.gsmap.spec.grid import NLAT, NLON
from jaxa_stac.products.gsmap.spec.variables import FLOAT_FILL, Variable

DOMAINS = (grid.WITHIN_60, slice(0, NLAT))
"""The latitudes of a whole grid."""
Window = tuple[slice, slice]


def _pair() -> tuple[Lines, Lines]:
    return Lines(), Lines()


@dataclass
class Listing:
    """Grids are latitude × longitude, from the south-west. Of a repeated cell, the first row counts."""

    variables: tuple[Variable, ...]
    """The columns after the latitude and the longitude."""
    may_count_east_to_360: bool = False
    lines: NDArray[np.uint32] = field(default_factory=lambda: np.zeros((NLAT, NLON), np.uint32))
    """The line of each cell, or 0."""
    rates: NDArray[np.float32] = field(default_factory=lambda: np.zeros((2, NLAT, NLON), np.float32))
    rain: tuple[Rain, Rain] = field(default_factory=lambda: (Rain(), Rain()))
    rows: int = 0
    cells: int = 0
    off_grid: Lines = field(default_factory=Lines)
    repeated: Lines = field(default_factory=Lines)
    illegal: tuple[Lines, Lines] = field(default_factory=_pair)
    foreign: tuple[Lines, Lines] = field(default_factory=_pair)
    """Rows with another form's missing code, where that is doubtful rather than illegal."""
    extreme: tuple[Lines, Lines] = field(default_factory=_pair)
    _parallels: NDArray[np.bool_] = field(default_factory=lambda: np.zeros(NLAT, np.bool_))

    @cached_property
    def _meridians(self) -> NDArray[np.intp]:
        return np.flatnonzero(self.lines[self._parallels.argmax() : NLAT - self._parallels[::-1].argmax()].max(axis=0))

    @cached_property
    def window(self) -> Window:
        """The smallest part of the grid that holds every cell, without crossing 180°. There must be a cell."""
        rows, columns = np.flatnonzero(self._parallels).tolist(), self._meridians.tolist()
        return slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)

    @property
    def bbox(self) -> tuple[float, float, float, float]:
        """It crosses 180°, and has west greater than east, where that makes it narrower."""
        west, south, east, north = grid.bounds(*self.window)
        steps = np.diff(self._meridians)
        if steps.size and steps.max() > NLON - (self._meridians[-1] - self._meridians[0]):
            before, after = self._meridians[steps.argmax() :][:2].tolist()
            west, _, east, _ = grid.bounds(self.window[0], slice(after, before + 1))
        return west, south, east, north

    @property
    def is_whole(self) -> bool:
        return any(self.cells == (rows.stop - rows.start) * NLON and self.window[0] == rows for rows in DOMAINS)

    def rate(self, column: int, window: Window) -> NDArray[np.float32]:
        """With the fill value in the cells that are not listed."""
        return np.where(self.lines[window] > 0, self.rates[column][window], np.float32(FLOAT_FILL))

    def place(self, line: int) -> str:
        """Where the cell of a line is."""
        return grid.place(*divmod(int(np.argmax(self.lines == line)), NLON))

    def add(self, rows: Rows) -> None:
        self.rows += len(rows.lines)
        latitudes, longitudes, *rates = rows.columns
        if self.may_count_east_to_360:
            longitudes = np.where(longitudes > 180, longitudes - 360, longitudes)
        (south, on_parallel), (west, on_meridian) = _indices(latitudes, NLAT), _indices(longitudes, NLON)
        cells, lines = south * np.intp(NLON) + west, rows.lines.astype(np.uint32)
        if not (kept := on_parallel & on_meridian).all():
            for index in self.off_grid.room_for(~kept):
                self.off_grid.first.append((int(lines[index]), f"{latitudes[index]:.2f}, {longitudes[index]:.2f}"))
            cells, lines, rates = cells[kept], lines[kept], [each[kept] for each in rates]
        if (firsts := self._claim(cells, lines)) is not None:
            cells, lines, rates = cells[firsts], lines[firsts], [each[firsts] for each in rates]
        self.cells += len(cells)
        self._parallels[south if len(cells) == len(south) else south[kept]] = True
        within_60 = (cells >= grid.WITHIN_60.start * NLON) & (cells < grid.WITHIN_60.stop * NLON)
        for column, (values, variable) in enumerate(zip(rates, self.variables, strict=True)):
            self.rates[column].reshape(-1)[cells] = values
            valid, _, wrong = (rain := self.rain[column]).add(values, variable)
            rain.valid_within_60 += int(np.count_nonzero(valid & within_60))
            faults = [(self.extreme, values > variable.heaviest)] if rain.statistics.maximum > variable.heaviest else []
            if wrong is not None:
                foreign = is_any(values, variable.doubtful_codes)
                faults += [(self.foreign, foreign), (self.illegal, wrong & ~foreign)]
            for fault, where in faults:
                for index in fault[column].room_for(where):
                    fault[column].first.append((int(lines[index]), f"{values[index]:.2f}"))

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


def _indices(degrees: NDArray[np.float32], count: int) -> tuple[NDArray[np.int32], NDArray[np.bool_]]:
    """Each coordinate's index along an axis of `count` cells, and whether it is that cell's centre."""
    hundredths = np.rint(degrees * 100).astype(np.int32) + (5 * count - 5)
    indices = hundredths // 10
    return indices, (indices * 10 == hundredths) & (indices >= 0) & (indices < count)
