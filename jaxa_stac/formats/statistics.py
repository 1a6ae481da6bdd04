"""Exact summaries of a raster, gathered block by block."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

FIRST_PLACES = 5

_RUN = 8192  # OpenBLAS starts threads for a dot product of more than 10,000
_ONES: dict[Any, NDArray[Any]] = {np.float32: np.ones(_RUN, np.float32), np.float64: np.ones(_RUN)}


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
        low, high = values.min().item(), values.max().item()
        if values.dtype.kind in "iu" and values.itemsize <= 2:
            self._add_short_integers(values, low, high)
        else:
            self._add_as_doubles(values, low, high)
        return low, high

    def _add_short_integers(self, values: NDArray[Any], low: int, high: int) -> None:
        """No-data is summed with the rest and then taken off, which is far quicker than picking out the rest."""
        if low == high:
            self._add_copies(low, values.size)
            return
        total, squares = _exact_sums(values, max(-low, high))
        count = values.size
        if self.nodata is not None and low <= self.nodata <= high and self.nodata == (nodata := int(self.nodata)):
            voids = int(np.count_nonzero(values == nodata))
            count, total, squares = count - voids, total - voids * nodata, squares - voids * nodata**2
            # Read as unsigned, these differences wrap no-data round to the largest number.
            if nodata == low:
                low += 1 + int((values - (low + 1)).view(f"u{values.itemsize}").min())
            elif nodata == high:
                high -= 1 + int(((high - 1) - values).view(f"u{values.itemsize}").min())
        self._merge(count, low, high, total, squares)

    def _add_as_doubles(self, values: NDArray[Any], low: float, high: float) -> None:
        if values.dtype.kind == "f" or (self.nodata is not None and low <= self.nodata <= high):
            keep = np.isfinite(values)
            if self.nodata is not None:
                keep &= values != self.nodata
            values = values if keep.all() else values[keep]
            if not values.size:
                return
            low, high = values.min().item(), values.max().item()
        wide = values.astype(np.float64)
        number = float if values.dtype.kind == "f" else int
        self._merge(values.size, low, high, number(np.einsum("i->", wide)), number(np.einsum("i,i->", wide, wide)))

    def add_constant(self, value: int, count: int) -> None:
        self.pixels += count
        self._add_copies(value, count)

    def _add_copies(self, value: int, count: int) -> None:
        if count and value != self.nodata:
            self._merge(count, value, value, value * count, value * value * count)

    def _merge(self, count: int, low: float, high: float, total: float, squares: float) -> None:
        self.valid += count
        self.minimum, self.maximum = min(self.minimum, low), max(self.maximum, high)
        self._sum += total
        self._squares += squares

    @property
    def mean(self) -> float:
        return float(min(max(self._sum / self.valid, self.minimum), self.maximum))  # a sum of floats is rounded

    @property
    def stddev(self) -> float:
        if self.minimum == self.maximum:
            return 0.0
        return math.sqrt(max(0, self._squares * self.valid - self._sum * self._sum) / self.valid**2)


def _exact_sums(values: NDArray[Any], largest: int) -> tuple[int, int]:
    """Of integers and of their squares, in runs so short that no partial sum is rounded, in whatever order it is taken.

    A float holds whole numbers up to 2**24, and a double up to 2**53.
    """
    kind: Any = np.float32 if largest <= 256 else np.float64
    run = min(_RUN, 2**24 >> 2 * (largest - 1).bit_length()) if kind is np.float32 else _RUN
    wide = np.empty(-(-values.size // run) * run, kind)
    wide[: values.size] = values
    wide[values.size :] = 0
    runs = wide.reshape(-1, run)
    total, squares = (int(np.vecdot(runs, other).sum(dtype=np.float64)) for other in (_ONES[kind][:run], runs))
    return total, squares


def byte_histogram(block: NDArray[np.uint8]) -> NDArray[np.int64]:
    """Counts of each value. Masks come in long runs, and counting runs is far quicker than `bincount`."""
    values = block.ravel()
    is_edge = np.empty(values.size + 1, np.bool_)
    is_edge[0] = is_edge[-1] = True
    np.not_equal(values[1:], values[:-1], out=is_edge[1:-1])
    if np.count_nonzero(is_edge) > values.size // 8:
        return np.bincount(values, minlength=256).astype(np.int64)
    edges = is_edge.nonzero()[0]
    return np.bincount(values[edges[:-1]], edges[1:] - edges[:-1], 256).astype(np.int64)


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
