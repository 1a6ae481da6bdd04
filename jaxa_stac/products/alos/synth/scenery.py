"""An invented coast, with sea, fields, forest and towns, as each band would see it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.products.alos.summary import Point

_FINEST_MAP = 512
_BLOCK_PIXELS = 1 << 20
_COVERS = {  # sea, fields, forest, town
    "pan": (38, 120, 70, 185),
    "blue": (100, 84, 62, 150),
    "green": (70, 112, 78, 150),
    "red": (38, 104, 48, 156),
    "nir": (14, 150, 125, 100),
    "hh": (1100, 3600, 6000, 12000),
    "hv": (450, 1300, 3300, 4000),
    "vh": (450, 1300, 3300, 4000),
    "vv": (1500, 3900, 5500, 10000),
}


@dataclass(frozen=True)
class Scenery:
    width: int
    height: int
    swath: Sequence[Point]
    """A convex ring of columns and rows. The rest is fill."""
    seed: int
    name: str
    """Sets the grain, since no two products have the same pixels."""

    def blocks(self, band: str, data_type: str) -> Iterator[NDArray[Any]]:
        """Whole rows, top down, so that a full-size scene is never whole in memory."""
        side = min(_FINEST_MAP, max(self.width, self.height))
        brightness = self._brightness(band, side)
        random = np.random.default_rng([self.seed, list(_COVERS).index(band), *self.name.encode()])
        grain = 0.3 if data_type == "uint16" else 0.03  # radar has speckle
        columns = np.arange(self.width)
        step = max(1, _BLOCK_PIXELS // self.width)
        for top in range(0, self.height, step):
            rows = np.arange(top, min(top + step, self.height))
            values = brightness[rows * side // self.height][:, columns * side // self.width]
            values *= random.random(values.shape, np.float32) * np.float32(2 * grain) + np.float32(1 - grain)
            block = values.astype(data_type)
            left, right = self._span(rows.astype(np.float64) + 0.5)
            block *= (columns >= left[:, np.newaxis] - 0.5) & (columns <= right[:, np.newaxis] - 0.5)
            yield block

    def _brightness(self, band: str, side: int) -> NDArray[np.float32]:
        random = np.random.default_rng(self.seed)
        height, settlement = _hills(random, side), _hills(random, side)
        cover = np.digitize(height, np.quantile(height, (0.3, 0.6)))
        cover[(cover == 1) & (settlement > 0.25)] = 3
        light = 1 + np.clip(side / 80 * np.gradient(height, axis=1), -0.2, 0.2) * (cover > 0)
        return (np.array(_COVERS[band])[cover] * light).astype(np.float32)

    def _span(self, rows: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Where each row enters and leaves the swath."""
        left, right = np.full(len(rows), np.inf), np.full(len(rows), -np.inf)
        for (x0, y0), (x1, y1) in zip(self.swath, [*self.swath[1:], self.swath[0]], strict=True):
            if y0 != y1:
                crosses, x = (rows >= min(y0, y1)) & (rows <= max(y0, y1)), x0 + (rows - y0) * (x1 - x0) / (y1 - y0)
                left, right = (
                    np.where(crosses, np.minimum(left, x), left),
                    np.where(crosses, np.maximum(right, x), right),
                )
        return left, right


def _hills(random: np.random.Generator, side: int) -> NDArray[np.float64]:
    """Random grids from fine to coarse, each spread over the map between its nodes."""
    total = np.zeros((side, side))
    for cells in (3, 7, 16, 40):
        node, rest = np.divmod(np.arange(side) * cells, side)
        share = rest / side
        grid = (random.random((cells + 1, cells + 1)) * 2 - 1) * 3 / cells
        for _ in range(2):
            grid = (grid[:, node] * (1 - share) + grid[:, node + 1] * share).T
        total += grid
    return total
