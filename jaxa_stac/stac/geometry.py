"""Footprints as RFC 7946 wants them: counter-clockwise, split at 180°, and closed over a pole."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import pyproj
import shapely
from shapely.affinity import translate

Point = tuple[float, float]
ToDegrees = Callable[[float, float], Point]
"""From a plane to longitude and latitude."""

_EARTH = pyproj.Geod(ellps="WGS84")
_DIGITS = 7  # a centimetre
_GRID = 10.0**-_DIGITS
_SAG = 0.0005
"""How far an edge drawn straight in degrees may stray from the true one, as a share of the perimeter."""
_MOST_HALVINGS = 16  # only an edge through a pole needs them all


@dataclass(frozen=True)
class Footprint:
    geometry: dict[str, Any]
    bbox: tuple[float, float, float, float]
    """West is greater than east where it crosses 180°."""


def metres_between(first: Point, second: Point) -> float:
    return float(_EARTH.inv(*first, *second)[2])


def plane_around(centre: Point) -> pyproj.Proj:
    """A plane in metres that has no seam or pole near this longitude and latitude."""
    return pyproj.Proj(proj="aeqd", lon_0=centre[0], lat_0=centre[1], ellps="WGS84")


def footprint_of_corners(corners: Sequence[Point]) -> Footprint | None:
    """Of longitudes and latitudes in ring order, joined by the shortest way."""
    plane = plane_around(corners[0])
    return footprint([plane(*corner) for corner in corners], lambda x, y: plane(x, y, inverse=True))


def footprint(ring: Sequence[Point], to_degrees: ToDegrees) -> Footprint | None:
    """Of an open ring whose edges are straight in a plane. None if it crosses itself, or has no area on Earth."""
    corners = [to_degrees(*point) for point in ring]
    if not all(math.isfinite(sum(corner)) for corner in corners) or not shapely.Polygon(ring).is_valid:
        return None
    sag = _SAG * sum(metres_between(*edge) for edge in pairwise([*corners, corners[0]]))
    path = [corners[0]]
    for start, end in pairwise([*ring, ring[0]]):
        for longitude, latitude in _trace(start, end, to_degrees, sag, _MOST_HALVINGS):
            path.append((_nearest_turn(longitude, path[-1][0]), latitude))
    if abs(path[-1][0] - path[0][0]) > 180:  # it went once around the axis
        pole = math.copysign(90, path[0][1])
        path += [(path[-1][0], pole), (path[0][0], pole)]
    return _wrap(shapely.make_valid(shapely.Polygon(path), method="structure", keep_collapsed=False))


def _nearest_turn(longitude: float, near: float) -> float:
    return longitude + 360 * round((near - longitude) / 360)


def _trace(start: Point, end: Point, to_degrees: ToDegrees, sag: float, halvings: int) -> Iterator[Point]:
    """The points after `start` that keep an edge within `sag` metres of its true course."""
    middle = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
    first, last = to_degrees(*start), to_degrees(*end)
    last_longitude = _nearest_turn(last[0], first[0])
    drawn = (first[0] + last_longitude) / 2, (first[1] + last[1]) / 2
    if halvings and (abs(last_longitude - first[0]) > 90 or metres_between(drawn, to_degrees(*middle)) > sag):
        yield from _trace(start, middle, to_degrees, sag, halvings - 1)
        yield from _trace(middle, end, to_degrees, sag, halvings - 1)
    else:
        yield last


def _wrap(unwrapped: shapely.Geometry) -> Footprint | None:
    """Cut a shape whose longitudes run on past 180°, and put the pieces back on the map."""
    world = shapely.box(-180, -90, 180, 90)
    pieces = [shapely.intersection(translate(unwrapped, shift), world, grid_size=_GRID) for shift in (-360, 0, 360)]
    areas = [part for part in shapely.get_parts(pieces) if part.area]
    if not areas:
        return None
    whole = shapely.transform(shapely.union_all(areas, grid_size=_GRID), lambda points: points.round(_DIGITS) + 0.0)
    parts = shapely.get_parts(shapely.orient_polygons(shapely.normalize(whole)))
    west, south, east, north = whole.bounds
    spans = sorted((part.bounds[0], part.bounds[2]) for part in parts)
    if len(spans) > 1 and (west, east) == (-180, 180) and spans[0][1] < spans[-1][0]:
        west, east = spans[-1][0], spans[0][1]
    rings = [[shapely.get_coordinates(part.exterior).tolist()] for part in parts]
    kind, coordinates = ("Polygon", rings[0]) if len(rings) == 1 else ("MultiPolygon", rings)
    return Footprint({"type": kind, "coordinates": coordinates}, (west, south, east, north))
