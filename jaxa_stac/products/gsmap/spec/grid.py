"""The global grid of 0.1° cells, and the orders in which it is stored."""

from enum import Enum
from typing import Any

import numpy as np
from numpy.typing import NDArray

NLAT, NLON = 1800, 3600
STEP = 0.1
BBOX = (-180.0, -90.0, 180.0, 90.0)
LATITUDES = (2 * np.arange(NLAT) + 1 - NLAT) / 20
LONGITUDES = (2 * np.arange(NLON) + 1 - NLON) / 20
TOLERANCE = STEP / 100
WITHIN_60 = slice(300, 1500)
"""The latitudes from 60° S to 60° N."""
BAND_ROWS, BAND_BBOX = 1200, (-180.0, -60.0, 180.0, 60.0)
BAND_CELLS = BAND_ROWS * NLON


class Order(Enum):
    """A dataset's shape as C and h5py see it. Both axes ascend, but for flat binary."""

    LONGITUDE_FIRST = (NLON, NLAT)
    LATITUDE_FIRST = (NLAT, NLON)
    FLAT = (BAND_ROWS, NLON)
    """From 60° N to 60° S, and eastward from 0°."""

    @property
    def dimensions(self) -> tuple[str, str]:
        return ("nlon", "nlat") if self is Order.LONGITUDE_FIRST else ("nlat", "nlon")

    def turn(self, cells: NDArray[Any]) -> NDArray[Any]:
        """From the stored order to latitude × longitude from the south-west, or back."""
        if self is Order.FLAT:
            return roll(cells)[::-1]
        return cells.T if self is Order.LONGITUDE_FIRST else cells

    def place(self, row: int, column: int) -> str:
        if self is Order.FLAT:
            return place(WITHIN_60.stop - 1 - row, (column + NLON // 2) % NLON)
        return place(column, row) if self is Order.LONGITUDE_FIRST else place(row, column)

    def within_60(self, block: NDArray[Any], top: int) -> NDArray[Any]:
        """The part of a block of stored rows that lies between 60° S and 60° N."""
        if self is Order.FLAT:
            return block
        if self is Order.LONGITUDE_FIRST:
            return block[:, WITHIN_60]
        return block[max(0, WITHIN_60.start - top) : max(0, WITHIN_60.stop - top)]


GLOBAL_ORDERS = (Order.LONGITUDE_FIRST, Order.LATITUDE_FIRST)


def roll(cells: NDArray[Any]) -> NDArray[Any]:
    """Between columns that begin at 0° and columns that begin at 180° W."""
    return np.roll(cells, cells.shape[1] // 2, axis=1)


def bounds(rows: slice, columns: slice) -> tuple[float, float, float, float]:
    """West, south, east and north of a part of the grid."""
    west, east = ((index - NLON // 2) / 10 for index in (columns.start, columns.stop))
    south, north = ((index - NLAT // 2) / 10 for index in (rows.start, rows.stop))
    return west, south, east, north


def window_of(bbox: tuple[float, float, float, float]) -> tuple[slice, slice]:
    """The reverse of `bounds`."""
    west, south, east, north = bbox
    if -180 <= west < east <= 180 and -90 <= south < north <= 90:
        rows = slice(round(10 * south) + NLAT // 2, round(10 * north) + NLAT // 2)
        columns = slice(round(10 * west) + NLON // 2, round(10 * east) + NLON // 2)
        if rows.start < rows.stop and columns.start < columns.stop:
            return rows, columns
    raise ValueError(f"{bbox} is not west, south, east and north around at least one cell")


def place(latitude_index: int, longitude_index: int) -> str:
    return f"lat {LATITUDES[latitude_index]:.2f}, lon {LONGITUDES[longitude_index]:.2f}"


def centres(name: str) -> NDArray[np.float32]:
    """What `Latitude` or `Longitude` holds, as latitude × longitude."""
    values = LATITUDES[:, np.newaxis] if name == "Latitude" else LONGITUDES
    return np.broadcast_to(values.astype(np.float32), (NLAT, NLON))
