"""Boxes, geometries and times, from JSON that no schema need have passed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import pairwise
from typing import Any

import shapely

from jaxa_stac.catalog.instants import parse_time
from jaxa_stac.stac.degrees import TOLERANCE, off_earth

Position = Sequence[float]
_NESTING = {"Point": 0, "MultiPoint": 1, "LineString": 1, "MultiLineString": 2, "Polygon": 2, "MultiPolygon": 3}


class MalformedError(ValueError):
    def __init__(self, pointer: str, cause: str) -> None:
        super().__init__(cause)
        self.pointer = pointer


@dataclass(frozen=True)
class Box:
    west: float
    south: float
    east: float
    north: float

    def __str__(self) -> str:
        return str([self.west, self.south, self.east, self.north])

    def spans(self) -> list[tuple[float, float]]:
        return [(self.west, self.east)] if self.west <= self.east else [(self.west, 180), (-180, self.east)]

    def holds(self, other: "Box") -> bool:
        return (
            self.south - TOLERANCE <= other.south
            and other.north <= self.north + TOLERANCE
            and all(
                any(low - TOLERANCE <= west and east <= high + TOLERANCE for low, high in self.spans())
                for west, east in other.spans()
            )
        )


@dataclass(frozen=True)
class Ring:
    pointer: str
    positions: Sequence[Position]
    is_hole: bool

    @property
    def is_clockwise(self) -> bool:
        x, y = self.positions[0][:2]
        return sum((a[0] - x) * (b[1] - y) - (b[0] - x) * (a[1] - y) for a, b in pairwise(self.positions)) < 0


@dataclass
class Geometry:
    parts: list[Box] = field(default_factory=list)
    """The bounds of each point, line and ring."""
    rings: list[Ring] = field(default_factory=list)

    def bounds(self, like: Box) -> Box:
        """Across 180° if `like` is, and there are parts on both sides of the gap that it leaves."""
        before = [part for part in self.parts if part.west > like.east]
        after = [part for part in self.parts if part.west <= like.east]
        if like.west <= like.east or not (before and after):
            before = after = self.parts
        south, north = min(part.south for part in self.parts), max(part.north for part in self.parts)
        return Box(min(part.west for part in before), south, max(part.east for part in after), north)


def read_box(value: Any, pointer: str) -> Box:
    if not _is_numbers(value) or len(value) not in (4, 6):
        raise MalformedError(pointer, "A bbox is four or six numbers.")
    box = Box(*value[:2], *value[len(value) // 2 :][:2])
    if cause := off_earth(box.west, box.south, box.east, box.north):
        raise MalformedError(pointer, f"The {cause}.")
    if box.south > box.north:
        raise MalformedError(pointer, f"The south of {box} is above its north.")
    return box


def read_geometry(value: Any, pointer: str = "/geometry") -> Geometry:
    geometry = Geometry()
    kind = value.get("type") if isinstance(value, dict) else None
    if not isinstance(kind, str) or kind not in _NESTING:
        raise MalformedError(pointer, f"A geometry's type is one of {', '.join(_NESTING)}.")
    coordinates = [value.get("coordinates")] if kind == "Point" else value.get("coordinates")
    for at, positions in _runs(coordinates, max(_NESTING[kind], 1), f"{pointer}/coordinates"):
        boxes = [_bounds([each]) for each in positions] if kind == "MultiPoint" else [_bounds(positions)]
        for box in boxes:
            if cause := off_earth(box.west, box.south, box.east, box.north):
                raise MalformedError(at, f"The {cause}.")
        geometry.parts += boxes
        if kind.endswith("Polygon"):
            if len(positions) < 4 or positions[0] != positions[-1]:
                raise MalformedError(at, "A ring has at least four positions, and ends where it began.")
            geometry.rings.append(Ring(at, positions, is_hole=not at.endswith("/0")))
    return geometry


def require_valid(geometry: Geometry) -> None:
    """No ring crosses itself or another, and holes lie inside their shells."""
    polygons: list[list[Any]] = []
    for ring in geometry.rings:
        if not ring.is_hole:
            polygons.append([])
        polygons[-1].append(shapely.linearrings([each[:2] for each in ring.positions]))
    shapes = [shapely.polygons(shell, holes or None) for shell, *holes in polygons]
    if shapes and not shapely.is_valid(whole := shapes[0] if len(shapes) == 1 else shapely.multipolygons(shapes)):
        raise MalformedError("/geometry", f"The polygon is not valid: {shapely.is_valid_reason(whole)}.")


def read_time(value: Any, pointer: str) -> datetime | None:
    if value is None:
        return None
    if (time := parse_time(value)) is None:
        raise MalformedError(pointer, f"{value!r:.80} is not a date and time with an offset, as in RFC 3339.")
    return time


def _runs(value: Any, depth: int, pointer: str) -> Iterator[tuple[str, list[Position]]]:
    if not isinstance(value, list) or not value:
        raise MalformedError(pointer, "These coordinates are not a list with something in it.")
    if depth > 1:
        for index, each in enumerate(value):
            yield from _runs(each, depth - 1, f"{pointer}/{index}")
    elif all(_is_numbers(each) and len(each) >= 2 for each in value):
        yield pointer, value
    else:
        raise MalformedError(pointer, "A position is two or three numbers.")


def _bounds(positions: Sequence[Position]) -> Box:
    xs, ys = [each[0] for each in positions], [each[1] for each in positions]
    return Box(min(xs), min(ys), max(xs), max(ys))


def _is_numbers(value: Any) -> bool:
    return isinstance(value, list) and {*map(type, value)} <= {int, float}
