"""A tile's rasters for conversion, and its shaded relief."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.products.aw3d30.facts import Tile
from jaxa_stac.products.aw3d30.spec.mask import SEA, VOID
from jaxa_stac.products.aw3d30.spec.tiff import NODATA
from jaxa_stac.products.common.relief import lighting, size_in_metres, tinted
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
    stored = tile.rasters["dsm"].sample(2 * size)
    if min(stored.shape) < 4:
        return None
    is_known = (stored != VOID) & np.isfinite(stored)
    is_sea = tile.rasters["msk"].sample(2 * size) == SEA if tile.is_masked("dsm") else stored == 0
    heights = np.where(is_known, stored, 0).astype(np.float32)
    width, height = size_in_metres(tile.bbox)
    rows = len(heights) // 2
    shape = rows, min(heights.shape[1], max(1, round(rows * max(width / height, _NARROWEST))))
    # Lit at the finer scale and then averaged, or ridges and coasts would break up into speckle.
    picture = tinted(*(_averaged(each, *shape) for each in (heights, lighting(heights, (width, height)), is_known)))
    sea = _averaged(is_sea, *shape)
    for index, colour in enumerate(_SEA_COLOUR):
        picture[..., index] = picture[..., index] * (1 - sea) + colour * sea + 0.5
    return picture


def _averaged(values: NDArray[Any], rows: int, columns: int) -> NDArray[np.float32]:
    """To half the rows. Each new column has three samples, or a scale that is no whole number would leave stripes."""
    pairs = np.add(values[: 2 * rows : 2], values[1 : 2 * rows : 2], dtype=np.float32)
    samples = np.arange(3 * columns) * values.shape[1] // (3 * columns)
    return np.asarray(sum(pairs.take(samples[start::3], axis=1) for start in range(3)) / 6)
