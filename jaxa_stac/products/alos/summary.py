"""summary.txt, read into typed values."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from jaxa_stac.delivery.file import File
from jaxa_stac.errors import FormatError
from jaxa_stac.formats.key_value import KeyValues, parse_key_values
from jaxa_stac.products.alos.spec import summary as keys

Point = tuple[float, float]


@dataclass(frozen=True)
class Summary:
    name: str
    lines: KeyValues
    texts: Mapping[str, str]
    """Without their quotes. A key with an empty value is left out."""
    values: Mapping[str, Any]
    """Of the keys that are read, those that have their form."""

    def location(self, key: str) -> str:
        entry = self.lines.entries.get(key)
        return entry.location if entry else key

    def place(self, area: str, place: str) -> Point | None:
        longitude, latitude = (self.values.get(key) for key in keys.place_keys(area, place))
        return None if longitude is None or latitude is None else (longitude, latitude)

    def corners(self, area: str) -> list[Point] | None:
        """In ring order, if all four are there."""
        points = [point for corner in keys.CORNERS if (point := self.place(area, corner))]
        return points if len(points) == len(keys.CORNERS) else None

    @property
    def any_corners(self) -> list[Point] | None:
        return self.corners(keys.FRAME) or self.corners(keys.SWATH)

    @property
    def ids(self) -> tuple[str, str]:
        return self.values.get(keys.SCENE_ID, ""), self.values.get(keys.PRODUCT_ID, "")

    @property
    def file_names(self) -> list[str]:
        return [text for key, text in self.texts.items() if keys.FILE_NAME.fullmatch(key)]

    @property
    def times(self) -> dict[str, datetime]:
        """Start, centre and end, as far as they are given. Older files have only the satellite's own clock."""
        stated = {key: self.values[key] for key in keys.TIMES if key in self.values}
        return stated or {key: self.values[key] for key in (keys.SATELLITE_TIME,) if key in self.values}

    @property
    def centre_time(self) -> datetime | None:
        if not (times := list(self.times.values())):
            return None
        return self.times.get(keys.CENTRE, times[0] + (times[-1] - times[0]) / 2)

    @property
    def day(self) -> date | None:
        return self.values.get(keys.DATE)

    @property
    def has_ordered_times(self) -> bool:
        times = list(self.times.values())
        return times == sorted(times)

    @property
    def has_a_scenes_duration(self) -> bool:
        times = list(self.times.values())
        shortest, longest = self.durations
        return len(times) < 2 or shortest <= (times[-1] - times[0]).total_seconds() <= longest

    @property
    def durations(self) -> tuple[int, int]:
        """The least and the most seconds. Real scenes take from 6 to 12, and those of ScanSAR up to 43."""
        return 1, 180 if self.ids[0].startswith("ALPSRS") else 60

    @property
    def has_sound_times(self) -> bool:
        return self.has_ordered_times and self.has_a_scenes_duration and self.has_times_on_its_day

    @property
    def has_times_on_its_day(self) -> bool:
        times = self.times.values()
        return not times or self.day is None or any(each.date() == self.day for each in times)


def is_quoted(value: str) -> bool:
    return bool(re.fullmatch(r'"[^"]*"', value))


def read_summary(file: File) -> Summary:
    """Raises a FormatError if the file is no summary at all, or ends in the middle of one."""
    numbered = list(file.read_text().lines())
    lines = parse_key_values(numbered)
    if not any(key in keys.FORMS for key in lines.entries):
        raise FormatError(f'is not a summary: it has no line such as {keys.SCENE_ID}="..."')
    last_number, last_line = numbered[-1]
    if keys.DATE not in lines.entries and last_line.count('"') < 2 and not last_line.startswith(keys.DATE):
        raise FormatError(f"is truncated: it ends inside line {last_number}")
    texts = {key: text for key, entry in lines.entries.items() if (text := entry.value.strip('"').strip())}
    parsed = {key: form.parse(texts[key]) for key, form in keys.FORMS.items() if key in texts}
    return Summary(file.name, lines, texts, {key: value for key, value in parsed.items() if value is not None})
