"""A tile's edges, small enough to keep for a whole archive, and how they meet a neighbour's."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.formats.repairs import TURNS
from jaxa_stac.products.aw3d30.samples import SIDE
from jaxa_stac.products.aw3d30.spec.mask import PLAUSIBLE_HEIGHTS, VOID

SIDES = ("north", "south", "west", "east")
NORTH, SOUTH, WEST, EAST = range(4)
OPPOSITE = (SOUTH, NORTH, EAST, WEST)

_LEAST_STEP = 10
"""Metres on average. Real seams step by 2 to 3 m, as their neighbouring columns do, and by over 100 m when flipped."""
_ROUGHER = 4
_FEWEST_SAMPLES = SIDE // 4


def _lines(square: NDArray[np.int64]) -> NDArray[np.int64]:
    return np.stack([square[0], square[-1], square[:, 0], square[:, -1]])


def _moves(turn: str) -> list[tuple[int, int]]:
    """For each side after a turn: which side it was, and -1 if it now runs the other way."""
    corners = np.arange(4).reshape(2, 2)
    before = _lines(corners).tolist()
    return [
        (before.index(sorted(line)), 1 if line[0] < line[1] else -1) for line in _lines(TURNS[turn](corners)).tolist()
    ]


_MOVES = {turn: _moves(turn) for turn in TURNS}


@dataclass(frozen=True, slots=True)
class Edge:
    heights: NDArray[np.int16]
    roughness: float
    """The mean step to the next line within the tile."""


@dataclass(frozen=True, slots=True)
class Edges:
    """Read from the bytes on demand: a run holds those of every tile."""

    packed: bytes

    @classmethod
    def of(cls, lines: NDArray[np.int16], possible_turns: list[str]) -> "Edges":
        """From `Sample.edges`, and the turns that the shoreline does not rule out."""
        known = ((lines >= PLAUSIBLE_HEIGHTS[0]) & (lines <= PLAUSIBLE_HEIGHTS[1])).all(axis=1)
        steps = np.abs(lines[:, 0].astype(np.int32) - lines[:, 1]) * known
        roughness = np.ceil(steps.sum(axis=1) / np.maximum(known.sum(axis=1), 1))
        sides = np.column_stack([roughness, np.where(known, lines[:, 0], VOID)]).astype("<i2")
        return cls(sides.tobytes() + bytes(turn in possible_turns for turn in TURNS))

    @property
    def possible_turns(self) -> list[str]:
        return [turn for turn, is_possible in zip(TURNS, self.packed[-len(TURNS) :], strict=True) if is_possible]

    def edge(self, side: int, turn: str | None = None) -> Edge:
        side, direction = _MOVES[turn][side] if turn else (side, 1)
        values = np.frombuffer(self.packed, "<i2", 1 + SIDE, 2 * (1 + SIDE) * side)
        return Edge(values[1:][::direction], float(values[0]))


class Seam:
    def __init__(self, first: Edge, second: Edge) -> None:
        known = (first.heights != VOID) & (second.heights != VOID)
        self._sides = first.heights[known], second.heights[known]
        self._count = len(self._sides[0])
        self.roughness = max(first.roughness, second.roughness)
        self.step = int(np.abs(self._sides[0] - self._sides[1]).sum()) / max(self._count, 1)
        """The mean difference across it, in metres."""

    @property
    def is_broken(self) -> bool:
        return self._count >= _FEWEST_SAMPLES and self.step > _LEAST_STEP + _ROUGHER * self.roughness

    @property
    def is_match(self) -> bool:
        """The same ups and downs on both sides. Two edges of sea or of one plain join by chance."""
        if self._count < _FEWEST_SAMPLES or self.step > 2 * (1 + self.roughness):
            return False
        return all(np.abs(side - np.median(side)).mean() >= _ROUGHER * max(self.step, 1) for side in self._sides)
