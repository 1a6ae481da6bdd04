"""Strict numbers and dates. Python's own parsers also take `1_000`, `nan` and one-digit months."""

import math
import re
from datetime import date, datetime, time

_INTEGER = re.compile(r"[+-]?[0-9]{1,30}")
_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]{1,3})?")
_TIMESTAMP = re.compile(r"\d{4}-\d\d-\d\dT([01]\d|2[0-3]):\d\d:\d\d\.\d{3}Z", re.ASCII)


def parse_integer(text: str) -> int | None:
    return int(text) if _INTEGER.fullmatch(text) else None


def parse_number(text: str) -> float | None:
    return float(text) if _NUMBER.fullmatch(text) and math.isfinite(float(text)) else None


def parse_date(text: str) -> date | None:
    """A calendar date written `YYYYMMDD`."""
    try:
        return date.fromisoformat(text) if re.fullmatch(r"[0-9]{8}", text) else None
    except ValueError:
        return None


def parse_time(text: str) -> time | None:
    """A time of day written `HHMMSS`."""
    try:
        return time.fromisoformat(text) if re.fullmatch(r"([01][0-9]|2[0-3])[0-9]{4}", text) else None
    except ValueError:
        return None


def parse_timestamp(text: str) -> datetime | None:
    """An instant written `YYYY-MM-DDTHH:MM:SS.sssZ`."""
    try:
        return datetime.fromisoformat(text) if _TIMESTAMP.fullmatch(text) else None
    except ValueError:
        return None
