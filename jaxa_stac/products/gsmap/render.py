"""A granule's two rates as north-up rasters, and its rain map."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.formats import shoreline
from jaxa_stac.products.gsmap.cells import NODATA, is_rain
from jaxa_stac.products.gsmap.facts import Granule
from jaxa_stac.products.gsmap.listing import Window
from jaxa_stac.products.gsmap.reader.hdf5 import read_rates
from jaxa_stac.products.gsmap.spec import grid
from jaxa_stac.products.gsmap.spec.grid import NLAT, NLON, STEP
from jaxa_stac.products.gsmap.spec.periods import Kind
from jaxa_stac.stac.items import raster_band
from jaxa_stac.stac.layers import Layer, Picture

_KEYS = ("precipitation", "precipitation_gauge")
_BLOCK_ROWS = 32
_STEPS = {
    Kind.HOURLY: (0.1, 0.5, 1, 2, 5, 10, 20, 50),
    Kind.DAILY: (0.04, 0.1, 0.2, 0.4, 1, 2, 4, 8),
    Kind.MONTHLY: (0.01, 0.03, 0.06, 0.1, 0.2, 0.4, 0.7, 1),
}
"""In mm/hr. The first colour is for what lies below the first step."""
_MOST_PIXELS_A_CELL = 4
_COLOURS = (
    (238, 240, 236),
    (190, 226, 240),
    (122, 188, 228),
    (58, 134, 204),
    (62, 176, 132),
    (240, 220, 72),
    (242, 148, 48),
    (214, 48, 48),
    (150, 32, 140),
)


def layers(granule: Granule) -> list[Layer]:
    found = []
    for column in _columns(granule):
        rain, rate, (rows, columns) = granule.rain(column), granule.rates[column], _window(granule)
        assert rain
        height, width = rows.stop - rows.start, columns.stop - columns.start
        west, _, _, north = grid.bounds(rows, columns)
        band = raster_band("float32", rain.statistics, unit=rate.units, sampling="area")
        band["statistics"]["valid_percent"] = 100 * rain.statistics.valid / (height * width)
        found.append(
            Layer(
                key=_KEYS[column],
                crs="EPSG:4326",
                transform=(STEP, 0.0, west, 0.0, -STEP, north),
                width=width,
                height=height,
                data_type="float32",
                nodata=NODATA,
                resampling="average",
                blocks=partial(_north_up, granule, column, _BLOCK_ROWS),
                asset_fields={"title": rate.description, "roles": ["data"], "raster:bands": [band]},
            )
        )
    return found


def rain_map(granule: Granule, size: int) -> Picture | None:
    """Each pixel shows the heaviest of its cells, so that a small storm is not lost. Missing cells are clear."""
    if not (shown := _columns(granule)):
        return None
    rows, columns = _window(granule)
    longest = max(rows.stop - rows.start, columns.stop - columns.start)
    step, zoom = -(-longest // size), min(max(1, size // longest), _MOST_PIXELS_A_CELL)
    rates = np.array([block.max(axis=0) for block in _north_up(granule, shown[0], step)])
    rates = np.maximum.reduceat(rates, np.arange(0, rates.shape[1], step), axis=1).repeat(zoom, 0).repeat(zoom, 1)
    steps = np.array(_STEPS[granule.kind], np.float32) * granule.hours_summed
    picture = np.array([(*colour, 255) for colour in _COLOURS], np.uint8)[np.searchsorted(steps, rates, side="right")]
    picture[_coast(grid.bounds(rows, columns), rates.shape, STEP * step / zoom), :3] //= 2
    picture[rates < 0, 3] = 0
    return picture


def _coast(box: shoreline.Box, shape: tuple[int, ...], degrees_a_pixel: float) -> NDArray[np.bool_]:
    """The pixels that are sea where the next to the east or south is not, or the reverse."""
    per_degree: shoreline.PerDegree = 6 if degrees_a_pixel > STEP else 24
    surface = shoreline.surface(box, per_degree)
    rows, columns = (
        np.minimum((np.arange(pixels) + 0.5) * degrees_a_pixel * per_degree, cells - 1).astype(int)
        for pixels, cells in zip(shape, surface.shape, strict=True)
    )
    sea = surface[np.ix_(rows, columns)] == shoreline.SEA
    return np.asarray(np.diff(sea, axis=0, append=sea[-1:]) | np.diff(sea, axis=1, append=sea[:, -1:]))


def _columns(granule: Granule) -> list[int]:
    """The rates that can be read and placed."""
    return [column for column in (0, 1) if granule.rain(column) and granule.is_placed and granule.bbox]


def _window(granule: Granule) -> Window:
    """The part of the grid that the Item's bbox covers. Across 180°, that is every longitude."""
    if granule.listing and not granule.structure:
        return granule.listing.window
    return grid.WITHIN_60 if granule.flat else slice(0, NLAT), slice(0, NLON)


def _north_up(granule: Granule, column: int, block_rows: int) -> Iterator[NDArray[np.float32]]:
    if granule.flat:
        rates = granule.flat_grids[0]
    elif granule.listing and not granule.structure:
        rates = granule.listing.rate(column, granule.listing.window)[::-1]
    else:
        rates = read_rates(granule, granule.variables[granule.rates[column].name])[::-1]
    for top in range(0, len(rates), block_rows):
        block = rates[top : top + block_rows]
        block = grid.roll(block) if granule.flat else block.copy()
        block[~is_rain(block)] = NODATA
        yield block
