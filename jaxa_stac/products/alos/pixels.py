"""Everything that the rules, the Item and the preview need from a band's pixels, in one pass."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from xxhash import xxh3_128

from jaxa_stac.formats.blank_rows import BlankRows
from jaxa_stac.formats.repairs import is_byte_swapped
from jaxa_stac.formats.statistics import Statistics
from jaxa_stac.products.alos.spec.sensors import FILL
from jaxa_stac.products.alos.summary import Point
from jaxa_stac.products.common.rasters import Raster

if TYPE_CHECKING:
    import shapely

_SAMPLE_SIDE = 1536
_SPARSE_SIDE = 256
_ROWS_BETWEEN_HULLS = 8192  # so that the points kept do not grow with the height
_DARK = 2


@dataclass(frozen=True, eq=False)
class Pixels:
    statistics: Statistics
    digest: bytes
    hull: NDArray[np.float64]
    """The columns and rows of the convex ring around the imaged pixels. Empty if there are none."""
    sample: NDArray[Any]
    """Evenly spaced pixels."""
    imaged_rows: int
    cuts: list[range]
    """Runs of blank rows that begin or end abruptly, which the corner of a slanting swath does not."""

    @property
    def is_varied(self) -> bool:
        return self.statistics.minimum < self.statistics.maximum

    @cached_property
    def ring(self) -> list[Point]:
        return outline([self]) or []

    @cached_property
    def extent(self) -> shapely.Polygon:
        import shapely

        return shapely.Polygon(self.ring)

    @property
    def rows(self) -> range:
        """From the first imaged row to the last."""
        return range(int(self.hull[:, 1].min()), int(self.hull[:, 1].max()))

    @property
    def blank_fraction(self) -> float:
        """Of the extent, beyond the steps along its edge."""
        return float(1 - (self.statistics.valid + self.extent.length) / self.extent.area)

    @cached_property
    def sparse(self) -> NDArray[Any]:
        step = -(-max(self.sample.shape) // _SPARSE_SIDE)
        return self.sample[::step, ::step]

    @cached_property
    def is_dark(self) -> bool:
        """So near 0 that imaged pixels may well be 0, as in the infrared over water under a low sun."""
        imaged = self.sparse[self.sparse != FILL]
        return bool(np.count_nonzero(imaged <= _DARK) > imaged.size / 20)

    @cached_property
    def is_byte_swapped(self) -> bool:
        return self.sparse.dtype.kind in "iu" and is_byte_swapped(self.sparse)

    @cached_property
    def is_random(self) -> bool:
        """It has the mean, the spread and the steps between neighbours that random bytes have."""
        if self.sparse.dtype.kind != "u" or self.sparse.shape[1] < 2:
            return False
        steps = np.abs(np.diff(self.sparse.astype(np.float64))).mean()
        found = np.array([self.statistics.mean, self.statistics.stddev, steps]) / np.iinfo(self.sparse.dtype).max
        return bool(np.allclose(found, (1 / 2, 12**-0.5, 1 / 3), rtol=0.05))

    @cached_property
    def pattern(self) -> NDArray[np.float64]:
        """Coarse enough that speckle has averaged out. NaN where there is only fill."""
        return shrink(self.sparse.astype(np.float32), 48)


def scan_pixels(raster: Raster) -> Pixels:
    """Raises a FormatError if they cannot be read to their end."""
    statistics, digest, step = Statistics(FILL), xxh3_128(), -(-max(raster.shape) // _SAMPLE_SIDE)
    ends: list[NDArray[np.float64]] = []
    sample, top, imaged_rows, blank_rows = [], 0, 0, BlankRows(FILL)
    for block in raster.scan():
        statistics.add(block)
        digest.update(block.data)
        blank_rows.add(block)
        ends.append(_row_ends(block != FILL, top))
        imaged_rows += len(ends[-1]) // 4
        if top // _ROWS_BETWEEN_HULLS != (top + len(block)) // _ROWS_BETWEEN_HULLS:
            ends = [_hull(ends)]
        sample.append(block[-top % step :: step, ::step].copy())
        top += len(block)
    return Pixels(statistics, digest.digest(), _hull(ends), np.concatenate(sample), imaged_rows, blank_rows.holes())


def shrink(values: NDArray[np.floating], size: int) -> NDArray[np.float64]:
    """The mean of the imaged pixels in each cell of a grid of at most `size` a side."""
    scale = max(1.0, max(values.shape) / size)
    rows, columns = (np.linspace(0, n, max(1, round(n / scale)), endpoint=False).astype(int) for n in values.shape)
    imaged = np.isfinite(values) & (values != FILL)
    sums, counts = (
        np.add.reduceat(np.add.reduceat(each, rows, 0, np.float64), columns, 1)
        for each in (np.where(imaged, values, 0), imaged)
    )
    return np.where(counts > 0, sums / np.maximum(counts, 1), np.nan)


def outline(bands: Iterable[Pixels]) -> list[Point] | None:
    """The convex ring around the imaged pixels of these bands, as columns and rows, true to a pixel."""
    import shapely

    if not len(corners := _hull([band.hull for band in bands])):
        return None
    ring = shapely.Polygon(corners)
    simpler = ring.simplify(min(1.0, ring.area / ring.length / 10))  # a sliver would lose too much of itself
    return [(column, row) for column, row in shapely.get_coordinates(simpler)[:-1].tolist()]


def _row_ends(imaged: NDArray[np.bool_], top: int) -> NDArray[np.float64]:
    """The four outer corners of the first and the last imaged pixel of each row."""
    sides = imaged.argmax(axis=1), imaged.shape[1] - imaged[:, ::-1].argmax(axis=1)
    rows = np.flatnonzero(imaged.any(axis=1))
    corners = [np.column_stack([side[rows], top + rows + edge]) for side in sides for edge in (0, 1)]
    return np.concatenate(corners, dtype=np.float64)


def _hull(groups: list[NDArray[np.float64]]) -> NDArray[np.float64]:
    import shapely

    points = np.concatenate([np.empty((0, 2)), *groups])
    return shapely.get_coordinates(shapely.convex_hull(shapely.linestrings(points))) if len(points) else points
