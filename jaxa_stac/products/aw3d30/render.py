"""A tile's rasters for conversion, and its shaded relief."""

import math

import numpy as np

from jaxa_stac.products.aw3d30.facts import Tile
from jaxa_stac.products.aw3d30.spec.mask import VOID
from jaxa_stac.products.aw3d30.spec.tiff import NODATA
from jaxa_stac.stac.layers import Layer, Picture

_METRES_PER_DEGREE = 111_320
_HEIGHTS = (0, 200, 700, 1500, 3000, 5000)
_COLOURS = (
    (112, 160, 104),
    (158, 190, 122),
    (218, 208, 150),
    (188, 150, 108),
    (168, 150, 146),
    (255, 255, 255),
)
_SEA = (150, 188, 216)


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
    """Tinted by height and lit from the north-west. Level ground at 0 m is drawn as sea."""
    if not tile.has("dsm.pixels") or tile.bbox is None:
        return None
    heights = tile.rasters["dsm"].sample(size).astype(np.float64)
    if min(heights.shape) < 2:
        return None
    void = (heights == VOID) | ~np.isfinite(heights)
    heights[void] = 0
    west, south, east, north = tile.bbox
    row_metres = _METRES_PER_DEGREE * (north - south) / heights.shape[0]
    column_metres = _METRES_PER_DEGREE * (east - west) * math.cos(math.radians((south + north) / 2)) / heights.shape[1]
    # Thinning the pixels flattens slopes, so they are doubled.
    southward, eastward = np.gradient(2 * heights, row_metres, column_metres)
    light = (1 + (southward + eastward) / math.sqrt(2)) / np.sqrt(1 + southward**2 + eastward**2)
    tint = np.stack([np.interp(heights, _HEIGHTS, channel) for channel in zip(*_COLOURS, strict=True)], axis=-1)
    colours = tint * (0.3 + 0.7 * np.clip(light, 0, None))[..., np.newaxis]
    colours[heights == 0] = _SEA
    return np.dstack([np.clip(colours, 0, 255), np.where(void, 0, 255)]).astype(np.uint8)
