"""Whether a raster has land and sea where the shoreline has, and which turn of it would put them there."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.formats import shoreline
from jaxa_stac.formats.repairs import TURNS
from jaxa_stac.products.aw3d30.spec.grid import TileId

Flags = NDArray[np.bool_]

CELLS = shoreline.FINEST**2
GROSS = 12
"""Cells. Ten real tiles disagree in at most 2."""
_OF_EACH_KIND = 4
_GROSS_SAMPLES = 60
_REPAIRED = 10
"""A repair leaves at most one part in so many."""


@dataclass(frozen=True)
class Coast:
    """A tile's cells of the shoreline. Lakes and the coast itself are neither land nor sea."""

    tile: TileId

    @cached_property
    def land(self) -> Flags:
        return shoreline.beyond_doubt(self.tile.bbox, shoreline.LAND)

    @cached_property
    def sea(self) -> Flags:
        return shoreline.beyond_doubt(self.tile.bbox, shoreline.SEA)

    @cached_property
    def surface(self) -> NDArray[np.uint8]:
        return shoreline.surface(self.tile.bbox)

    @property
    def has_ice_front(self) -> bool:
        """Antarctica's coast has moved by tens of kilometres since the shoreline was drawn."""
        if self.tile.south >= -60:
            return False
        kinds = shoreline.surface(self.tile.bbox, margin=shoreline.FINEST) == shoreline.SEA
        return bool(kinds.any() and not kinds.all())


@dataclass(frozen=True)
class Shore:
    """What a raster says of each cell: sea throughout, mostly land, or neither."""

    sea: Flags
    land: Flags

    @classmethod
    def of(cls, sea: Flags, land: Flags) -> "Shore":
        """From a square of samples."""
        each = len(sea) // shoreline.FINEST
        return cls(_by_cell(sea, each) == each**2, _by_cell(land, each) > each**2 // 2)

    def turned(self, turn: str) -> "Shore":
        return Shore(TURNS[turn](self.sea), TURNS[turn](self.land))

    def against(self, coast: Coast) -> tuple[int, int]:
        """The cells of land that it has as sea, and those of sea that it has as land."""
        return int(np.count_nonzero(self.sea & coast.land)), int(np.count_nonzero(self.land & coast.sea))

    def possible_turns(self, coast: Coast) -> list[str]:
        """Those that the shoreline does not rule out."""
        wrong = sum(self.against(coast))
        return [turn for turn in TURNS if sum(self.turned(turn).against(coast)) < wrong + GROSS]

    def repair(self, coast: Coast) -> str | None:
        """A turn leaves land missing in one place and extra in another. A coast that grew or shrank does not."""
        wrong = self.against(coast)
        if sum(wrong) < GROSS or min(wrong) < _OF_EACH_KIND:
            return None
        repairs = [turn for turn in TURNS if _REPAIRED * sum(self.turned(turn).against(coast)) <= sum(wrong)]
        is_land = coast.surface != shoreline.SEA
        # Counting the coast too tells the turns apart, and tells them from an island that the shoreline has misplaced.
        left = {turn: int(np.count_nonzero(self.turned(turn).land != is_land)) for turn in repairs}
        best = min(left, key=left.__getitem__, default=None)
        return best if best and 3 * left[best] <= np.count_nonzero(self.land != is_land) else None


def turn_between(first: Flags, second: Flags) -> str | None:
    """The turn that makes two patterns of samples agree, if they grossly disagree without it."""
    if (wrong := np.count_nonzero(first != second)) < _GROSS_SAMPLES:
        return None
    left = {name: int(np.count_nonzero(turn(first) != second)) for name, turn in TURNS.items()}
    best = min(left, key=left.__getitem__)
    return best if _REPAIRED * left[best] <= wrong else None


def _by_cell(samples: Flags, each: int) -> NDArray[np.uint8]:
    rows = np.add.reduce(samples.reshape(-1, each, len(samples)), 1, np.uint8)
    return np.asarray(sum(rows[:, start::each] for start in range(each)))
