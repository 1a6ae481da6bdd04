"""The 19 zones of Japan's plane rectangular system."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pyproj

Box = tuple[float, float, float, float]
"""West, south, east, north."""

REACH = 600_000
"""No land is further than this many metres from its zone's origin. UTM northings in Japan are."""
_NUMERALS = "I II III IV V VI VII VIII IX X XI XII XIII XIV XV XVI XVII XVIII XIX"
_JGD2011_OFFSET = 6668


@dataclass(frozen=True)
class Zone:
    number: int

    @property
    def name(self) -> str:
        return f"JGD2000 / Japan Plane Rectangular CS {_NUMERALS.split()[self.number - 1]}"

    @property
    def epsg(self) -> int:
        return 2442 + self.number

    def __str__(self) -> str:
        return f"{self.name} EPSG:{self.epsg}"

    def to_degrees(self, easting: float, northing: float) -> tuple[float, float] | None:
        """Longitude and latitude, or None for a point beyond the zone's reach."""
        return _to_degrees(self.epsg).transform(easting, northing) if is_on_plane(easting, northing) else None

    def box_in_degrees(self, box: Box) -> Box | None:
        return _to_degrees(self.epsg).transform_bounds(*box) if is_on_plane(*box) and box[0] <= box[2] else None


ZONES = tuple(Zone(number) for number in range(1, 20))


def is_on_plane(*metres: float) -> bool:
    return all(math.isfinite(each) and abs(each) <= REACH for each in metres)


def is_in_degrees(longitude: float, latitude: float) -> bool:
    """Whether the numbers are a place in Japan. As metres they would be a plot of 32 m × 26 m."""
    return 122 <= longitude <= 154 and 20 <= latitude <= 46


def split_system(system: str) -> tuple[Zone | None, int | None]:
    """The zone that a `System` names, and the EPSG code that follows the name, if one does."""
    match = re.fullmatch(r"(.*?)(?: EPSG:([0-9]{1,9}))?", " ".join(system.split()))
    assert match
    return next((zone for zone in ZONES if zone.name == match[1]), None), int(match[2]) if match[2] else None


def zone_of_epsg(code: object) -> Zone | None:
    """A zone of JGD2011 counts too: its projection is the same."""
    return next((zone for zone in ZONES if code in (zone.epsg, _JGD2011_OFFSET + zone.number)), None)


@cache
def _to_degrees(epsg: int) -> pyproj.Transformer:
    import pyproj

    return pyproj.Transformer.from_crs(epsg, 4612, always_xy=True)
