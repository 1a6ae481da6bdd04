"""Whether GDAL, on which nearly every client rests, puts a delivered raster where it belongs."""

import math
import warnings

import rasterio
import rasterio.warp
from rasterio._err import CPLE_BaseError
from rasterio.errors import CRSError, NotGeoreferencedWarning, RasterioError

from jaxa_stac.formats.geokeys import apply_transform
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.alos.facts import Scene
from jaxa_stac.products.alos.grid import Grid
from jaxa_stac.products.common.rasters import Raster
from jaxa_stac.stac.geometry import metres_between


def misplacement(scene: Scene) -> str | None:
    """GDAL itself is asked, so that no way of misreading the keys is overlooked."""
    for band in scene.pixels:
        grid = scene.georeferences[band].grid
        if not grid.is_placed or not grid.crs:
            return phrase("GDAL guesses at a place that the raster's tags do not give; its COG claims no CRS instead")
        if not _pixels_astray(scene.rasters[band], grid) < 0.5:
            if grid.crs.projection == "LCC":
                return phrase("GDAL takes the wrong one of LCC's two origins, and puts the raster in another place")
            return phrase("GDAL misreads the raster's tags, and puts its pixels in the wrong place")
    return None


def _pixels_astray(raster: Raster, grid: Grid) -> float:
    """At the worst corner. Infinite if GDAL gives none a place."""
    try:
        # Files beside the raster are not published with it, so they may not help.
        with rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR"), warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            with rasterio.open(raster.file.local_path(), driver="GTiff") as dataset:
                crs, transform = dataset.crs, dataset.transform[:6]
            x, y = zip(*(apply_transform(transform, *corner) for corner in grid.corners), strict=True)
            theirs = zip(*rasterio.warp.transform(crs, "EPSG:4326", x, y), strict=True)
    except (RasterioError, CRSError, CPLE_BaseError):
        return math.inf
    ours = (grid.to_degrees(*corner) for corner in grid.corners)
    return max(map(metres_between, ours, theirs)) / grid.ground_spacing
