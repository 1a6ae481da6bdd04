"""Everything that the rules, the Item and the preview need from a band's pixels, in one pass."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.formats.blank_rows import BlankRows
from jaxa_stac.formats.statistics import Statistics
from jaxa_stac.products.alos.spec.sensors import FILL
from jaxa_stac.products.alos.summary import Point
from jaxa_stac.products.common.rasters import Raster

_SAMPLE_SIDE = 1536
_ROWS_BETWEEN_HULLS = 8192  # so that the points kept do not grow with the height


@dataclass(frozen=True)
class Pixels:
    statistics: Statistics
    hull: NDArray[np.float64]
    """The columns and rows of the convex ring around the imaged pixels. Empty if there are none."""
    sample: NDArray[Any]
    """Evenly spaced pixels."""
    holes: list[range]
    """Runs of blank rows inside the swath."""

    def is_like(self, other: "Pixels") -> bool:
        return self.statistics == other.statistics and np.array_equal(self.sample, other.sample)


def scan_pixels(raster: Raster) -> Pixels:
    """Raises a FormatError if they cannot be read to their end."""
    statistics, step = Statistics(FILL), -(-max(raster.shape) // _SAMPLE_SIDE)
    ends: list[NDArray[np.float64]] = []
    sample, top, blank_rows = [], 0, BlankRows(FILL)
    for block in raster.scan():
        statistics.add(block)
        blank_rows.add(block)
        ends.append(_row_ends(block != FILL, top))
        if top // _ROWS_BETWEEN_HULLS != (top + len(block)) // _ROWS_BETWEEN_HULLS:
            ends = [_hull(ends)]
        sample.append(block[-top % step :: step, ::step].copy())
        top += len(block)
    holes = [rows for rows in blank_rows.holes() if rows.start > 0 and rows.stop < top]
    return Pixels(statistics, _hull(ends), np.concatenate(sample), holes)


def outline(bands: Iterable[Pixels]) -> list[Point] | None:
    """The convex ring around the imaged pixels of these bands, as columns and rows, true to a pixel."""
    import shapely

    if not len(corners := _hull([band.hull for band in bands])):
        return None
    ring = shapely.Polygon(corners)
    simpler = ring.simplify(min(1.0, ring.area / ring.length / 10))  # a sliver would lose too much of itself
    return [(column, row) for column, row in shapely.get_coordinates(simpler)[:-1].tolist()]


def _row_ends(imaged: NDArray[np.bool_], top: int) -> NDArray[np.float64]:
    """The outer corners of the first and the last imaged pixel of each row."""
    sides = imaged.argmax(axis=1), imaged.shape[1] - imaged[:, ::-1].argmax(axis=1)
    rows = np.flatnonzero(imaged.any(axis=1))
    corners = [np.column_stack([side[rows], top + rows + edge]) for side in sides for edge in (0, 1)]
    return np.concatenate(corners, dtype=np.float64)


def _hull(groups: list[NDArray[np.float64]]) -> NDArray[np.float64]:
    import shapely

    points = np.concatenate([np.empty((0, 2)), *groups])
    return shapely.get_coordinates(shapely.convex_hull(shapely.linestrings(points))) if len(points) else points
