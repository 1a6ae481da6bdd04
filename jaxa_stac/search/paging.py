"""The order of results, and the token that continues after one of them."""

import base64
import json
from collections.abc import Sequence
from typing import Any

from jaxa_stac.search.limits import QueryError, shown
from jaxa_stac.search.request import SortField
from jaxa_stac.search.shapes import is_number
from jaxa_stac.search.sql import Statement

_NEVER_NULL = ("datetime", "id", "collection")


class Order:
    """Missing values come last, either way. Ties go by id and Collection, so no two Items are level."""

    def __init__(self, sortby: Sequence[SortField] | None, statement: Statement) -> None:
        given = [(each.field.removeprefix("properties."), each.direction == "desc") for each in sortby or ()]
        self._descending: dict[str, bool] = {}
        for name, descending in [*(given or [("datetime", True)]), ("id", False), ("collection", False)]:
            self._descending.setdefault(name, descending)
        self._statement = statement
        self.values = [self._value(name) for name in self._descending]

    def _value(self, name: str) -> str:
        kinds = self._statement.kinds_of(name)
        if kinds and kinds <= {"geometry", "array", "object"}:
            raise QueryError(f"{shown(name)} is of type {' or '.join(sorted(kinds))}, which has no order")
        return self._statement.value(name, "timestamp" if kinds == {"timestamp"} else None)

    @property
    def is_by_time(self) -> bool:
        return self.values[0] == "datetime"

    def bounds(self, earliest: int, latest: int) -> list[str]:
        """The conditions at which a walk by time starts and ends."""
        both = [f"datetime >= {self._statement.bind(earliest)}", f"datetime <= {self._statement.bind(latest)}"]
        return both[::-1] if self._descending["datetime"] else both

    def clause(self) -> str:
        return ", ".join(
            f"{value} {'DESC' if descending else 'ASC'}{' NULLS LAST' * (value not in _NEVER_NULL)}"
            for value, descending in zip(self.values, self._descending.values(), strict=True)
        )

    def token(self, values: Sequence[Any]) -> str:
        return base64.urlsafe_b64encode(json.dumps([self._signature(), values]).encode()).decode().rstrip("=")

    def after(self, token: str) -> str:
        """The condition for the Items that follow the token's. It holds even if that Item is gone."""
        level: list[str] = []
        beyond, start = [], "1"
        for value, descending, last in zip(self.values, self._descending.values(), self._read(token), strict=True):
            bound, sign = self._statement.bind(last), "<" if descending else ">"
            if not level and value in _NEVER_NULL:
                start = f"{value} {sign}= {bound}"  # lets SQLite seek in its index
            if last is not None:
                beyond.append(" AND ".join([*level, f"({value} {sign} {bound} OR {value} IS NULL)"]))
            level.append(f"{value} IS {bound}")
        return f"{start} AND ({' OR '.join(beyond) or '0'})"

    def _signature(self) -> str:
        return ",".join(f"{'-' * descending}{name}" for name, descending in self._descending.items())

    def _read(self, token: str) -> list[Any]:
        try:
            signature, values = json.loads(base64.urlsafe_b64decode(f"{token}=="))
        except (ValueError, TypeError, RecursionError):
            signature = values = None
        if (
            signature != self._signature()
            or not isinstance(values, list)
            or len(values) != len(self.values)
            or not all(each is None or isinstance(each, str) or is_number(each) for each in values)
        ):
            raise QueryError("it is not from a search with this order")
        return values
