"""Analysis sheets. The specification does not define their grid: this is that of the national 1/5000 base map."""

from __future__ import annotations

import re
from dataclasses import dataclass

from jaxa_stac.formats.geokeys import Transform
from jaxa_stac.products.morittai.spec.document import ELEVATION, ORTHO
from jaxa_stac.products.morittai.spec.zones import Box, Zone, is_on_plane

WIDTH, HEIGHT = 4000, 3000
TOLERANCE = 0.01
"""Metres."""
_NAME = re.compile(r"(?<![0-9A-Z])(0[1-9]|1[0-9])([A-Z])([A-H])([0-9])([0-9])(?![0-9A-Z])", re.I | re.A)

SPECIES_FIELD = "樹種"
SPECIES = ("スギ", "ヒノキ", "カラマツ", "マツ", "広葉樹", "その他針葉樹", "混交林", "竹林", "未立木地", "非森林")
TABLE_ENCODINGS = ("cp932", "utf-8")


@dataclass(frozen=True)
class SheetFormat:
    width: int
    height: int
    pixel: float
    bands: int
    bits: int


FORMATS = {ORTHO: SheetFormat(8000, 6000, 0.5, 3, 8), ELEVATION: SheetFormat(2000, 1500, 2.0, 1, 16)}


@dataclass(frozen=True)
class Sheet:
    name: str
    zone: Zone
    box: Box

    @classmethod
    def named_in(cls, text: str) -> Sheet | None:
        """The sheet whose name, such as `09LD16`, is a word of this text."""
        if not (match := _NAME.search(text)):
            return None
        row, column = (ord(letter.upper()) - ord("A") for letter in match.group(2, 3))
        north = 300_000 - HEIGHT * (10 * row + int(match[4]))
        west = -160_000 + WIDTH * (10 * column + int(match[5]))
        return cls(match[0].upper(), Zone(int(match[1])), (west, north - HEIGHT, west + WIDTH, north))

    def transform(self, pixel: float) -> Transform:
        return pixel, 0, self.box[0], 0, -pixel, self.box[3]


def is_grid_corner(west: float, north: float) -> bool:
    offsets = ((west + TOLERANCE) % WIDTH, (north + TOLERANCE) % HEIGHT)
    return is_on_plane(west, north) and max(offsets) <= 2 * TOLERANCE


def has_pixel_size(transform: Transform, metres: float) -> bool:
    """North up, and so near to that size that no pixel of a sheet is out by more than the tolerance."""
    a, b, _, d, e, _ = transform
    return max(abs(a - metres), abs(b), abs(d), abs(e + metres)) * WIDTH / metres <= TOLERANCE
