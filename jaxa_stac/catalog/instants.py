"""Reads RFC 3339 text, for `check`, search and export alike."""

import re
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

_TIMESTAMP = re.compile(r"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:)(\d\d(?:\.\d+)?)(Z|[+-]\d\d:[0-5]\d)", re.ASCII)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


class ItemTimes(NamedTuple):
    datetime: int
    """The start, where the Item's is null."""
    begins: int
    ends: int
    start_datetime: int | None
    end_datetime: int | None


def instant(text: object) -> int | None:
    """Microseconds since 1970, the form in which times are compared."""
    return _instant(text) if isinstance(text, str) else None


@lru_cache(maxsize=16)  # an Item's times are asked for several times in a row
def _instant(text: str) -> int | None:
    return None if (time := parse_time(text)) is None else (time - _EPOCH) // _MICROSECOND


def parse_time(text: object) -> datetime | None:
    """None unless it is a date and time with a zone."""
    if not isinstance(text, str) or not (match := _TIMESTAMP.fullmatch(text.upper())):
        return None
    start, seconds, zone = match.groups()
    if seconds.startswith("60"):  # a leap second, which datetime lacks
        seconds = "59.999999"
    try:
        return datetime.fromisoformat(start + seconds + zone)
    except ValueError:
        return None


def item_times(properties: Mapping[str, Any]) -> ItemTimes:
    """Raises ValueError for an Item that cannot be placed in time."""
    moment, start, end = (_optional(properties, name) for name in ("datetime", "start_datetime", "end_datetime"))
    if start is not None and end is not None:
        if start > end:
            raise ValueError("its start_datetime is after its end_datetime")
        return ItemTimes(start if moment is None else moment, start, end, start, end)
    if moment is None:
        raise ValueError("it has neither a datetime nor a start_datetime and an end_datetime")
    return ItemTimes(moment, moment, moment, start, end)


def _optional(properties: Mapping[str, Any], name: str) -> int | None:
    if (value := instant(properties.get(name))) is None and properties.get(name) is not None:
        raise ValueError(f"its {name} is not a date and time with a zone")
    return value
