"""The hour, day or month of a granule."""

import calendar
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from enum import StrEnum

from jaxa_stac.conformance.documents import Clause
from jaxa_stac.products.gsmap.spec.documents import DOCUMENT

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
DAYS = {"00Z-23Z": 0, "p12Z-11Z": -12 * 60}
"""The two definitions of a day, each with its `Period.shift`. The second begins at noon of the day before."""


class Kind(StrEnum):
    HOURLY = "gsmap-hourly"
    DAILY = "gsmap-daily"
    MONTHLY = "gsmap-monthly"

    @property
    def interval(self) -> str:
        """As TimeInterval has it."""
        return {Kind.HOURLY: "HOUR", Kind.DAILY: "DAY", Kind.MONTHLY: "MONTH"}[self]

    @property
    def letter(self) -> str:
        return self.interval[0]

    @property
    def algorithm(self) -> str:
        return f"3GSMAP{self.letter}"

    def clause(self, part: str) -> Clause:
        """A part whose number has `{}` for the chapter: 3 for a month, and 1 for an hour or a day."""
        return DOCUMENT.clause(part.format(3 if self is Kind.MONTHLY else 1))


_LENGTHS = {Kind.HOURLY: timedelta(hours=1), Kind.DAILY: timedelta(days=1)}


def clauses(part: str) -> tuple[Clause, ...]:
    return Kind.HOURLY.clause(part), Kind.MONTHLY.clause(part)


@dataclass(frozen=True, order=True)
class Period:
    kind: Kind
    index: int
    """Hours or days since 1970, or months since the year 0, so that neighbours differ by one."""
    shift: int = 0
    """The minutes by which it starts later than its hour or day."""

    @classmethod
    def around(cls, kind: Kind, instant: datetime, shift: int = 0) -> "Period":
        if kind is Kind.MONTHLY:
            return cls(kind, instant.year * 12 + instant.month - 1)
        return cls(kind, (instant - _EPOCH) // _LENGTHS[kind], shift)

    def __add__(self, periods: int) -> "Period":
        return Period(self.kind, self.index + periods, self.shift)

    @property
    def named(self) -> datetime:
        """The time in its name and id, which is the start but for a day that begins at noon."""
        return self.start - timedelta(minutes=min(self.shift, 0))

    @property
    def start(self) -> datetime:
        if self.kind is Kind.MONTHLY:
            return datetime(self.index // 12, self.index % 12 + 1, 1, tzinfo=UTC)
        return _EPOCH + self.index * _LENGTHS[self.kind] + timedelta(minutes=self.shift)

    @property
    def length(self) -> timedelta:
        return _LENGTHS.get(self.kind) or timedelta(days=self.days_in_month)

    @property
    def stop(self) -> datetime:
        """The last millisecond."""
        return self.start + (self.length - timedelta(milliseconds=1))

    @property
    def hours(self) -> list["Period"]:
        first = Period.around(Kind.HOURLY, self.start).index
        return [Period(Kind.HOURLY, first + each) for each in range(self.length // _LENGTHS[Kind.HOURLY])]

    @property
    def day(self) -> str | None:
        """Which definition of a day it is, if it is a day."""
        return next(name for name, shift in DAYS.items() if shift == self.shift) if self.kind is Kind.DAILY else None

    @property
    def days_in_month(self) -> int:
        return calendar.monthrange(self.start.year, self.start.month)[1]

    def __str__(self) -> str:
        text = timestamp(self.named)
        return {Kind.HOURLY: f"{text[:16]}Z", Kind.DAILY: text[:10], Kind.MONTHLY: text[:7]}[self.kind]


def timestamp(instant: datetime) -> str:
    """As the metadata writes it."""
    return instant.isoformat(timespec="milliseconds").replace("+00:00", "Z")
