"""Quick-looks."""

from collections.abc import Collection
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.errors import FormatError
from jaxa_stac.products.common.relief import relief_picture
from jaxa_stac.products.morittai import polygons, pyramids
from jaxa_stac.products.morittai.facts import Reading
from jaxa_stac.products.morittai.heights import read_terrain
from jaxa_stac.products.morittai.reader import no_data
from jaxa_stac.products.morittai.spec import rasters, sheets
from jaxa_stac.products.morittai.spec.document import TERRAIN
from jaxa_stac.products.morittai.spec.zones import is_on_plane
from jaxa_stac.stac.layers import Picture

_MESH_METRES = (11_400, 9_250)
"""In central Japan. It only sets how steep the shading is."""
_COLOURS = (
    (27, 94, 60),
    (67, 140, 90),
    (190, 170, 70),
    (120, 150, 60),
    (150, 205, 110),
    (50, 120, 130),
    (110, 175, 140),
    (205, 225, 130),
    (215, 190, 150),
    (200, 200, 200),
)
_UNLISTED = (220, 40, 140)


def preview(reading: Reading, size: int) -> Picture | None:
    content = reading.content
    try:
        if "heights" in content and reading.member.kind == TERRAIN:
            step = -(-rasters.TERRAIN_WIDTH // size)
            return _relief(read_terrain(reading.files["terrain"])[::step, ::step], [rasters.NO_DATA], _MESH_METRES)
        if "heights" in content:
            return _relief(reading.image.sample(size), no_data(reading.image), (sheets.WIDTH, sheets.HEIGHT))
        if "image.pixels" in content and reading.image.page.bands >= 3:
            colours = pyramids.thumbnail(reading.image, size)
            return np.dstack([colours, np.full(colours.shape[:2], 255, np.uint8)])
        if "shp.records" in content and not reading.malformed_and_empty[0].count:
            return _forest_map(reading, size)
    except FormatError:
        pass
    return None


def _relief(stored: NDArray[Any], voids: Collection[float], metres: tuple[float, float]) -> Picture | None:
    if min(stored.shape) < 2:
        return None
    return relief_picture(rasters.to_metres(stored.astype(np.float64)), np.isin(stored, list(voids)), metres)


def _forest_map(reading: Reading, size: int) -> Picture | None:
    """A colour for each forest type, and a loud one for any other value."""
    from rasterio import Affine
    from rasterio.features import rasterize

    west, south, east, north = reading.shp.box
    if not (is_on_plane(west, south, east, north) and west < east and south < north):
        return None
    pixel = max(east - west, north - south) / size
    codes = np.zeros((max(1, round((north - south) / pixel)), max(1, round((east - west) / pixel))), np.uint8)
    encoding = polygons.species_encoding(reading.dbf) if "dbf.records" in reading.content else None
    names = polygons.read_species(reading.files["dbf"], encoding) if encoding else repeat("")
    numbers = {name: number for number, name in enumerate(sheets.SPECIES, 2)}
    transform = Affine(pixel, 0, west, 0, -pixel, north)
    batch: list[tuple[dict[str, Any], int]] = []
    for rings, name in zip(polygons.read_polygons(reading.files), names, strict=False):
        if rings and name is not None:
            batch.append(({"type": "Polygon", "coordinates": rings}, numbers.get(name, 1)))
        if len(batch) == 500:
            rasterize(batch, out=codes, transform=transform)
            batch.clear()
    if batch:
        rasterize(batch, out=codes, transform=transform)
    palette = np.array([(0, 0, 0, 0), *((*colour, 255) for colour in (_UNLISTED, *_COLOURS))], np.uint8)
    return palette[codes]
