"""What a delivery should hold, so that what never arrived is a finding."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from enum import StrEnum

from jaxa_stac.conformance.delivery_rules import EXPECTED_PERIOD, EXPECTED_PRODUCT, EXPECTED_SHORE_TILE
from jaxa_stac.conformance.engine import finding
from jaxa_stac.conformance.report import Finding, ProductReport
from jaxa_stac.conformance.rules import Mismatch
from jaxa_stac.language.phrases import phrase

_SEAM = timedelta(seconds=1)
"""An hour may end at 59:59 and the next begin on the hour."""


class Place(StrEnum):
    """What the shoreline shows in a tile of an expected box."""

    LAND = "land"
    SHORE = "shore"
    """So little land that the tile may not exist."""


@dataclass(frozen=True, slots=True)
class ExpectedId:
    id: str
    kind: str | None = None
    place: Place | None = None
    """None for an id that the user wrote out."""

    def absence(self) -> Finding:
        if self.place is Place.SHORE:
            message = phrase("This tile was not delivered. It has so little land that it may not exist.")
            return finding(EXPECTED_SHORE_TILE, Mismatch(self.id, message=message))
        if self.place is Place.LAND:
            message = phrase("This tile was not delivered, though it is in the expected box and has land.")
        elif self.kind:
            message = phrase("No delivered product of the kind {kind} has this id.", kind=self.kind)
        else:
            message = phrase("No delivered product has this id.")
        return finding(EXPECTED_PRODUCT, Mismatch(self.id, message=message))


@dataclass(frozen=True)
class Period:
    start: datetime
    end: datetime
    kind: str | None = None


@dataclass(frozen=True)
class ListedFile:
    name: str
    sha256: str


@dataclass(frozen=True)
class Expected:
    ids: tuple[ExpectedId, ...] = ()
    periods: tuple[Period, ...] = ()
    files: Mapping[str, ListedFile] = field(default_factory=dict)
    """By `comparable` name."""

    def listed_as(self, path: str) -> str:
        """The longest key of `files` that this path ends with, or an empty string."""
        parts = comparable(path).split("/")
        endings = ("/".join(parts[start:]) for start in range(len(parts)))
        return next((key for key in endings if key in self.files), "")

    def absences(self, products: Sequence[ProductReport]) -> Iterator[Finding]:
        """Of products. A broken one has arrived, and has findings of its own."""
        arrived = {
            (kind, start)
            for product in (products if self.ids else ())
            for start in _starts(product.id)
            for kind in (None, product.kind)
        }
        yield from (each.absence() for each in self.ids if (each.kind, comparable(each.id)) not in arrived)
        for period in self.periods:
            yield from (finding(EXPECTED_PERIOD, gap) for gap in _gaps(period, products))


def comparable(name: str) -> str:
    """The same for names that differ only as a copy between file systems makes them differ."""
    parts = unicodedata.normalize("NFC", name).casefold().replace("\\", "/").split("/")
    return "/".join(part for part in parts if part not in ("", "."))


def _starts(product_id: str) -> list[str]:
    """An id begins with that of its tile or scene, and may go on to a level or version."""
    whole = comparable(product_id)
    return [whole, *(whole[: match.start()] for match in re.finditer(r"[\W_]", whole))]


def _gaps(period: Period, products: Sequence[ProductReport]) -> Iterator[Mismatch]:
    spans: dict[str | None, list[tuple[datetime, datetime]]] = defaultdict(list)
    for each in products:
        wanted = period.kind in (None, each.kind)
        if wanted and each.start and each.end and each.start < period.end and each.end > period.start:
            spans[each.kind].append((each.start, each.end))
    for kind, own in sorted(spans.items()) or [(period.kind, [])]:
        reached = period.start
        message = phrase("No delivered product covers this time.")
        if kind:
            message = phrase("No delivered product of the kind {kind} covers this time.", kind=kind)
        for start, end in [*sorted(own), (period.end, period.end)]:
            if start - reached > _SEAM or not own:
                yield Mismatch(f"{_instant(reached)}/{_instant(start)}", message=message)
            reached = max(reached, end)


def _instant(time: datetime) -> str:
    if time.second == 59:
        time += _SEAM
    return time.astimezone(UTC).replace(tzinfo=None).isoformat(timespec="seconds") + "Z"
