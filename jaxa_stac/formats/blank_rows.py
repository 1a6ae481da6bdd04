"""Rows of zeros that cut through a raster. A download that reserves its whole file, and then stops, leaves them."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

_STRIDE = 16
_SOLID_SHARE = 0.1
_REACH = 2  # a hole may begin or end in the middle of a row


@dataclass
class BlankRows:
    """A coast or the corner of a swath thins out before its rows are all 0. A hole does not."""

    floor: float
    """A row is solid if a tenth of it is above this."""
    _blank: list[NDArray[np.bool_]] = field(default_factory=list)
    _solid: list[NDArray[np.bool_]] = field(default_factory=list)

    def add(self, block: NDArray[Any]) -> None:
        sample = block[:, ::_STRIDE]
        self._solid.append((sample > self.floor).mean(axis=1) >= _SOLID_SHARE)
        blank = ~np.asarray(sample.any(axis=1))
        if blank.any():
            blank &= ~block.any(axis=1)
        self._blank.append(blank)

    def holes(self) -> list[range]:
        """The runs of blank rows that are next to a solid one."""
        blank, solid = (np.concatenate([np.empty(0, np.bool_), *rows]) for rows in (self._blank, self._solid))
        runs = np.flatnonzero(np.diff(blank, prepend=False, append=False)).reshape(-1, 2).tolist()
        return [range(start, stop) for start, stop in runs if solid[max(start - _REACH, 0) : stop + _REACH].any()]


def describe_rows(holes: list[range]) -> str:
    return "; ".join(f"rows {each[0]} to {each[-1]}" if len(each) > 1 else f"row {each[0]}" for each in holes[:5])
