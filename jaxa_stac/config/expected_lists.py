"""Reads expected contents: ids, boxes, time ranges and checksums, in any mix."""

import os
import re
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path

from jaxa_stac.config.checksum_lists import by_ending, take_checksums
from jaxa_stac.config.files import naming, read_text, require_known_encoding
from jaxa_stac.conformance.expected import Expected, ExpectedId, ListedFile, Period, comparable
from jaxa_stac.errors import UsageError
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.registry import families, family_of

_KIND = r"(?:(?P<kind>[a-z][a-z0-9-]*)\s+)?"
_NUMBER = r"[-+]?[0-9]+(?:\.[0-9]*)?"
_PERIOD = re.compile(rf"{_KIND}(?P<start>[0-9]{{4}}[^/]*?)\s*/\s*(?P<end>[0-9]{{4}}[^/]*)")
_BOX = re.compile(rf"{_KIND}(?P<box>{_NUMBER}(?:\s*,\s*{_NUMBER}){{3}})")
_ID = re.compile(rf"{_KIND}(?P<id>\w[\w.+-]*)")
_LONE_SUM = re.compile(r"[0-9a-f]{32,}", re.I)


class ExpectedBuilder:
    """Each method raises a UsageError for an entry that makes no sense."""

    def __init__(self) -> None:
        self._ids: dict[tuple[str | None, str], ExpectedId] = {}
        self._periods: dict[Period, None] = {}
        self._files: list[ListedFile] = []

    def build(self) -> Expected:
        with naming(phrase("expected contents")):
            return Expected(tuple(self._ids.values()), tuple(self._periods), by_ending(self._files))

    def add_argument(self, given: Path) -> None:
        """A list, or else one entry. That must begin with a kind, so that a misspelt file is not taken for an id."""
        kind, space, _ = (entry := given.as_posix()).partition(" ")
        if space and any(kind in family.kinds for family in families()) and not os.path.lexists(given):
            with naming(phrase("expected contents {source}", source=entry)):
                self._add_entry(entry)
        else:
            self.add_list(given)

    def add_list(self, path: Path) -> None:
        with naming(phrase("expected contents {source}", source=path)):
            text = read_text(path)
            require_known_encoding(text, re.sub(r"(?m)(^| )#.*", "", text.content))
            files, rest = take_checksums(text.content)
            self._files += by_ending(files).values()  # here, so that an error names the list
            # A spreadsheet quotes a cell, and pads its row with separators.
            entries = [re.split(r"(?:^|\s)#", line)[0].strip().strip(',;" \t') for line in rest.split("\n")]
            if not files and not any(entries):
                raise UsageError(phrase("The file lists nothing."))
            for number, entry in enumerate(entries, 1):
                if entry:
                    with naming(phrase("line {number}", number=number)):
                        self._add_entry(entry)

    def add_id(self, text: str) -> None:
        if not (match := _ID.fullmatch(text)):
            raise UsageError(
                phrase("{text} is not an id, a box, a time range or a checksum with its file's name.", text=repr(text))
            )
        if match["kind"]:
            family_of(match["kind"])
        self._add_id(ExpectedId(match["id"], match["kind"]))

    def add_box(self, text: str) -> None:
        if not (match := _BOX.fullmatch(text)) or not match["kind"]:
            raise UsageError(phrase("{text} is not a kind and a box, such as aw3d30 138,34,141,37.", text=repr(text)))
        west, south, east, north = map(float, match["box"].split(","))
        if not (-90 <= south < north <= 90 and max(abs(west), abs(east)) <= 180 and west not in (east, east + 360)):
            raise UsageError(phrase("{box} is not a box of west, south, east and north, in degrees.", box=match["box"]))
        if (tiles := family_of(match["kind"]).tiles((west, south, east, north))) is None:
            raise UsageError(
                phrase(
                    "A box cannot say which products of the kind {kind} to expect. List their ids.", kind=match["kind"]
                )
            )
        for tile, place in tiles.items():
            self._add_id(ExpectedId(tile, match["kind"], place))

    def add_period(self, text: str) -> None:
        if not (match := _PERIOD.fullmatch(text)):
            raise UsageError(phrase("{text} is not a time range such as 2024-01-01/2024-01-31.", text=repr(text)))
        if match["kind"]:
            family_of(match["kind"])
        period = Period(_time(match["start"], is_end=False), _time(match["end"], is_end=True), match["kind"])
        if period.end <= period.start:
            raise UsageError(phrase("{text} does not end after it starts.", text=text))
        self._periods[period] = None

    def _add_entry(self, entry: str) -> None:
        if _LONE_SUM.fullmatch(entry):
            raise UsageError(phrase("A checksum line is a SHA-256 and then a file's name."))
        if entry.lower().startswith("certutil:"):
            raise UsageError(phrase("certutil failed on a file, so the list lacks its checksum."))
        (self.add_period if _PERIOD.fullmatch(entry) else self.add_box if _BOX.fullmatch(entry) else self.add_id)(entry)

    def _add_id(self, expected: ExpectedId) -> None:
        """An id that the user wrote out stands, whatever a box makes of it."""
        key = expected.kind, comparable(expected.id)
        if key not in self._ids or (self._ids[key].place and not expected.place):
            self._ids[key] = expected


def _time(text: str, *, is_end: bool) -> datetime:
    try:
        if len(text) <= len("2024-01-31"):
            return datetime.combine(date.fromisoformat(text) + timedelta(days=is_end), time(), UTC)
        instant = datetime.fromisoformat(text)
        return instant.astimezone(UTC) if instant.tzinfo else instant.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise UsageError(
            phrase("{text} is not a date such as 2024-01-31 or a time such as 2024-01-31T06:00Z.", text=repr(text))
        ) from None
