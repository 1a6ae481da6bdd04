"""Everything that the rules, the Item and the preview need from a band's pixels, in one pass."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.formats.statistics import Statistics
from jaxa_stac.products.alos.spec.sensors import FILL
from jaxa_stac.products.alos.summary import Point
from jaxa_stac.products.common.rasters import Raster

_SAMPLE_SIDE = 1536


@dataclass(frozen=True)
class Pixels:
    statistics: Statistics
    spans: NDArray[np.int64]
    """For each row, its first imaged column and the one after its last. Equal in a row that is all fill."""
    sample: NDArray[Any]
    """Evenly spaced pixels."""

    def is_like(self, other: "Pixels") -> bool:
        return self.statistics == other.statistics and np.array_equal(self.sample, other.sample)


def scan_pixels(raster: Raster) -> Pixels:
    """Raises a FormatError if they cannot be read to their end."""
    height, width = raster.shape
    statistics, spans = Statistics(FILL), np.zeros((height, 2), np.int64)
    step = -(-max(height, width) // _SAMPLE_SIDE)
    sample, top = [], 0
    for block in raster.scan():
        statistics.add(block)
        imaged = block != FILL
        rows = spans[top : top + len(block)]
        rows[:, 0] = imaged.argmax(axis=1)
        rows[:, 1] = (width - imaged[:, ::-1].argmax(axis=1)) * imaged.any(axis=1)
        sample.append(block[-top % step :: step, ::step].copy())
        top += len(block)
    return Pixels(statistics, spans, np.concatenate(sample))


def outline(bands: Iterable[Pixels]) -> list[Point] | None:
    """The convex ring around the imaged pixels of these bands, as columns and rows, true to a pixel."""
    import shapely

    points = [np.empty((0, 2), np.int64)]
    for band in bands:
        rows = np.flatnonzero(band.spans[:, 1])
        points += [np.column_stack([band.spans[rows, side], rows + edge]) for side in (0, 1) for edge in (0, 1)]
    if not len(corners := np.concatenate(points)):
        return None
    hull = shapely.convex_hull(shapely.linestrings(corners))
    # A sliver would lose too much of itself.
    simpler = shapely.simplify(hull, min(1.0, hull.area / hull.length / 10))
    return [(column, row) for column, row in shapely.get_coordinates(simpler)[:-1].tolist()]
