"""A tile's rasters for conversion, and its shaded relief."""

import numpy as np

from jaxa_stac.products.aw3d30.facts import Tile
from jaxa_stac.products.aw3d30.spec.mask import SEA, VOID
from jaxa_stac.products.aw3d30.spec.tiff import NODATA
from jaxa_stac.products.common.relief import relief_picture, size_in_metres
from jaxa_stac.stac.layers import Layer, Picture

_SEA_COLOUR = (150, 188, 216)
_NARROWEST = 1 / 8
"""Of its height. Beside a pole, a tile's true shape is a sliver."""


def layers(tile: Tile) -> list[Layer]:
    return [
        Layer(
            key=part,
            crs="EPSG:4326",
            transform=transform,
            width=raster.page.width,
            height=raster.page.height,
            data_type=raster.data_type,
            nodata=NODATA[part],
            resampling="mode" if part == "msk" else "average",
            blocks=raster.blocks,
        )
        for part, raster in tile.rasters.items()
        if tile.has(f"{part}.pixels") and raster.page.bands == 1 and (transform := tile.placement(part))
    ]


def shaded_relief(tile: Tile, size: int) -> Picture | None:
    """In the proportions that the tile has on the ground. Without a mask, 0 m is drawn as sea."""
    if not tile.has("dsm.pixels") or tile.bbox is None:
        return None
    # Shaded at a finer scale and then averaged, or ridges and coasts would break up into speckle.
    heights = tile.rasters["dsm"].sample(2 * size).astype(np.float64)
    if min(heights.shape) < 4:
        return None
    width, height = size_in_metres(tile.bbox)
    picture = relief_picture(heights, (heights == VOID) | ~np.isfinite(heights), (width, height))
    has_mask = tile.has("msk.pixels") and tile.rasters["msk"].shape == tile.rasters["dsm"].shape
    picture[tile.rasters["msk"].sample(2 * size) == SEA if has_mask else heights == 0, :3] = _SEA_COLOUR
    rows = len(heights) // 2
    return _averaged(picture, rows, min(heights.shape[1], max(1, round(rows * max(width / height, _NARROWEST)))))


def _averaged(picture: Picture, rows: int, columns: int) -> Picture:
    values = picture.astype(np.float32)
    for axis, length in enumerate((rows, columns)):
        edges = np.linspace(0, values.shape[axis], 3 * length + 1).astype(int)
        # Three samples for each new pixel, so that a scale that is no whole number leaves no stripes.
        samples = values.take(edges[:-1], axis)
        values = (np.add.reduceat(samples, np.arange(0, 3 * length, 3), axis) / 3).astype(np.float32, copy=False)
    return values.round().astype(np.uint8)
