"""Tile ids, and the grid that each one implies."""

import re
from dataclasses import dataclass

from jaxa_stac.formats.geokeys import Transform
from jaxa_stac.products.aw3d30.spec.documents import Version

HEIGHT = 3600
SOURCE_SIDE = 24_000
"""Pixels a side of the 5 m tile that a tile was resampled from."""


@dataclass(frozen=True)
class Zone:
    name: str
    below: int
    """Degrees from the equator."""
    arc_seconds: int

    @property
    def width(self) -> int:
        return 3600 // self.arc_seconds


ZONES = (Zone("I", 60, 1), Zone("II", 70, 2), Zone("III", 80, 3), Zone("IV", 90, 6))


@dataclass(frozen=True)
class TileId:
    """Names a one-degree cell by its south-west corner."""

    south: int
    west: int

    @classmethod
    def parse(cls, text: str) -> "TileId | None":
        if not (match := re.fullmatch(r"([NS])([0-9]{3})([EW])([0-9]{3})", text)):
            return None
        tile = cls(int(match[2]) * (1 if match[1] == "N" else -1), int(match[4]) * (1 if match[3] == "E" else -1))
        # Writing it out again rejects S000 and W000.
        return tile if -90 <= tile.south < 90 and -180 <= tile.west < 180 and str(tile) == text else None

    def __str__(self) -> str:
        return f"{self.hemisphere}{abs(self.south):03}{'E' if self.west >= 0 else 'W'}{abs(self.west):03}"

    @property
    def hemisphere(self) -> str:
        return "N" if self.south >= 0 else "S"

    @property
    def bbox(self) -> tuple[float, float, float, float]:
        return float(self.west), float(self.south), self.west + 1.0, self.south + 1.0

    @property
    def corners(self) -> tuple[float, ...]:
        """Latitude and longitude of the upper left, upper right, lower left and lower right."""
        west, south, east, north = self.bbox
        return north, west, north, east, south, west, south, east

    @property
    def zone(self) -> Zone:
        equator_side = min(abs(self.south), abs(self.south + 1))
        return next(zone for zone in ZONES if equator_side < zone.below)

    def spacing(self, version: Version) -> Zone:
        """The zone whose spacing the tile has: before version 3 it is that of zone I everywhere."""
        return ZONES[0] if version.is_legacy else self.zone

    def transform(self, version: Version) -> Transform:
        return 1 / self.spacing(version).width, 0.0, float(self.west), 0.0, -1 / HEIGHT, self.south + 1.0
