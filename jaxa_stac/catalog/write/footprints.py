"""A Collection's thumbnail: a map of the 1° cells that its Items touch. It needs neither the Items nor GDAL."""

import struct
import zlib
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.write.store import Key, Store
from jaxa_stac.formats import shoreline
from jaxa_stac.stac.summary import Cells

_WIDTH, _HEIGHT = 480, 312
_MARGIN_DEGREES = 2
_PALETTE = bytes.fromhex("d6e6f2 f3efe2 f0a868 d9601c")
"""Sea and land, then each under an Item."""
_PNG = b"\x89PNG\r\n\x1a\n"
_SIGNED = b"Software\0jaxa-stac"


def with_thumbnail(collection: dict[str, Any], cells: set[Cells], store: Store, href: str) -> dict[str, Any]:
    """Draws the map, unless the publisher has given the Collection a thumbnail, or put a picture in the map's place."""
    assets, key = collection.get("assets", {}), (collection["id"], layout.FOOTPRINTS)
    earlier = assets.get("thumbnail")
    if earlier is not None and not (isinstance(earlier, dict) and _is_map(str(earlier.get("href")), key)):
        return collection
    data = store.read(key)
    if not data or _SIGNED in data or (earlier and not data.startswith(_PNG)):
        store.write(key, _draw(frozenset(cells)))
    elif not earlier:
        return collection
    asset = {"href": href, "type": "image/png", "title": "Where the Items are", "roles": ["thumbnail"]}
    return {**collection, "assets": {**assets, "thumbnail": {**asset, **(earlier or {}), "href": href}}}


def _is_map(href: str, key: Key) -> bool:
    return href == f"./{layout.FOOTPRINTS}" or href.endswith("/".join(("", *key)))


@lru_cache(maxsize=16)  # a program may build often, and mostly adds no cell
def _draw(cells: frozenset[Cells]) -> bytes:
    covered = np.zeros((180, 360), np.uint8)
    for west, south, east, north in cells:
        covered[90 - north : 90 - south, west + 180 : east + 180] = 2
    top, left, height, width, scale = _window(covered)
    west = left % 360 - 180
    box = (west, 90 - top - height, west + width, 90 - top)
    surface = shoreline.surface(box, 12) if scale == 12 else shoreline.surface(box, 6)[:: 6 // scale, :: 6 // scale]
    shown = covered[top : top + height].take(range(left, left + width), axis=1, mode="wrap")
    return _encode(shown.repeat(scale, 0).repeat(scale, 1) + (surface == shoreline.LAND))


def _window(covered: NDArray[np.uint8]) -> tuple[int, int, int, int, int]:
    """The first row and column, the height and width in degrees, and the pixels to a degree."""
    rows, columns = np.flatnonzero(covered.any(1)), np.flatnonzero(covered.any(0))
    if len(rows):
        # The map is cut at the widest gap between Items, which need not be at 180°.
        gaps = np.diff(columns, prepend=columns[-1] - 360)
        first, span, tall = int(columns[gaps.argmax()]), 361 - int(gaps.max()), int(rows[-1] - rows[0]) + 1
        for scale in (12, 6, 3):
            height, width = _HEIGHT // scale, _WIDTH // scale
            if min(width - span, height - tall) >= 2 * _MARGIN_DEGREES:
                top = min(max(int(rows[0]) - (height - tall) // 2, 0), 180 - height)
                return top, first - (width - span) // 2, height, width, scale
    return 0, 0, 180, 360, 2


def _encode(pixels: NDArray[np.uint8]) -> bytes:
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", pixels.shape[1], pixels.shape[0], 8, 3, 0, 0, 0),
        b"tEXt" + _SIGNED,
        b"PLTE" + _PALETTE,
        b"IDAT" + zlib.compress(np.pad(pixels, ((0, 0), (1, 0))).tobytes()),  # each row begins with its filter, none
        b"IEND",
    )
    return _PNG + b"".join(
        struct.pack(">I", len(each) - 4) + each + struct.pack(">I", zlib.crc32(each)) for each in chunks
    )
