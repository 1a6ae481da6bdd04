"""The hour or the month of a granule."""

import calendar
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from enum import StrEnum

from jaxa_stac.conformance.documents import Clause
from jaxa_stac.products.gsmap.spec.documents import DOCUMENT

_HOUR = timedelta(hours=1)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class Kind(StrEnum):
    HOURLY = "gsmap-hourly"
    MONTHLY = "gsmap-monthly"

    @property
    def interval(self) -> str:
        """As TimeInterval has it."""
        return "HOUR" if self is Kind.HOURLY else "MONTH"

    @property
    def letter(self) -> str:
        return self.interval[0]

    @property
    def algorithm(self) -> str:
        return f"3GSMAP{self.letter}"

    def clause(self, part: str) -> Clause:
        """A part whose number has `{}` for the chapter: 1 is the hourly product's and 3 the monthly one's."""
        return DOCUMENT.clause(part.format(1 if self is Kind.HOURLY else 3))


def clauses(part: str) -> tuple[Clause, ...]:
    return tuple(kind.clause(part) for kind in Kind)


@dataclass(frozen=True, order=True)
class Period:
    kind: Kind
    index: int
    """Hours since 1970, or months since the year 0, so that neighbours differ by one."""

    @classmethod
    def around(cls, kind: Kind, instant: datetime) -> "Period":
        return cls(kind, (instant - _EPOCH) // _HOUR if kind is Kind.HOURLY else instant.year * 12 + instant.month - 1)

    @property
    def start(self) -> datetime:
        if self.kind is Kind.HOURLY:
            return _EPOCH + self.index * _HOUR
        return datetime(self.index // 12, self.index % 12 + 1, 1, tzinfo=UTC)

    @property
    def stop(self) -> datetime:
        """The last millisecond."""
        length = _HOUR if self.kind is Kind.HOURLY else timedelta(days=self.days_in_month)
        return self.start + (length - timedelta(milliseconds=1))

    @property
    def days_in_month(self) -> int:
        return calendar.monthrange(self.start.year, self.start.month)[1]

    def __str__(self) -> str:
        text = timestamp(self.start)
        return f"{text[:16]}Z" if self.kind is Kind.HOURLY else text[:7]


def timestamp(instant: datetime) -> str:
    """As the metadata writes it."""
    return instant.isoformat(timespec="milliseconds").replace("+00:00", "Z")
