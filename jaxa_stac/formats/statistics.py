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
    """Of integers and of their squares. Widening a value costs more than adding it, so the types are narrow."""
    if values.dtype == np.uint8 and largest < 16:
        return _byte_sum(values, largest), _byte_sum(values * values, largest * largest)
    if 256 < largest < 16_384:
        columns = _in_rows(values, min(64, (2**32 - 1) // largest**2), np.int32)
        squares = np.einsum("ij,ij->j", columns.view(np.uint32), columns.view(np.uint32))
        return int(np.add.reduce(columns, 0, np.int32).sum(dtype=np.int64)), int(squares.sum(dtype=np.int64))
    # In runs so short that no partial sum is rounded: a float holds whole numbers to 2**24, and a double to 2**53.
    kind: Any = np.float32 if largest <= 256 else np.float64
    run = min(_RUN, 2**24 >> 2 * (largest - 1).bit_length()) if kind is np.float32 else _RUN
    runs = _padded(values, run, kind).reshape(-1, run)
    total, squared = (int(np.vecdot(runs, other).sum(dtype=np.float64)) for other in (_ONES[kind][:run], runs))
    return total, squared


def _byte_sum(values: NDArray[Any], largest: int) -> int:
    for kind, most in ((np.uint8, 255), (np.uint16, 65535)):
        if (rows := min(most // largest, 64)) > 1:
            values, largest = np.add.reduce(_in_rows(values, rows, values.dtype), 0, kind), largest * rows
    return int(values.sum(dtype=np.int64))


def _in_rows(values: NDArray[Any], most_rows: int, kind: Any) -> NDArray[Any]:
    rows = next((each for each in range(most_rows, most_rows // 2, -1) if values.size % each == 0), most_rows)
    return _padded(values, rows, kind).reshape(rows, -1)


def _padded(values: NDArray[Any], multiple: int, kind: Any) -> NDArray[Any]:
    if values.size % multiple == 0:
        return values.astype(kind, copy=False)
    padded = np.empty(-(-values.size // multiple) * multiple, kind)
    padded[: values.size] = values
    padded[values.size :] = 0
    return padded


def byte_histogram(block: NDArray[np.uint8]) -> NDArray[np.int64]:
    """Counts of each value. Masks come in long runs, so runs of equal 8-byte words are counted. The rest is 0."""
    values = block.ravel()
    words = values[: values.size // 8 * 8].view(np.uint64)
    is_edge = np.empty(words.size + 1, np.bool_)
    is_edge[0] = is_edge[-1] = True
    np.not_equal(words[1:], words[:-1], out=is_edge[1:-1])
    edges = is_edge.nonzero()[0]
    if len(edges) > words.size // 2:
        return np.bincount(values, minlength=256).astype(np.int64)
    firsts = words.take(edges[:-1]).view(np.uint8)
    counted = (firsts != 0).nonzero()[0]
    counts = np.bincount(firsts.take(counted), (edges[1:] - edges[:-1]).take(counted >> 3), 256).astype(np.int64)
    counts[0] = 8 * words.size - counts.sum()
    return counts + np.bincount(values[8 * words.size :], minlength=256)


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
