"""What a scene's orbit and frame numbers say. The document says none of it."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

MISSION = (datetime(2006, 1, 24, tzinfo=UTC), datetime(2011, 5, 12, 23, 59, 59, tzinfo=UTC))
FRAMES = 7200
"""In one orbit, from the ascending node."""
CYCLE = 671
"""Orbits until the ground track repeats, after 46 days."""
PERIOD = timedelta(seconds=5923.0978)
_EPOCH = datetime(2006, 1, 24, 1, 30, 51, 500_000, tzinfo=UTC)
LAST_ORBIT = (MISSION[1] - _EPOCH) // PERIOD
_TURNS = (FRAMES // 4, 3 * FRAMES // 4)


@dataclass(frozen=True)
class Position:
    orbit: int
    frame: int

    @property
    def is_flown(self) -> bool:
        return 1 <= self.orbit <= LAST_ORBIT and self.frame < FRAMES

    @property
    def path(self) -> int:
        return (46 * self.orbit + 84) % CYCLE + 1

    @property
    def time(self) -> datetime:
        """Within five minutes."""
        return (_EPOCH + PERIOD * (self.orbit + self.frame / FRAMES)).replace(microsecond=0)

    @property
    def node(self) -> str:
        return "descending" if _TURNS[0] <= self.frame < _TURNS[1] else "ascending"

    @property
    def is_turning(self) -> bool:
        """So near the top or bottom of the orbit that a scene could be labelled either way."""
        return any(abs(self.frame - turn) <= 100 for turn in _TURNS)
