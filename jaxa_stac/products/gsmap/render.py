"""A granule's two rates as north-up rasters, and its rain map."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.products.gsmap.cells import NODATA, is_rain
from jaxa_stac.products.gsmap.facts import Granule
from jaxa_stac.products.gsmap.reader import rates_of
from jaxa_stac.products.gsmap.spec.grid import NLAT, NLON, STEP
from jaxa_stac.products.gsmap.spec.periods import Kind
from jaxa_stac.products.gsmap.spec.variables import RATES
from jaxa_stac.stac.items import raster_band
from jaxa_stac.stac.layers import Layer, Picture

_KEYS = ("precipitation", "precipitation_gauge")
_BLOCK_ROWS = 100
_STEPS = {Kind.HOURLY: (0.1, 0.5, 1, 2, 5, 10, 20, 50), Kind.MONTHLY: (0.01, 0.03, 0.06, 0.1, 0.2, 0.4, 0.7, 1)}
"""In mm/hr. The first colour is for what lies below the first step."""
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
    for column, key in enumerate(_KEYS):
        if (rain := granule.rain(column)) and granule.is_placed and granule.bbox:
            rows, columns = _window(granule)
            height, width = rows.stop - rows.start, columns.stop - columns.start
            transform = (STEP, 0.0, granule.bbox[0], 0.0, -STEP, granule.bbox[3])
            band = raster_band("float32", rain.statistics, unit="mm/hr", sampling="area")
            band["statistics"]["valid_percent"] = 100 * rain.statistics.valid / (height * width)
            fields = {
                "title": RATES[granule.kind][column].description,
                "roles": ["data"],
                "raster:bands": [band],
            }
            found.append(
                Layer(
                    key=key,
                    crs="EPSG:4326",
                    transform=transform,
                    width=width,
                    height=height,
                    data_type="float32",
                    nodata=NODATA,
                    resampling="average",
                    blocks=partial(_north_up, granule, column),
                    asset_fields=fields,
                )
            )
    return found


def rain_map(granule: Granule, size: int) -> Picture | None:
    """Each pixel shows the heaviest of its cells, so that a small storm is not lost. Missing cells are clear."""
    if not (granule.rain(0) and granule.is_placed and granule.bbox):
        return None
    rates = np.concatenate(list(_north_up(granule, 0)))
    step = -(-max(rates.shape) // size)
    for axis in (0, 1):
        rates = np.maximum.reduceat(rates, np.arange(0, rates.shape[axis], step), axis)
    classes = np.searchsorted(np.array(_STEPS[granule.kind], np.float32), rates, side="right")
    return np.dstack([np.array(_COLOURS)[classes], np.where(rates >= 0, 255, 0)]).astype(np.uint8)


def _window(granule: Granule) -> tuple[slice, slice]:
    """The part of the grid that the Item's bbox covers."""
    return granule.listing.window if granule.listing and not granule.structure else (slice(0, NLAT), slice(0, NLON))


def _north_up(granule: Granule, column: int) -> Iterator[NDArray[np.float32]]:
    rates = rates_of(granule, column)[_window(granule)][::-1]
    for top in range(0, len(rates), _BLOCK_ROWS):
        block = np.ascontiguousarray(rates[top : top + _BLOCK_ROWS])
        yield np.where(is_rain(block), block, np.float32(NODATA))
