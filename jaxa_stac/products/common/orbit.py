"""When and where ALOS took a scene, from its orbit and frame numbers.

No format document says any of it. The constants are fitted to published scenes.
"""

import math
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta

MISSION = (datetime(2006, 1, 24, tzinfo=UTC), datetime(2011, 5, 12, 23, 59, 59, tzinfo=UTC))
FRAMES = 7200
"""In one orbit, from the ascending node."""
CYCLE = 671
"""Orbits until the ground track repeats, after 46 days."""
PERIOD = timedelta(seconds=5923.0978)
_EPOCH = datetime(2006, 1, 24, 1, 30, 51, 500_000, tzinfo=UTC)
LAST_ORBIT = (MISSION[1] - _EPOCH) // PERIOD
_CYCLE_DAYS = 46
_TIME_ERROR = timedelta(minutes=5)
_TURNS = (FRAMES // 4, 3 * FRAMES // 4)
_INCLINATION = math.radians(98.16)
_FIRST_NODE = 314.4  # the longitude at which orbit 0 crosses the equator northwards
_EARTH_RADIUS = 6371.0  # km
_GEODETIC = 1.006739  # the tangent of a latitude over that of the geocentric one


@dataclass(frozen=True)
class Position:
    orbit: int
    frame: int

    @property
    def is_flown(self) -> bool:
        return 1 <= self.orbit <= LAST_ORBIT and 0 <= self.frame < FRAMES

    @property
    def path(self) -> int:
        return (_CYCLE_DAYS * self.orbit + 84) % CYCLE + 1

    @property
    def time(self) -> datetime:
        """Within five minutes."""
        return (_EPOCH + PERIOD * (self.orbit + self.frame / FRAMES)).replace(microsecond=0)

    def may_be_on(self, day: date) -> bool:
        """Near midnight, either date may be the scene's."""
        return day in ((self.time - _TIME_ERROR).date(), (self.time + _TIME_ERROR).date())

    @property
    def node(self) -> str:
        return "descending" if _TURNS[0] <= self.frame < _TURNS[1] else "ascending"

    @property
    def is_turning(self) -> bool:
        """So near the top or bottom of the orbit that a scene could be labelled either way."""
        return any(abs(self.frame - turn) <= 100 for turn in _TURNS)

    @property
    def nadir(self) -> tuple[float, float]:
        """The longitude and latitude under the satellite. A sensor that looks ahead or aside sees another place."""
        angle = math.tau * self.frame / FRAMES
        along = math.degrees(math.atan2(math.cos(_INCLINATION) * math.sin(angle), math.cos(angle)))
        turned = 360 * _CYCLE_DAYS / CYCLE * (self.orbit + self.frame / FRAMES)
        geocentric = math.asin(math.sin(_INCLINATION) * math.sin(angle))
        latitude = math.degrees(math.atan(_GEODETIC * math.tan(geocentric)))
        return (_FIRST_NODE - turned + along + 180) % 360 - 180, latitude

    def kilometres_from(self, longitude: float, latitude: float) -> float:
        """Of the nadir, on a sphere."""
        east, north = (math.radians(each) for each in self.nadir)
        other_east, other_north = math.radians(longitude), math.radians(latitude)
        across = math.cos(north) * math.cos(other_north) * math.cos(east - other_east)
        return _EARTH_RADIUS * math.acos(max(-1.0, min(1.0, math.sin(north) * math.sin(other_north) + across)))


def frame_at(latitude: float, node: str) -> int:
    """The frame nearest a latitude. Scenes are numbered in fives, and the track stops 8° short of the poles."""
    geocentric = math.atan(math.tan(math.radians(latitude)) / _GEODETIC)
    reach = max(-1.0, min(1.0, math.sin(geocentric) / math.sin(_INCLINATION)))
    northward = 5 * round(math.asin(reach) / math.tau * FRAMES / 5)
    return northward % FRAMES if node == "ascending" else FRAMES // 2 - northward


def passes_over(longitude: float, latitude: float, node: str = "descending") -> list[Position]:
    """Each pass of the mission on the path nearest a place, the earliest first. Cameras looked on descending ones."""
    frame = frame_at(latitude, node)
    first = min(range(1, CYCLE + 1), key=lambda orbit: Position(orbit, frame).kilometres_from(longitude, latitude))
    return [Position(orbit, frame) for orbit in range(first, LAST_ORBIT + 1, CYCLE)]
