"""Writes a Layer as a Cloud-Optimized GeoTIFF, and a Picture as a PNG."""

import io
import tempfile
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import xxhash
from rasterio._err import CPLE_BaseError
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from jaxa_stac.delivery.scratch import current_scratch
from jaxa_stac.formats.cog_writer import TILE, CogWriter
from jaxa_stac.formats.statistics import Statistics
from jaxa_stac.formats.tiff import Stored, Tag, TagType, read_tiff
from jaxa_stac.formats.tiff_writer import stored
from jaxa_stac.stac.layers import Layer, Picture

_SETTINGS = {
    "GDAL_CACHEMAX": 48 << 20,
    "GDAL_NUM_THREADS": "1",
    "GDAL_PAM_ENABLED": "NO",
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
}


class ConversionError(Exception):
    """A COG could not be made. The message is the cause."""


def write_cog(layer: Layer, statistics: Statistics | None, describe_band: Callable[[], Mapping[str, Any]]) -> Path:
    """Into the scratch folder.

    Args:
        layer: The raster.
        statistics: To be filled from the pixels, unless they are known already.
        describe_band: Called after that, for the band's entry of `raster:bands` and its `name`.
    """
    path, digest, rows = current_scratch().new_path(), xxhash.xxh3_128(), 0
    with tempfile.TemporaryFile(dir=path.parent) as spool, path.open("wb") as target, _gdal():
        writer = CogWriter((layer.height, layer.width), layer.data_type, layer.nodata, layer.resampling, spool)
        for block in layer.blocks():
            pixels = np.ascontiguousarray(block.astype(layer.data_type, casting="safe", copy=False))
            writer.add(pixels)
            digest.update(pixels.data)
            rows += len(pixels)
            if statistics:
                statistics.add(pixels)
        if rows != layer.height:
            raise ConversionError(f"it has {rows} rows, not {layer.height}")
        writer.write(target, _describing_tags(layer, describe_band()))
    # Lossless is a promise, and GDAL shares no code with the writer.
    if _read_back(path) != digest.digest():
        raise ConversionError("its pixels differ from the source's when read back")
    return path


@contextmanager
def _gdal() -> Iterator[None]:
    try:
        with rasterio.Env(**_SETTINGS), warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):
            yield
    except (RasterioError, CPLE_BaseError) as error:
        raise ConversionError(str(error.__cause__ or error)) from error


def _describing_tags(layer: Layer, band: Mapping[str, Any]) -> dict[int, Stored]:
    """As GDAL writes them for one pixel, since only it can turn every CRS into GeoKeys."""
    profile = {"crs": layer.crs, "transform": rasterio.Affine(*layer.transform), "nodata": layer.nodata}
    with rasterio.MemoryFile() as memory:
        with memory.open(driver="GTiff", width=1, height=1, count=1, dtype=layer.data_type, **profile) as model:
            model.set_band_description(1, band["name"])
            model.set_band_unit(1, band.get("unit", ""))
            if "scale" in band or "offset" in band:
                model.scales, model.offsets = [band.get("scale", 1)], [band.get("offset", 0)]
            if "minimum" in band["statistics"]:
                stated = {f"STATISTICS_{name.upper()}": repr(value) for name, value in band["statistics"].items()}
                model.update_tags(1, **stated)
        data = memory.read()
    tags = read_tiff(io.BytesIO(data), len(data)).image.tags
    describing = {code: tag for code, tag in tags.items() if code >= Tag.ModelPixelScale}
    for code, tag in describing.items():
        if isinstance(tag.value, str):  # it was trimmed on reading, and GeoKeys' text was read byte by byte
            text = tag.value.encode("latin-1").decode() if code == Tag.GeoAsciiParams else tag.value
            describing[code] = stored(TagType.ASCII, text)
    return describing


def _read_back(path: Path) -> bytes:
    digest = xxhash.xxh3_128()
    with _gdal(), rasterio.open(path) as cog:
        for top in range(0, cog.height, TILE):
            digest.update(cog.read(1, window=((top, min(top + TILE, cog.height)), (0, cog.width))).data)
    return digest.digest()


def encode_png(picture: Picture) -> bytes:
    """Without the channels that say nothing: an opaque alpha, and colour where all is grey."""
    is_grey = bool((picture[..., :1] == picture[..., 1:3]).all())
    channels = [*([0] if is_grey else [0, 1, 2]), *([3] if picture[..., 3].min() < 255 else [])]
    height, width = picture.shape[:2]
    with _gdal(), rasterio.MemoryFile() as memory:
        with memory.open(driver="PNG", width=width, height=height, count=len(channels), dtype="uint8") as png:
            png.write(picture.transpose(2, 0, 1)[channels])
        return bytes(memory.read())
