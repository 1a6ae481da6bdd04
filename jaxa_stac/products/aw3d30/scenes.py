"""The LST, parsed, and what its scenes' orbits say of their dates and places."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from jaxa_stac.formats.text import Text
from jaxa_stac.formats.values import parse_date
from jaxa_stac.products.aw3d30.spec.documents import MISSION
from jaxa_stac.products.aw3d30.spec.grid import TileId
from jaxa_stac.products.common.orbit import CYCLE, FRAMES, LAST_ORBIT, Position

_ROW = re.compile(r"([^,\s]+),([^,\s]+),([0-9]{1,9}),([0-9]{1,9}),([0-9]{1,9}),([^,\s]+),([^,]*),?")
_ORBIT_IN_ID = re.compile(r"_([0-9]{5})[NFB][0-9]{4}")
_JAPAN = timedelta(hours=9)
_REACH = 500
"""Kilometres. A real tile's scenes lie within 100 of its centre, and PRISM looks 300 ahead and behind."""
_LAST_LATITUDE = 82  # of the ground track
_KILOMETRES_PER_DEGREE = 111


class Scene(NamedTuple):
    line: int
    position: Position
    date_text: str
    date: date | None
    """None unless it is a day of the mission."""
    contradiction: tuple[str, object, object] | None
    """A column that does not fit the orbit, with what it should be and what it is."""


@dataclass(frozen=True)
class SceneList:
    name: str
    scenes: tuple[Scene, ...]
    malformed: tuple[tuple[int, str], ...]

    def far_from(self, tile: TileId) -> list[Scene]:
        longitude, latitude = tile.west + 0.5, tile.south + 0.5
        reach = _REACH + _KILOMETRES_PER_DEGREE * max(0, abs(latitude) - _LAST_LATITUDE)
        # The ground track repeats, so a tile's scenes were taken from a handful of places.
        places = [(each, (each.position.orbit % CYCLE, each.position.frame)) for each in self._sound()]
        distinct = {place for _, place in places}
        far = {place for place in distinct if Position(*place).kilometres_from(longitude, latitude) > reach}
        return [each for each, place in places if place in far]

    def gathering(self, strays: Sequence[Scene]) -> Position | None:
        """Where these scenes lie, if nearly all of the list is among them and in one place."""
        if not strays:
            return None
        centre = sorted((each.position for each in strays), key=lambda each: each.frame)[len(strays) // 2]
        near = sum(each.position.kilometres_from(*centre.nadir) < _REACH / 2 for each in strays)
        return centre if near >= 0.9 * len(self._sound()) else None

    def _sound(self) -> list[Scene]:
        return [each for each in self.scenes if each.date and not each.contradiction]


def place_name(position: Position) -> str:
    longitude, latitude = position.nadir
    return f"{abs(latitude):.0f}° {'NS'[latitude < 0]}, {abs(longitude):.0f}° {'EW'[longitude < 0]}"


def parse_scene_list(name: str, text: Text) -> SceneList:
    scenes, malformed = [], []
    for number, line in text.lines():
        if match := _ROW.fullmatch(line) or _ROW.fullmatch(",".join(map(str.strip, line.split(",")))):
            position, day = Position(int(match[3]), int(match[5])), _mission_day(day_text := match[7].strip())
            scenes.append(
                Scene(number, position, day_text, day, _contradiction(match[1], position, int(match[4]), day))
            )
        else:
            malformed.append((number, line))
    return SceneList(name, tuple(scenes), tuple(malformed))


@lru_cache(maxsize=4096)
def _mission_day(text: str) -> date | None:
    day = parse_date(text)
    return day if day and MISSION[0] <= day <= MISSION[1] else None


def _contradiction(scene_id: str, position: Position, path: int, day: date | None) -> tuple[str, object, object] | None:
    if not position.is_flown:
        return "orbit and frame", f"1 to {LAST_ORBIT}, and below {FRAMES}", f"{position.orbit} and {position.frame}"
    if (named := _ORBIT_IN_ID.search(scene_id)) and int(named[1]) != position.orbit:
        return "orbit and id", f"an id with orbit {position.orbit:05}", scene_id
    if path != position.path:
        return "orbit and path", position.path, path
    # The one real LST cannot show whether its dates are those of Greenwich or of Japan.
    if day and day != position.time.date() and not position.may_be_on(day) and day != (position.time + _JAPAN).date():
        return "orbit and date", f"{position.time:%Y%m%d}", f"{day:%Y%m%d}"
    return None
