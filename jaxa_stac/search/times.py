"""The times, dates and periods of a request, in microseconds since 1970."""

import calendar
import re

from jaxa_stac.catalog.instants import instant
from jaxa_stac.search.limits import QueryError, shown

DAY = 86_400_000_000
EARLIEST, LATEST = -(1 << 62), 1 << 62
OPEN_END = ".."

_DATE = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)


def is_date(text: object) -> bool:
    return isinstance(text, str) and bool(_DATE.fullmatch(text))


def instant_or_midnight(text: object) -> int | None:
    return instant(f"{text}T00:00:00Z" if is_date(text) else text)


def require_instant(text: object) -> int:
    if (value := instant(text)) is None:
        raise QueryError(f"{shown(text)} is not a date and time with a zone, such as 2020-01-31T12:00:00Z")
    return value


def require_day(text: object) -> int:
    if not is_date(text) or (value := instant_or_midnight(text)) is None:
        raise QueryError(f"{shown(text)} is not a date, such as 2020-01-31")
    return value


def period(text: str) -> tuple[int, int]:
    """The first and last instant of a `datetime` parameter."""
    ends = text.split("/")
    if len(ends) > 2 or set(ends) <= {"", OPEN_END}:
        raise QueryError(f"{shown(text)} is neither a time nor START/END with at most one end open")
    first = EARLIEST if ends[0] in ("", OPEN_END) else require_instant(ends[0])
    last = LATEST if ends[-1] in ("", OPEN_END) else require_instant(ends[-1])
    if first > last:
        raise QueryError(f"{shown(text)} starts after it ends")
    return first, last


def widen_dates(text: str) -> str:
    """For the command line: a year, month or day in a `datetime` stands for all of it, in UTC."""
    ends = text.split("/")
    if len(ends) > 2:
        return text
    return "/".join(_widened(end, is_last) for end, is_last in ((ends[0], False), (ends[-1], True)))


def _widened(text: str, is_last: bool) -> str:
    if not (match := re.fullmatch(r"(\d{4})(?:-(0[1-9]|1[0-2])(?:-(\d\d))?)?", text, re.ASCII)):
        return text
    year, month, day = match.groups()
    if not is_last:
        return f"{year}-{month or '01'}-{day or '01'}T00:00:00Z"
    month = month or "12"
    return f"{year}-{month}-{day or calendar.monthrange(int(year), int(month))[1]}T23:59:59.999999Z"
