"""Writes a Layer as a Cloud-Optimized GeoTIFF, and a Picture as a PNG."""

import warnings
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import rasterio.shutil
from numpy.typing import NDArray
from rasterio._err import CPLE_BaseError
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from jaxa_stac.delivery.scratch import current_scratch
from jaxa_stac.formats.statistics import Statistics
from jaxa_stac.stac.layers import Layer, Picture

_TILE = 512
_DRAFT_TILE = 128
"""A row of the draft's tiles is all of the image that is in memory at once."""
_SETTINGS = {
    "GDAL_CACHEMAX": 48 << 20,
    "GDAL_NUM_THREADS": "1",
    "GDAL_PAM_ENABLED": "NO",
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
}


class ConversionError(Exception):
    """A COG could not be made. The message is the cause."""


def write_cog(layer: Layer, statistics: list[Statistics]) -> Path:
    """Into the scratch folder. `statistics` is empty, or has an entry to fill for each band."""
    draft, path = current_scratch().new_path(), current_scratch().new_path()
    try:
        with rasterio.Env(**_SETTINGS):
            written = _write_draft(layer, draft, statistics)
            rasterio.shutil.copy(
                draft,
                path,
                driver="COG",
                compress="DEFLATE",
                predictor="YES",
                blocksize=_TILE,
                overview_resampling=layer.resampling.upper(),
                bigtiff="IF_SAFER",
            )
            # GDAL does not report every failed write, and lossless is a promise.
            if _read_back(path) != written:
                raise ConversionError("its pixels differ from the source's when read back; is the temporary disk full?")
    except (RasterioError, CPLE_BaseError) as error:
        raise ConversionError(str(error.__cause__ or error)) from error
    finally:
        draft.unlink(missing_ok=True)
    return path


def _write_draft(layer: Layer, path: Path, statistics: list[Statistics]) -> int:
    """Returns the CRC of the pixels."""
    crc = top = 0
    with rasterio.open(
        path,
        "w",
        driver="GTiff",
        width=layer.width,
        height=layer.height,
        count=layer.bands,
        dtype=layer.data_type,
        crs=layer.crs,
        transform=rasterio.Affine(*layer.transform),
        nodata=layer.nodata,
        tiled=True,
        blockxsize=_TILE,
        blockysize=_DRAFT_TILE,
        bigtiff="IF_SAFER",
    ) as draft:
        for rows in _tile_rows(layer):
            draft.write(rows, window=((top, top + rows.shape[1]), (0, layer.width)))
            crc = zlib.crc32(np.ascontiguousarray(rows).data, crc)
            top += rows.shape[1]
            step = max(1, (1 << 17) // layer.width)
            for band, gathered in zip(rows, statistics, strict=False):
                for start in range(0, len(band), step):
                    gathered.add(band[start : start + step])
    if top != layer.height:
        raise ConversionError(f"it has {top} rows, not {layer.height}")
    return crc


def _tile_rows(layer: Layer) -> Iterator[NDArray[Any]]:
    """Bands × rows × columns, in one buffer that each step overwrites."""
    buffer, filled = np.empty((layer.bands, _DRAFT_TILE, layer.width), layer.data_type), 0
    for block in layer.blocks():
        rest = np.atleast_3d(block).transpose(2, 0, 1)
        while count := min(rest.shape[1], _DRAFT_TILE - filled):
            np.copyto(buffer[:, filled : filled + count], rest[:, :count], casting="safe")
            rest, filled = rest[:, count:], filled + count
            if filled == _DRAFT_TILE:
                yield buffer
                filled = 0
    if filled:
        yield buffer[:, :filled]


def _read_back(path: Path) -> int:
    crc = 0
    with rasterio.open(path) as cog:
        for top in range(0, cog.height, _TILE):
            rows = cog.read(window=((top, min(top + _TILE, cog.height)), (0, cog.width)))
            for start in range(0, rows.shape[1], _DRAFT_TILE):
                crc = zlib.crc32(np.ascontiguousarray(rows[:, start : start + _DRAFT_TILE]).data, crc)
            del rows
    return crc


def encode_png(picture: Picture) -> bytes:
    """Without the channels that say nothing: an opaque alpha, and colour where all is grey."""
    is_grey = bool((picture[..., :1] == picture[..., 1:3]).all())
    channels = [*([0] if is_grey else [0, 1, 2]), *([3] if picture[..., 3].min() < 255 else [])]
    height, width = picture.shape[:2]
    with warnings.catch_warnings(), rasterio.Env(**_SETTINGS), rasterio.MemoryFile() as memory:
        warnings.simplefilter("ignore", NotGeoreferencedWarning)
        with memory.open(driver="PNG", width=width, height=height, count=len(channels), dtype="uint8") as png:
            png.write(picture.transpose(2, 0, 1)[channels])
        return bytes(memory.read())
