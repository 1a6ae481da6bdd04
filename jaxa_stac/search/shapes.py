"""The boxes and geometries of a request, as shapes on the plane of longitude and latitude."""

import json
import math
from dataclasses import dataclass
from typing import Any

import orjson
import shapely
from shapely.geometry.base import BaseGeometry

from jaxa_stac.search.limits import QueryError, shown
from jaxa_stac.stac.degrees import off_earth

Box = tuple[float, float, float, float]
# WGS 84, and JGD2000 and JGD2011, which are within a few metres of it.
_IN_DEGREES = ("CRS84", ":4326", ":4612", ":6668")


@dataclass(frozen=True)
class Area:
    shape: BaseGeometry
    boxes: tuple[Box, ...]
    """Together they cover the shape, and none crosses 180°."""
    fills_boxes: bool


def is_bbox(bbox: Any) -> bool:
    return isinstance(bbox, list) and len(bbox) in (4, 6) and all(map(is_number, bbox))


def split_at_180(bbox: list[float]) -> tuple[Box, ...]:
    """Without its heights."""
    half = len(bbox) // 2
    west, south, east, north = map(float, (*bbox[:2], *bbox[half : half + 2]))
    spans = [(west, east)] if west <= east else [(west, 180.0), (-180.0, east)]
    return tuple((left, south, right, north) for left, right in spans)


def bbox_area(bbox: Any) -> Area:
    if not is_bbox(bbox):
        raise QueryError(f"a bbox is 4 or 6 numbers, not {shown(bbox)}")
    boxes = split_at_180(bbox)
    (west, south), (east, north) = boxes[0][:2], boxes[-1][2:]
    if cause := off_earth(west, south, east, north):
        raise QueryError(cause)
    if south > north:
        raise QueryError(f"the south edge, {south:g}, is above the north edge, {north:g}")
    # The hull of a box without width or height is the line or point that it is.
    return Area(shapely.union_all([shapely.box(*box).convex_hull for box in boxes]), boxes, fills_boxes=True)


def geojson_area(geometry: Any) -> Area:
    if not isinstance(geometry, dict) or geometry.get("type") in ("Feature", "FeatureCollection"):
        raise QueryError(f"{shown(geometry)} is not a GeoJSON geometry")
    try:
        shape = from_geojson(geometry)
    except ValueError as error:
        raise QueryError(str(error)) from error
    if shape.is_empty:
        raise QueryError("the geometry is empty")
    if cause := off_earth(*shape.bounds):
        raise QueryError(cause)
    # A MultiPolygon whose parts overlap is common, and it is clear what it means.
    parts = shapely.get_parts(shape)
    if not all(valid := shapely.is_valid(parts)):
        raise QueryError(f"the geometry is not valid: {shapely.is_valid_reason(parts[~valid][0])}")
    if not shape.is_valid:
        shape = shapely.union_all(parts)
    boxes = tuple(part.bounds for part in parts if not part.is_empty) if len(parts) <= 4 else (shape.bounds,)
    return Area(shape, boxes, bool(is_box(shape)))


def geometry_text(geojson: str | bytes) -> str:
    """For the command line: the geometry in GeoJSON as a GIS saves it, which may be a Feature or several."""
    try:
        document = json.loads(geojson)
        crs = str(document["crs"]["properties"]["name"]) if document.get("crs") else "CRS84"
        if document["type"] == "FeatureCollection":
            parts = [feature["geometry"] for feature in document["features"]]
            geometry = parts[0] if len(parts) == 1 else {"type": "GeometryCollection", "geometries": parts}
        else:
            geometry = document["geometry"] if document["type"] == "Feature" else document
    except (ValueError, RecursionError) as error:
        raise QueryError(f"intersects: it is not JSON in UTF-8 or UTF-16: {error}") from error
    except (KeyError, TypeError) as error:
        raise QueryError("intersects: it is not GeoJSON") from error
    if not crs.endswith(_IN_DEGREES):
        raise QueryError(f"intersects: it is in {shown(crs)}; save it in WGS 84")
    if geometry is None:
        raise QueryError("intersects: its Feature has no geometry")
    return json.dumps(geometry)


def from_geojson(geometry: Any) -> BaseGeometry:
    try:
        return shapely.force_2d(shapely.from_geojson(orjson.dumps(geometry)))
    except (shapely.errors.ShapelyError, TypeError) as error:
        raise ValueError(f"the geometry is not valid GeoJSON: {str(error).strip()}") from error


def is_box(shapes: Any) -> Any:
    """Whether a valid shape is all of its bounding box, for one or an array. It may say no for a box of many points."""
    is_rectangle = shapely.equals_exact(shapely.normalize(shapes), shapely.normalize(shapely.envelope(shapes)))
    return is_rectangle | (shapely.get_type_id(shapes) == shapely.GeometryType.POINT)


def is_number(value: object) -> bool:
    if isinstance(value, float):
        return math.isfinite(value)
    return isinstance(value, int) and not isinstance(value, bool) and abs(value) < 1 << 63
