"""A scene's rasters for conversion, and its preview."""

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.products.alos.facts import Scene
from jaxa_stac.products.alos.grid import Grid
from jaxa_stac.products.alos.pixels import shrink
from jaxa_stac.products.alos.spec.sensors import FILL, PALSAR
from jaxa_stac.stac.layers import Layer, Picture

_TRUE_COLOUR = ("red", "green", "blue")
_PERCENTILES = (1, 99)
_LIKE_POLARISED_DB, _CROSS_POLARISED_DB = (-25.0, 0.0), (-32.0, -7.0)
"""Black and white. They are fixed, so that the previews of two scenes can be compared."""

Channel = NDArray[np.float64]
"""NaN where there is only fill."""


def layers(scene: Scene) -> list[Layer]:
    """A raster that cannot be placed is converted too, so that GDAL no longer guesses at its place."""
    grids = {band: scene.georeferences[band].grid for band in scene.pixels if scene.rasters[band].page.bands == 1}
    return [
        Layer(
            key=band,
            crs=(grid.crs.code or grid.crs.wkt) if grid.is_placed and grid.crs else None,
            transform=grid.transform or (1, 0, 0, 0, -1, grid.height),
            width=grid.width,
            height=grid.height,
            data_type=scene.rasters[band].data_type,
            nodata=FILL,
            resampling="average",
            blocks=scene.rasters[band].blocks,
        )
        for band, grid in grids.items()
    ]


def preview(scene: Scene, size: int) -> Picture | None:
    """True colour if it has the three bands, backscatter in dB for PALSAR, else stretched grey. Fill is clear."""
    shown = [band for band, pixels in scene.pixels.items() if pixels.statistics.valid]
    if not shown:
        return None
    band = next((each for each in ("hh", "vv") if each in shown), shown[0])
    if scene.sensor is PALSAR:
        channels = [_backscatter(scene, band, size)] * 3
    else:
        has_colour = set(_TRUE_COLOUR) <= set(shown) and len({scene.rasters[each].shape for each in _TRUE_COLOUR}) == 1
        bands = _TRUE_COLOUR if has_colour else (band,) * 3
        channels = [_stretch(shrink(scene.pixels[each].sample.astype(np.float32), size)) for each in bands]
    colours = np.dstack(channels)
    alpha = np.isfinite(colours).all(axis=2)
    picture = np.rint(255 * np.dstack([np.nan_to_num(colours).clip(0, 1), alpha])).astype(np.uint8)
    return _upright(picture, scene.georeferences[band].grid, size)


def _upright(picture: Picture, grid: Grid, size: int) -> Picture:
    """Turned as the raster lies on its map."""
    if not grid.is_placed or not grid.transform:
        return picture
    a, b, _, d, e, _ = grid.transform
    if b == d == 0 and a > 0 > e:
        return picture
    height, width = picture.shape[:2]
    to_map = np.array([[a, b], [-d, -e]]) * (grid.width / width, grid.height / height)
    corners = to_map @ np.array([[0, width, width, 0], [0, 0, height, height]])
    origin, extent = corners.min(axis=1), np.ptp(corners, axis=1)
    step = max(extent.max() / size, np.hypot(*to_map).min())
    x, y = (
        start + step * (np.arange(max(1, round(length / step))) + 0.5)
        for start, length in zip(origin, extent, strict=True)
    )
    columns, rows = np.floor(np.tensordot(np.linalg.inv(to_map), np.meshgrid(x, y), 1)).astype(int)
    inside = (columns >= 0) & (columns < width) & (rows >= 0) & (rows < height)
    turned = np.zeros((*inside.shape, 4), np.uint8)
    turned[inside] = picture[rows[inside], columns[inside]]
    return turned


def _backscatter(scene: Scene, band: str, size: int) -> Channel:
    power = shrink(np.square(scene.pixels[band].sample, dtype=np.float64), size)
    black, white = _LIKE_POLARISED_DB if band[0] == band[1] else _CROSS_POLARISED_DB
    return (10 * np.log10(power) + scene.calibration.factor - black) / (white - black)


def _stretch(values: Channel) -> Channel:
    if np.isnan(values).all():
        return values
    black, white = np.nanpercentile(values, _PERCENTILES).tolist()
    return (values - float(black)) / float(white - black) if white > black else values * 0 + 0.5
