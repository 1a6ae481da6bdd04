"""Evidence that a band's pixels are flipped or turned: they fit something only once that is undone."""

import cmath
import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.formats.repairs import TURNS
from jaxa_stac.products.alos.facts import Scene
from jaxa_stac.products.alos.pixels import Pixels
from jaxa_stac.products.alos.spec.sensors import REACH
from jaxa_stac.products.alos.summary import Point
from jaxa_stac.products.common.orbit import Position

_SLANT_TOLERANCE = 7  # degrees; the real PALSAR swath lies within 1 of its track
_HIGHEST_LATITUDE = 55  # further on, the track turns so far that a square's slant no longer says which way
_UNRELATED, _RELATED = 0.15, 0.35
_FEWEST_CELLS = 400


def turns_to_fit_the_swath(scene: Scene, pixels: Pixels) -> list[str]:
    return _turns_that_fit(scene, pixels, scene.metres_from_swath, scene.swath_tolerance)


def turns_to_fit_the_track(scene: Scene, pixels: Pixels) -> list[str]:
    """A swath runs along the ground track, so in a geo-coded raster it slants one way and not the other."""
    from jaxa_stac.stac.geometry import plane_around

    grid, position = scene.grid, scene.position
    if not position or "geo-coded" not in scene.naming.options or not scene.is_placed:
        return []
    if abs(grid.centre[1]) > _HIGHEST_LATITUDE or grid.kilometres_from(position) > REACH:
        return []
    plane = plane_around(grid.centre)
    track = _slant([plane(*Position(position.orbit, position.frame + step).nadir) for step in (-5, 5)])

    def degrees_off(ring: Sequence[Point]) -> float:
        slant = _slant([plane(*grid.to_degrees(*point)) for point in (*ring, ring[0])])
        return abs(math.degrees(cmath.phase(slant / track))) / 4 if abs(slant) > 0.8 else math.nan

    return _turns_that_fit(scene, pixels, degrees_off, _SLANT_TOLERANCE)


def turns_to_fit_a_band(pixels: Pixels, other: Pixels) -> list[str]:
    """Two bands show the same shores and fields, though what is bright in one may be dark in the other."""
    if not _likeness(pixels.pattern, other.pattern) < _UNRELATED:
        return []
    turned = {name: turn(pixels.pattern) for name, turn in TURNS.items()}
    return [name for name, pattern in turned.items() if _likeness(pattern, other.pattern) > _RELATED]


def _turns_that_fit(
    scene: Scene, pixels: Pixels, miss: Callable[[Sequence[Point]], float], tolerance: float
) -> list[str]:
    if not miss(pixels.ring) > 2 * tolerance:
        return []
    rings = _turned_rings(pixels.ring, scene.grid.width, scene.grid.height)
    return [name for name, ring in rings if miss(ring) <= tolerance]


def _turned_rings(ring: Sequence[Point], width: int, height: int) -> Iterator[tuple[str, list[Point]]]:
    corners = np.array([[(0, 0), (width, 0)], [(0, height), (width, height)]])
    for name, turn in TURNS.items():
        if width == height or turn is not np.transpose:
            origin, right, down, _ = corners.reshape(4, 2)[turn(np.arange(4).reshape(2, 2)).ravel()]
            yield name, [tuple(origin + (right - origin) * x / width + (down - origin) * y / height) for x, y in ring]


def _slant(line: Sequence[Point]) -> complex:
    """The mean direction of its edges with angles taken four times, so that a rectangle's all agree and give 1."""
    edges = [complex(*end) - complex(*start) for start, end in pairwise(line)]
    return sum(cmath.rect(abs(edge), 4 * cmath.phase(edge)) for edge in edges) / sum(map(abs, edges))


def _likeness(first: NDArray[np.float64], second: NDArray[np.float64]) -> float:
    """How well the steps between neighbouring cells correlate, either way. NaN if that cannot be said."""
    if first.shape != second.shape:
        return math.nan
    both = np.stack([first, second])
    steps = np.hstack([np.diff(both, axis=axis).reshape(2, -1) for axis in (1, 2)])
    ours, theirs = steps[:, np.isfinite(steps).all(axis=0)]
    scale = math.sqrt((ours @ ours) * (theirs @ theirs))
    return abs(float(ours @ theirs)) / scale if scale and len(ours) >= _FEWEST_CELLS else math.nan
