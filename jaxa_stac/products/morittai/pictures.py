"""What the pages of a photo, an index map or an orthophoto show, kept as the mean colours of a coarse grid."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from xxhash import xxh3_128

from jaxa_stac.formats.blank_rows import BlankRows

_MOST_CELLS = 16
_FEWEST_PIXELS, _MOST_PIXELS = 8, 32
"""Along one side of a cell: as few as make a fair mean, and as many as are worth reading."""


@dataclass(frozen=True)
class Picture:
    colours: NDArray[np.float64]
    """Bands × rows × columns of cells. A side has 16 cells, or a lower power of two on a small page."""
    is_one_colour: bool
    lit: float
    """The fraction of the pixels that are not black."""
    holes: list[range]
    """Runs of black rows."""
    digest: bytes

    def colours_like(self, smaller: "Picture") -> NDArray[np.float64]:
        """On the other's grid."""
        bands, cells, _ = smaller.colours.shape
        merged = self.colours.shape[1] // cells
        return np.asarray(self.colours.reshape(bands, cells, merged, cells, merged).mean(axis=(2, 4)))


def scan_picture(blocks: Iterable[NDArray[Any]], height: int, width: int) -> Picture:
    """The blocks are bands × rows × columns, from the top down."""
    cells = min(_MOST_CELLS, 1 << max(0, (min(height, width) // _FEWEST_PIXELS).bit_length() - 1))
    down, across = (max(1, side // (cells * _MOST_PIXELS)) for side in (height, width))
    digest, blank_rows, top = xxh3_128(), BlankRows(floor=0), 0
    samples, extremes = [], []
    for block in blocks:
        digest.update(np.ascontiguousarray(block).data)
        blank_rows.add(np.bitwise_or.reduce(block, axis=0))
        extremes += [block.min(axis=(1, 2)), block.max(axis=(1, 2))]
        samples.append(block[:, (down // 2 - top) % down :: down, across // 2 :: across].copy())
        top += block.shape[1]
    sample = np.concatenate(samples, axis=1)
    colours: NDArray[Any] = sample
    for axis in (1, 2):
        edges = np.linspace(0, colours.shape[axis], cells + 1).round().astype(int)
        colours = np.add.reduceat(colours, edges[:-1], axis, np.float64) / np.diff(edges).reshape(-1, *[1] * (2 - axis))
    is_one_colour = not np.ptp(extremes, axis=0).any()
    return Picture(colours, is_one_colour, float(sample.any(axis=0).mean()), blank_rows.holes(), digest.digest())
