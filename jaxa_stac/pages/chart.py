"""Where the map looks, and its land."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from jaxa_stac.formats.shoreline import Box, rings

WORLD = (-180.0, -90.0, 180.0, 90.0)
_UNITS_PER_DEGREE = 1000
SCALE = 1 / _UNITS_PER_DEGREE
"""Degrees in a unit of the land's paths."""
_LEAST_MARGIN = 3.0
"""Degrees of detailed land around the footprints."""
_DETAIL = 1500
"""Points closer than this fraction of the detailed area's width are merged."""


@dataclass(frozen=True)
class Chart:
    """Longitudes run on past 180°, so that a delivery on both sides of it is in one piece."""

    view: Box

    @classmethod
    def around(cls, boxes: Sequence[Box | None]) -> "Chart | None":
        known = [_unwrapped(box) for box in boxes if box and _is_on_earth(box)]
        if not known:
            return None
        west, east = _longitudes(known)
        return cls((west, min(box[1] for box in known), east, max(box[3] for box in known)))

    def place(self, box: Box | None) -> list[float] | None:
        if not box or not _is_on_earth(box):
            return None
        west, south, east, north = _unwrapped(box)
        turn = 360 if west < self.view[0] else 0
        return [round(each, 6) for each in (west + turn, south, east + turn, north)]

    def outline(self, geometry: dict[str, Any]) -> str:
        """A footprint as an SVG path in degrees, with y downwards."""
        paths = []
        for part in shapely.get_parts(shapely.geometry.shape(geometry)):
            turn = 360 if part.bounds[0] < self.view[0] else 0
            points = " ".join(f"{x + turn:.5f} {-y:.5f}" for x, y in part.exterior.coords[:-1])
            paths.append(f"M{points}z")
        return "".join(paths)

    def to_dict(self) -> dict[str, Any]:
        west, south, east, north = self.view
        margin = max(east - west, 2 * (north - south), _LEAST_MARGIN)
        middle = (west + east) / 2
        world = (min(middle - 180, west), -90.0, max(middle + 180, east), 90.0)
        near = (
            max(west - margin, world[0]),
            max(south - margin, -90),
            min(east + margin, world[2]),
            min(north + margin, 90),
        )
        layers = [land("c", world)] if near != world else []
        layers.append(land("i" if near[2] - near[0] < 40 else "l", near))
        return {"view": self.view, "world": world, "layers": layers, "scale": SCALE}


def _is_on_earth(box: Box) -> bool:
    west, south, east, north = box
    return abs(west) <= 360 and abs(east) <= 360 and -90 <= south <= north <= 90


def _unwrapped(box: Box) -> Box:
    west, south, east, north = map(float, box)
    return west, south, east + 360 * (east < west), north


def _longitudes(boxes: Sequence[Box]) -> tuple[float, float]:
    """The usual -180° to 180°, unless leaving out the widest empty stretch saves a good deal."""
    spans: list[list[float]] = []
    for west, _, east, _ in sorted(boxes):
        if spans and west <= spans[-1][1]:
            spans[-1][1] = max(spans[-1][1], east)
        else:
            spans.append([west, east])
    options = [(later[0], max(earlier[1] + 360, spans[-1][1])) for earlier, later in pairwise(spans)]
    narrow = [(west, east) for west, east in options if east - west < 180]
    return min([(spans[0][0], spans[-1][1]), *narrow], key=lambda each: each[1] - each[0])


def land(resolution: str, window: Box) -> dict[str, Any]:
    """One layer of the map: the land and lakes within a window, as SVG paths."""
    tolerance = (window[2] - window[0]) / _DETAIL / 2
    paths: dict[bool, list[str]] = {False: [], True: []}
    for is_water, ring in rings(resolution, window, smallest=4 * tolerance):
        clipped = shapely.clip_by_rect(shapely.Polygon(ring), *window).simplify(tolerance)
        paths[is_water] += [_path(part.exterior) for part in shapely.get_parts(clipped) if part.area]
    return {"window": window, "land": "".join(paths[False]), "lakes": "".join(paths[True])}


def _path(ring: shapely.LinearRing) -> str:
    """As SVG, in whole units and with y downwards."""
    points = np.rint(shapely.get_coordinates(ring)[:-1] * (_UNITS_PER_DEGREE, -_UNITS_PER_DEGREE)).astype(np.int64)
    steps = " ".join(map(str, np.diff(points, axis=0).ravel())).replace(" -", "-")
    return f"M{points[0, 0]} {points[0, 1]}l{steps}z"
