"""Single pixels that stand far above or below all eight of their neighbours."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.formats.statistics import FIRST_PLACES, Places
from jaxa_stac.products.aw3d30.spec.mask import PLAUSIBLE_HEIGHTS

LEAST_SPIKE = 100
"""Metres. No pixel of ten real tiles stands more than 29 m above its neighbours."""


@dataclass
class Spikes(Places):
    """A spike differs from the pixels above and below it, so comparing rows in pairs finds every suspect."""

    _last_rows: NDArray[Any] | None = field(default=None, repr=False)

    def search(self, block: NDArray[np.int16], top: int, *, is_flat: bool) -> None:
        """Blocks come top down. One that `is_flat` spans less than a spike, so only its ends can hold one."""
        before = self._last_rows
        if before is not None and np.abs(block[0] - before[-1]).max() >= LEAST_SPIKE:
            self._search(np.concatenate([before, block[:2]]), top - len(before))
        if not is_flat:
            self._search(block, top)
        self._last_rows = block[-2:] if before is None or len(block) > 1 else np.concatenate([before[-1:], block])

    def _search(self, rows: NDArray[np.int16], top: int) -> None:
        """In all but the outermost pixels."""
        if len(rows) < 3:
            return
        steps = rows[1::2] - rows[:-1:2]
        pairs = (np.abs(steps, out=steps).max(axis=1) >= LEAST_SPIKE).nonzero()[0]
        if not pairs.size:
            return
        is_steep = steps[pairs] >= LEAST_SPIKE
        width, values = rows.shape[1], rows.ravel()
        pair, column = np.divmod(is_steep.ravel().nonzero()[0], width)
        upper = (2 * width * pairs[pair] + column)[(column > 0) & (column < width - 1)]
        suspects = np.concatenate([upper[upper > width], upper[upper < values.size - 2 * width] + width])
        # The next pixel rules out nearly all of a cliff or of a void's edge.
        suspects = suspects[np.abs(values[suspects] - values[suspects + 1]) >= LEAST_SPIKE]
        if suspects.size:
            self._note_lone(values, np.sort(suspects), width, top)

    def _note_lone(self, values: NDArray[np.int16], suspects: NDArray[np.int64], width: int, top: int) -> None:
        offsets = np.array([0, -width - 1, -width, 1 - width, -1, 1, width - 1, width, width + 1])
        around = values[offsets[:, np.newaxis] + suspects].astype(np.int32)
        rise = around[0] - around[1:]
        is_lone = (rise.min(axis=0) >= LEAST_SPIKE) | (rise.max(axis=0) <= -LEAST_SPIKE)
        # Voids and impossible heights have rules of their own.
        is_height = (around.min(axis=0) >= PLAUSIBLE_HEIGHTS[0]) & (around.max(axis=0) <= PLAUSIBLE_HEIGHTS[1])
        found = suspects[is_lone & is_height]
        self.count += len(found)
        for index in found[: FIRST_PLACES - len(self.first)].tolist():
            self.first.append((top + index // width, index % width, values[index].item()))
