"""Which tiles adjoin, and which a box should have. JAXA publishes a tile for each cell that has land."""

import math

from jaxa_stac.conformance.expected import Place
from jaxa_stac.formats import shoreline
from jaxa_stac.products.aw3d30.spec.grid import TileId

_SOUTHERNMOST = -84
_ICE_WITHOUT_TILES = ("N079W070", "S067E145", "S067E146", "S077W158")
"""The shoreline has land here, at the edge of the ice, and JAXA has no tile."""
_ROWS_AT_ONCE = 15


def adjacent(tile: TileId) -> list[TileId]:
    """To the north, south, west and east."""
    offsets = (1, 0), (-1, 0), (0, -1), (0, 1)
    return [TileId(tile.south + north, (tile.west + east + 180) % 360 - 180) for north, east in offsets]


def tiles_in(box: shoreline.Box) -> dict[str, Place]:
    """The whole cells that the box reaches into, except those in which the shoreline shows no land."""
    west, east = math.floor(box[0]), math.ceil(box[2]) + 360 * (box[2] < box[0])
    south, north = max(math.floor(box[1]), _SOUTHERNMOST), math.ceil(box[3])
    tiles = {}
    for bottom in range(south, north, _ROWS_AT_ONCE):
        top = min(bottom + _ROWS_AT_ONCE, north)
        strip, shape = (west, bottom, east, top), (top - bottom, shoreline.FINEST, east - west, shoreline.FINEST)
        any_land = (shoreline.surface(strip) == shoreline.LAND).reshape(shape).max(axis=(1, 3))
        sure_land = shoreline.beyond_doubt(strip, shoreline.LAND).reshape(shape).max(axis=(1, 3))
        for row, column in zip(*any_land.nonzero(), strict=True):
            tile = str(TileId(top - 1 - int(row), (west + int(column) + 180) % 360 - 180))
            tiles[tile] = Place.LAND if sure_land[row, column] and tile not in _ICE_WITHOUT_TILES else Place.SHORE
    return dict(sorted(tiles.items()))
