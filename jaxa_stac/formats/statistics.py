"""Exact summaries of a raster, gathered block by block."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

FIRST_PLACES = 5


@dataclass
class Statistics:
    """Of the pixels that are finite and not `nodata`. Exact for integers of up to 16 bits."""

    nodata: float | None = None
    pixels: int = 0
    valid: int = 0
    minimum: float = math.inf
    maximum: float = -math.inf
    _sum: float = 0
    _squares: float = 0

    def add(self, block: NDArray[Any]) -> tuple[float, float]:
        """Add a block of at most two million pixels. Returns its range, no-data included."""
        values = block.ravel()
        self.pixels += values.size
        if not values.size:
            return math.inf, -math.inf
        is_integer = values.dtype.kind in "iu"
        low, high = whole_range = values.min().item(), values.max().item()
        if not is_integer or (self.nodata is not None and low <= self.nodata <= high):
            keep = values != self.nodata if is_integer else np.isfinite(values) & (values != self.nodata)
            values = values[keep]
            if not values.size:
                return whole_range
            low, high = values.min().item(), values.max().item()
        self.valid += values.size
        self.minimum, self.maximum = min(self.minimum, low), max(self.maximum, high)
        # A block's sums of 16-bit integers are below 2**53, so doubles hold them exactly.
        wide = values.astype(np.float64)
        exact = int if is_integer else float
        self._sum += exact(np.einsum("i->", wide))
        self._squares += exact(np.einsum("i,i->", wide, wide))
        return whole_range

    def add_constant(self, value: int, count: int) -> None:
        self.pixels += count
        if count and value != self.nodata:
            self.valid += count
            self.minimum, self.maximum = min(self.minimum, value), max(self.maximum, value)
            self._sum += value * count
            self._squares += value * value * count

    @property
    def mean(self) -> float:
        return self._sum / self.valid

    @property
    def stddev(self) -> float:
        return math.sqrt(max(0, self._squares * self.valid - self._sum * self._sum) / self.valid**2)


def byte_histogram(block: NDArray[np.uint8]) -> NDArray[np.int64]:
    """Counts of each value. Masks come in long runs, and counting runs is far quicker than `bincount`."""
    values = block.ravel()
    ends = np.append(np.flatnonzero(values[1:] != values[:-1]), values.size - 1)
    return np.bincount(values[ends], np.diff(ends, prepend=-1), 256).astype(np.int64)


@dataclass
class Places:
    """How many pixels break a rule, and the first few as (row, column, value)."""

    count: int = 0
    first: list[tuple[int, int, float]] = field(default_factory=list)

    def add(self, wrong: NDArray[np.bool_], values: NDArray[Any], top: int) -> None:
        """Note the true cells of `wrong`, a block whose first row is row `top` of the raster."""
        count = int(np.count_nonzero(wrong))
        self.count += count
        if count and (room := FIRST_PLACES - len(self.first)):
            for index in np.flatnonzero(wrong)[:room].tolist():
                row, column = divmod(index, wrong.shape[1])
                self.first.append((top + row, column, values[row, column].item()))
