"""The global grid of 0.1° cells, and the two orders in which it is stored."""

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


class Order(Enum):
    """A dataset's shape as C and h5py see it. Both axes ascend."""

    LONGITUDE_FIRST = (NLON, NLAT)
    LATITUDE_FIRST = (NLAT, NLON)

    @property
    def dimensions(self) -> tuple[str, str]:
        return ("nlon", "nlat") if self is Order.LONGITUDE_FIRST else ("nlat", "nlon")

    def turn(self, cells: NDArray[Any]) -> NDArray[Any]:
        """From the stored order to latitude × longitude, or back."""
        return cells.T if self is Order.LONGITUDE_FIRST else cells

    def place(self, row: int, column: int) -> str:
        return place(column, row) if self is Order.LONGITUDE_FIRST else place(row, column)

    def within_60(self, block: NDArray[Any], top: int) -> NDArray[Any]:
        """The part of a block of stored rows that lies between 60° S and 60° N."""
        if self is Order.LONGITUDE_FIRST:
            return block[:, WITHIN_60]
        return block[max(0, WITHIN_60.start - top) : max(0, WITHIN_60.stop - top)]


def place(latitude_index: int, longitude_index: int) -> str:
    return f"lat {LATITUDES[latitude_index]:.2f}, lon {LONGITUDES[longitude_index]:.2f}"


def centres(name: str) -> NDArray[np.float32]:
    """What `Latitude` or `Longitude` holds, as latitude × longitude."""
    values = LATITUDES[:, np.newaxis] if name == "Latitude" else LONGITUDES
    return np.broadcast_to(values.astype(np.float32), (NLAT, NLON))
