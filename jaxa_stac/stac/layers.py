"""How a family hands over its rasters for conversion and display, without knowing the output format."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.formats.geokeys import Transform
from jaxa_stac.formats.overviews import Resampling

Picture = NDArray[np.uint8]
"""Rows × columns × RGBA."""


@dataclass(frozen=True, kw_only=True)
class Layer:
    """A raster with its true georeferencing, ready to be written as a Cloud-Optimized GeoTIFF."""

    key: str
    """An asset of the Item, which the COG then replaces, or the key of a new asset."""
    crs: str | None
    """An EPSG code such as `EPSG:4326`, or WKT. None if the raster's place is unknown."""
    transform: Transform
    width: int
    height: int
    data_type: str
    nodata: float | None
    resampling: Resampling
    blocks: Callable[[], Iterator[NDArray[Any]]]
    """Whole rows, top down, a few at a time, of its one band."""
    asset_fields: Mapping[str, Any] = field(default_factory=dict)
    """Laid over the replaced asset's fields. A new asset needs its `title` and `roles`, and its unit in `raster:bands`.

    The media type, `file:` and `proj:` fields, data type, no-data and any missing statistics are filled in.
    """
