"""Rows of zeros that cut through a raster. A download that reserves its whole file, and then stops, leaves them."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.language.phrases import join, phrase

_PROBES = 60  # in a row
_SOLID_FRACTION = 0.1
_REACH = 2  # a hole may begin or end in the middle of a row


@dataclass
class BlankRows:
    """A coast or the corner of a swath thins out before its rows are all 0. A hole does not."""

    floor: float
    """A row is solid if a tenth of it is above this."""
    _rows: int = 0
    _blank: list[NDArray[np.bool_]] = field(default_factory=list)
    _probes: dict[int, NDArray[Any]] = field(default_factory=dict)
    """Of each row that may be within reach of a run."""

    def add(self, block: NDArray[Any]) -> None:
        count, probes = len(block), block[:, :: max(1, block.shape[1] // _PROBES)]
        blank = probes[:, 0] == 0
        if np.count_nonzero(blank):
            blank = block.view(f"u{block.itemsize}").max(axis=1) == 0
        for edge in (0, *((blank[1:] != blank[:-1]).nonzero()[0] + 1).tolist(), count):
            for row in range(max(edge - _REACH, 0), min(edge + _REACH, count)):
                self._probes[self._rows + row] = probes[row].copy()
        self._blank.append(blank)
        self._rows += count

    def runs(self) -> list[range]:
        """Of blank rows."""
        blank = np.concatenate([[False], *self._blank, [False]])
        return [range(*ends) for ends in np.flatnonzero(blank[1:] != blank[:-1]).reshape(-1, 2).tolist()]

    def holes(self, floor: float | None = None) -> list[range]:
        """The runs that are next to a solid row, by our own floor or by another."""
        least = self.floor if floor is None else floor

        def is_solid(row: int) -> bool:
            return row in self._probes and (self._probes[row] > least).mean() >= _SOLID_FRACTION

        return [
            rows
            for rows in self.runs()
            if any(is_solid(rows.start - 1 - step) or is_solid(rows.stop + step) for step in range(_REACH))
        ]


def describe_rows(holes: list[range]) -> str:
    return join("; ", map(_span, holes[:5]))


def _span(rows: range) -> str:
    if len(rows) > 1:
        return phrase("rows {first} to {last}", first=rows[0], last=rows[-1])
    return phrase("row {row}", row=rows[0])
