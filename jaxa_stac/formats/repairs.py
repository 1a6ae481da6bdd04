"""Simple repairs of a raster. If one of them makes implausible pixels plausible, it names the damage beyond doubt."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

TURNS: Mapping[str, Callable[[NDArray[Any]], NDArray[Any]]] = {
    "flipped top to bottom": np.flipud,
    "mirrored left to right": np.fliplr,
    "turned by 180°": np.flip,
    "transposed": np.transpose,
}
"""Each undoes itself. The words follow "is"."""
_HALF_TURN = frozenset({"flipped top to bottom", "mirrored left to right"})

_SMOOTHER = 3
_FEWEST_STEPS = 64


def moves(turn: str) -> frozenset[str]:
    """The simplest turns that make up one of `TURNS`, or several that are joined by "and"."""
    return _HALF_TURN if turn == "turned by 180°" else frozenset(turn.split(" and "))


def is_byte_swapped(rows: NDArray[np.integer[Any]]) -> bool:
    """Whether neighbours in these rows, a few from anywhere in a raster, are far more alike with their bytes swapped.

    Swapping moves the noisy low byte to the top, so even radar speckle becomes many times rougher.
    """
    as_stored, swapped = (np.abs(np.diff(each.astype(np.int64))) for each in (rows, rows.byteswap()))
    return bool(np.count_nonzero(as_stored) >= _FEWEST_STEPS and as_stored.sum() > _SMOOTHER * swapped.sum())
