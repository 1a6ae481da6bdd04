"""Halves rows of pixels for an overview. No-data never takes part, and results only where all four pixels are so."""

from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Resampling = Literal["average", "nearest", "mode"]


def halve(rows: NDArray[Any], resampling: Resampling, nodata: float | None) -> NDArray[Any]:
    """One pixel for each two by two. An odd last row or column counts twice."""
    if resampling == "nearest":
        return rows[::2, ::2]
    if len(rows) % 2 or rows.shape[1] % 2:
        rows = np.pad(rows, ((0, len(rows) % 2), (0, rows.shape[1] % 2)), "edge")
    return _mode(rows, nodata) if resampling == "mode" else _average(rows, nodata)


def _is_void(rows: NDArray[Any], nodata: float | None) -> NDArray[np.bool_] | None:
    """None if no pixel is."""
    if rows.dtype.kind == "f":
        void = np.isnan(rows) if nodata is None else np.isnan(rows) | (rows == nodata)
    elif nodata is None:
        return None
    else:
        void = rows == int(nodata)
    return void if void.any() else None


def _sums(rows: NDArray[Any], dtype: Any) -> NDArray[Any]:
    pairs = np.add(rows[::2], rows[1::2], dtype=dtype)
    sums: NDArray[Any] = pairs[:, ::2] + pairs[:, 1::2]
    return sums


def _average(rows: NDArray[Any], nodata: float | None) -> NDArray[Any]:
    is_float = rows.dtype.kind == "f"
    wide = np.float64 if is_float else f"i{2 * rows.itemsize}"
    if (void := _is_void(rows, nodata)) is None:
        sums = _sums(rows, wide)
        means: NDArray[Any] = (sums / 4 if is_float else (sums + 2) >> 2).astype(rows.dtype)
        empty = None
    else:
        counts = 4 - _sums(void.view(np.uint8), np.uint8)
        sums, empty = _sums(np.where(void, 0, rows), wide), counts == 0
        means = (sums / 4 if is_float else (sums + 2) >> 2).astype(rows.dtype)
        # Only along the edges of the voids is a division needed.
        partial = np.flatnonzero(counts & 3)
        exact = sums.ravel()[partial] / counts.ravel()[partial]
        means.ravel()[partial] = exact if is_float else np.floor(exact + 0.5)
    if nodata is not None and (mistaken := means == nodata).any():  # a mean of values on both sides of it
        means[mistaken] = np.nextafter(rows.dtype.type(nodata), np.inf) if is_float else _above(nodata, rows.dtype)
    if empty is not None:
        np.copyto(means, rows.dtype.type(np.nan if nodata is None else nodata), where=empty)
    return means


def _above(nodata: float, dtype: np.dtype[Any]) -> int:
    return min(int(nodata) + 1, np.iinfo(dtype).max)


def _mode(rows: NDArray[Any], nodata: float | None) -> NDArray[Any]:
    """Of values that tie, the first. Masks are mostly even, so only the mixed cells are looked into."""
    corners = [np.ascontiguousarray(rows[down::2, across::2]) for down in (0, 1) for across in (0, 1)]
    modes = corners[0]
    mixed = np.flatnonzero((modes != corners[1]) | (modes != corners[2]) | (modes != corners[3]))
    values = np.array([corner.ravel()[mixed] for corner in corners])
    votes = (values[:, None] == values).sum(axis=1, dtype=np.int8)
    if nodata is not None:
        votes[values == nodata] = 0
    modes.ravel()[mixed] = values[votes.argmax(axis=0), np.arange(len(mixed))]
    return modes
