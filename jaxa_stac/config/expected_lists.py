"""Reads expected contents: ids, time ranges and the lines of sha256sum, in any mix."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path

from jaxa_stac.conformance.expected import Expected, ListedFile, Period, comparable
from jaxa_stac.errors import FormatError, UsageError
from jaxa_stac.formats.text import decode
from jaxa_stac.products.registry import family_of

_GNU_SUM = re.compile(r"(?P<escaped>\\)?(?P<sum>[0-9a-f]{64})\s+\*?(?P<name>.+)", re.I)
_BSD_SUM = re.compile(r"(?P<escaped>\\)?SHA2?-?256 ?\((?P<name>.+)\) ?= (?P<sum>[0-9a-f]{64})", re.I)
_OTHER_SUM = re.compile(r"\\?([0-9a-f]{32,}(\s.*)?|\w+ \(.+\) = [0-9a-f]+)", re.I)
_PERIOD = re.compile(r"((?P<kind>[a-z][a-z0-9-]*)\s+)?(?P<start>[0-9]{4}[^/]*?)\s*/\s*(?P<end>[0-9]{4}[^/]*)")
_ID = re.compile(r"\w[\w.+-]*")
_ESCAPES = {"n": "\n", "r": "\r"}


class ExpectedBuilder:
    """Each method raises a UsageError for an entry that makes no sense."""

    def __init__(self) -> None:
        self._ids: dict[str, str] = {}
        self._periods: dict[Period, None] = {}
        self._files: dict[str, ListedFile] = {}

    def build(self) -> Expected:
        return Expected(tuple(self._ids.values()), tuple(self._periods), self._files)

    def add_list(self, path: Path) -> None:
        with naming(f"expected contents {path}"):
            lines = [(number, line) for number, line in decode(path.read_bytes()).lines() if not line.startswith("#")]
            entries = [(number, line) for number, line in lines if line.strip(",;")]
            if not entries:
                raise UsageError("lists nothing")
            for number, line in entries:
                with naming(f"line {number}"):
                    self._add_line(line)

    def add_id(self, text: str) -> None:
        if not _ID.fullmatch(text):
            raise UsageError(f"{text!r} is not an id, a time range START/END or a line of sha256sum")
        self._ids.setdefault(comparable(text), text)

    def add_period(self, text: str) -> None:
        if not (match := _PERIOD.fullmatch(text)):
            raise UsageError(f"{text!r} is not a time range such as 2024-01-01/2024-01-31")
        if match["kind"]:
            family_of(match["kind"])
        period = Period(_time(match["start"], is_end=False), _time(match["end"], is_end=True), match["kind"])
        if period.end <= period.start:
            raise UsageError(f"{text} does not end after it starts")
        self._periods[period] = None

    def _add_line(self, line: str) -> None:
        if match := _GNU_SUM.fullmatch(line) or _BSD_SUM.fullmatch(line):
            name = match["name"]
            if match["escaped"]:
                name = re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), name)
            self._add_file(ListedFile(name, match["sum"].lower()))
        elif _OTHER_SUM.fullmatch(line):
            raise UsageError("a checksum line is a SHA-256 of 64 hexadecimal digits and then a file's name")
        else:
            # A spreadsheet quotes a cell, and pads its row with separators.
            entry = line.partition(" #")[0].strip(',;" \t')
            (self.add_period if _PERIOD.fullmatch(entry) else self.add_id)(entry)

    def _add_file(self, listed: ListedFile) -> None:
        key = re.sub(r"^(\.\./)+", "", comparable(listed.name))
        if self._files.setdefault(key, listed).sha256 != listed.sha256:
            raise UsageError(f"{listed.name} is listed twice, with different checksums")


@contextmanager
def naming(source: str) -> Iterator[None]:
    """Whatever is wrong with a file of the user's own is wrong usage, and the message says where."""
    try:
        yield
    except OSError as error:
        raise UsageError(f"{source}: {error.strerror or error}") from error
    except (FormatError, ValueError) as error:
        raise UsageError(f"{source}: {error}") from error


def _time(text: str, *, is_end: bool) -> datetime:
    try:
        if len(text) <= len("2024-01-31"):
            return datetime.combine(date.fromisoformat(text) + timedelta(days=is_end), time(), UTC)
        instant = datetime.fromisoformat(text)
        return instant.astimezone(UTC) if instant.tzinfo else instant.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise UsageError(f"{text!r} is not a date such as 2024-01-31 or a time such as 2024-01-31T06:00Z") from None
