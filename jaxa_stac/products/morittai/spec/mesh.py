"""Second meshes of the national grid (JIS X 0410), 5 minutes high and 7.5 wide, which name the terrain files."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from fractions import Fraction

from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.morittai.spec.zones import Box

POSSIBLE_CODES = phrase("30 to 68, then 22 to 53, then two digits from 0 to 7")


@dataclass(frozen=True, order=True)
class Mesh:
    row: int
    """Twelfths of a degree north of the equator."""
    column: int
    """Eighths of a degree east of 100° E."""

    @classmethod
    def at(cls, longitude: float, latitude: float) -> Mesh | None:
        """South and west edges belong to a mesh. Arithmetic is exact, on the degrees as they are written."""
        east, north = Fraction(str(longitude)), Fraction(str(latitude))
        return cls(math.floor(north * 12), math.floor((east - 100) * 8))._if_in_japan()

    @classmethod
    def parse(cls, code: str) -> Mesh | None:
        if not re.fullmatch(r"[0-9]{4}[0-7]{2}", code):
            return None
        return cls(int(code[:2]) * 8 + int(code[4]), int(code[2:4]) * 8 + int(code[5]))._if_in_japan()

    def _if_in_japan(self) -> Mesh | None:
        """The grid covers 20° to 46° N and 122° to 154° E."""
        return self if 20 * 12 <= self.row < 46 * 12 and 22 * 8 <= self.column < 54 * 8 else None

    def __str__(self) -> str:
        return f"{self.row // 8:02}{self.column // 8:02}{self.row % 8}{self.column % 8}"

    @property
    def box(self) -> Box:
        return 100 + self.column / 8, self.row / 12, 100 + (self.column + 1) / 8, (self.row + 1) / 12
