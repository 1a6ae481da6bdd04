"""The extent and summaries of Items, gathered one Item or one earlier summary at a time."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime
from typing import Any, Self

_ASSET_FIELDS = ("title", "type", "roles")

Cells = tuple[int, int, int, int]
"""A block of 1° cells: west, south, east and north. It does not cross 180°."""


class ItemSummary:
    def __init__(self, summarised: Sequence[str]) -> None:
        self.count = 0
        self.period: list[datetime] = []
        self.cells: set[Cells] = set()
        """Where the Items' boxes are."""
        self._summarised = summarised
        self._halves: dict[bool, list[float]] = {}
        """A box for each hemisphere, by whether it is the eastern one, so that 180° can be told from 0°."""
        self._ranges: dict[str, tuple[float, float]] = {}
        self._values: dict[str, set[Any]] = {}
        self._assets: dict[str, dict[str, Any]] = {}

    def add(self, item: Mapping[str, Any]) -> None:
        properties = item["properties"]
        if box := item.get("bbox"):
            corners = (*box[:2], *box[len(box) // 2 :][:2])
            self._add_box(*corners)
            self.cells.update(_cells_touched(*corners))
        self._add_times(
            [stamp for key in ("start_datetime", "datetime", "end_datetime") if (stamp := properties.get(key))]
        )
        for key in self._summarised:
            value = properties.get(key)
            if isinstance(value, int | float) and not isinstance(value, bool):
                self._add_summary(key, {"minimum": value, "maximum": value})
            elif value is not None:
                self._add_summary(key, value if isinstance(value, list) else [value])
        self._add_assets(item["assets"])
        self.count += 1

    def merge(self, other: Self) -> None:
        self._absorb(other._without_cells())
        self.cells |= other.cells

    def covers(self, other: Self) -> bool:
        """Whether merging the other would change nothing but the count."""
        merged = type(self)(self._summarised)
        merged.merge(self)
        merged.merge(other)
        merged.count = self.count
        return merged.to_dict() == self.to_dict()

    def to_dict(self) -> dict[str, Any]:
        cells = " ".join(",".join(map(str, block)) for block in _joined(self.cells))
        return {**self._without_cells(), "cells": cells}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any], summarised: Sequence[str]) -> Self:
        """Raises KeyError if it was made for other properties."""
        summary = cls(summarised)
        summary._absorb(stored)
        blocks = (block.split(",") for block in stored["cells"].split())
        summary.cells = {(int(west), int(south), int(east), int(north)) for west, south, east, north in blocks}
        return summary

    def bbox(self) -> list[float] | None:
        """It crosses 180° only if the Items reach 180° from both sides, and do not meet at 0°."""
        if len(self._halves) < 2:
            return next(iter(self._halves.values()), None)
        western, eastern = self._halves[False], self._halves[True]
        south, north = min(western[1], eastern[1]), max(western[3], eastern[3])
        if (western[0], eastern[2]) == (-180, 180) and western[2] < eastern[0]:
            return [eastern[0], south, western[2], north]
        return [western[0], south, eastern[2], north]

    def summaries(self) -> dict[str, Any]:
        ranges = {key: {"minimum": low, "maximum": high} for key, (low, high) in self._ranges.items()}
        return dict(sorted({**ranges, **{key: sorted(values) for key, values in self._values.items()}}.items()))

    def item_assets(self, declared: Mapping[str, Mapping[str, Any]]) -> dict[str, dict[str, Any]]:
        """The declared assets and those that occur. A media type is given only if every Item agrees on it."""
        assets = {key: dict(each) for key, each in declared.items()}
        for key, seen in sorted(self._assets.items()):
            assets[key] = {**seen, **{name: each for name, each in assets.get(key, {}).items() if name != "type"}}
        return {key: each for key, each in assets.items() if len(each) >= 2}

    def _without_cells(self) -> dict[str, Any]:
        summaries = self.summaries()
        return {
            "items": self.count,
            "boxes": [self._halves[half] for half in sorted(self._halves)],
            "interval": [time.isoformat().replace("+00:00", "Z") for time in self.period],
            "summaries": {key: summaries.get(key, []) for key in sorted(self._summarised)},
            "assets": dict(sorted(self._assets.items())),
        }

    def _absorb(self, stored: Mapping[str, Any]) -> None:
        for box in stored["boxes"]:
            self._add_box(*box)
        self._add_times(stored["interval"])
        for key in self._summarised:
            self._add_summary(key, stored["summaries"][key])
        self._add_assets(stored["assets"])
        self.count += stored["items"]

    def _add_box(self, west: float, south: float, east: float, north: float) -> None:
        if west > east or west < 0 < east:
            before, after = (180.0, -180.0) if west > east else (0.0, 0.0)
            self._add_box(west, south, before, north)
            self._add_box(after, south, east, north)
            return
        box = self._halves.get(west >= 0, [west, south, east, north])
        self._halves[west >= 0] = [min(box[0], west), min(box[1], south), max(box[2], east), max(box[3], north)]

    def _add_times(self, stamps: Sequence[str]) -> None:
        if times := [*self.period, *(datetime.fromisoformat(stamp).astimezone(UTC) for stamp in stamps)]:
            self.period = [min(times), max(times)]

    def _add_summary(self, key: str, summary: Mapping[str, float] | list[Any]) -> None:
        if not isinstance(summary, list):
            low, high = self._ranges.get(key, (summary["minimum"], summary["maximum"]))
            self._ranges[key] = min(low, summary["minimum"]), max(high, summary["maximum"])
        elif summary:
            self._values.setdefault(key, set()).update(summary)

    def _add_assets(self, assets: Mapping[str, Mapping[str, Any]]) -> None:
        for key, asset in assets.items():
            agreed = self._assets.get(key, asset)
            self._assets[key] = {
                name: asset[name] for name in _ASSET_FIELDS if name in asset and agreed.get(name) == asset[name]
            }


def _cells_touched(west: float, south: float, east: float, north: float) -> list[Cells]:
    def span(low: float, high: float, limit: int) -> tuple[int, int]:
        first = min(max(math.floor(low), -limit), limit - 1)
        return first, min(max(math.ceil(high), first + 1), limit)

    bottom, top = span(south, north, 90)
    spans = [span(west, 180, 180), span(-180, east, 180)] if west > east else [span(west, east, 180)]
    return [(left, bottom, right, top) for left, right in spans]


def _joined(blocks: Iterable[Cells]) -> list[Cells]:
    """The same cells in few blocks, which do not depend on how they were first divided."""
    rows: dict[int, int] = {}
    for west, south, east, north in blocks:
        bits = (1 << east + 180) - (1 << west + 180)
        for row in range(south, north):
            rows[row] = rows.get(row, 0) | bits
    joined, south = [], 0
    for row, bits in sorted(rows.items()):
        if rows.get(row - 1) != bits:
            south = row
        if rows.get(row + 1) != bits:
            runs = re.finditer("1+", f"{bits:b}"[::-1])
            joined += [(run.start() - 180, south, run.end() - 180, row + 1) for run in runs]
    return joined
