"""Pyramid TIFFs, the `.dat` terrain model, and how heights are stored."""

from typing import Any

from jaxa_stac.formats.tiff import Page, Tag

TILE = 256
MOST_PAGES = 10
PHOTO_BANDS, PHOTO_BITS = 3, 8
PHOTO_COMPRESSIONS = ("NONE", "JPEG")

TERRAIN_WIDTH, TERRAIN_HEIGHT = 1125, 750
"""The text has them the other way round, but a second mesh at 0.4″ is wider than it is high."""
TERRAIN_TYPE = "<u2"
TERRAIN_BYTES = 1_687_500

NO_DATA = -9999 % 2**16
SCALED_NO_DATA = (-9999 + 1000) * 10 % 2**16
"""What the formula makes of -9999. It is also a height of 3,108.2 m."""
SHEET_NO_DATA = (-9999, NO_DATA, 0, -32768, 65535)
"""None is stated for sheets, so every usual value is taken for it."""
PLAUSIBLE_METRES = (-200, 4000)
"""From below Japan's deepest quarry to above Mount Fuji."""


def is_mask(page: Page) -> bool:
    """A page of transparency, which GDAL adds for an image with no-data."""
    return bool(page.integer(Tag.NewSubfileType) & 4)


def is_tiled_as_stated(page: Page) -> bool:
    return page.integer(Tag.TileWidth) == page.integer(Tag.TileLength) == TILE


def to_metres(value: Any) -> Any:
    """Of one stored value, or an array of them."""
    return (value - 10_000) / 10


def to_stored(metres: float) -> int:
    return int(round((metres + 1000) * 10, 6))
