"""The pixels of each page of a TIFF, through GDAL."""

import logging
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.errors import FormatError
from jaxa_stac.formats.tiff import Page
from jaxa_stac.language.foreign import foreign
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.common.rasters import Raster
from jaxa_stac.products.morittai.pictures import Picture, scan_picture
from jaxa_stac.products.morittai.spec.rasters import TILE, is_mask

_SETTINGS = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_CACHEMAX": 16 << 20}
_JPEG_DAMAGE = re.compile(r"(Corrupt JPEG data|Premature end).*")


class _JpegWarnings(logging.Handler):
    """libjpeg paints a damaged tile grey and only warns, and rasterio only logs that."""

    def __init__(self) -> None:
        super().__init__()
        self.first: str | None = None
        self._thread = threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if threading.get_ident() == self._thread and (match := _JPEG_DAMAGE.search(record.getMessage())):
            self.first = self.first or match[0]


@contextmanager
def _jpeg_warnings() -> Iterator[_JpegWarnings]:
    logger, handler = logging.getLogger("rasterio"), _JpegWarnings()
    level = logger.level
    logger.setLevel(min(logger.getEffectiveLevel() or logging.WARNING, logging.WARNING))
    logger.addHandler(handler)
    try:
        yield handler
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


@contextmanager
def _open_page(raster: Raster, number: int) -> Iterator[Any]:
    import rasterio

    path = raster.file.local_path()
    try:
        with rasterio.Env(**_SETTINGS), warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with rasterio.open(f"GTIFF_DIR:{number + 1}:{path}", driver="GTiff") as dataset:
                yield dataset
    except rasterio.errors.RasterioError as error:
        cause = str(error.__cause__ or error).replace(str(path), "the file").replace(path.name, "the file")
        raise FormatError(
            phrase("has pixels on page {number} that cannot be decoded: {cause}", number=number, cause=cause)
        ) from error


def read_pictures(raster: Raster) -> dict[int, Picture]:
    """By page, without masks. Raises a FormatError for a compressed tile that cannot be decoded."""
    pictures = {}
    for number, page in enumerate(raster.tiff.pages):
        if not is_mask(page):
            with _open_page(raster, number) as dataset:
                pictures[number] = scan_picture(_blocks(dataset, number, page), *dataset.shape)
    return pictures


def _blocks(dataset: Any, number: int, page: Page) -> Iterator[NDArray[np.uint8]]:
    with _jpeg_warnings() as damage:
        for top in range(0, dataset.height, TILE):
            rows = (top, min(top + TILE, dataset.height))
            # Tile by tile where one may be damaged, to say which.
            step = dataset.width if page.compression == "NONE" else TILE
            tiles = []
            for left in range(0, dataset.width, step):
                tiles.append(dataset.read(window=(rows, (left, min(left + step, dataset.width))), out_dtype="uint8"))
                if damage.first:
                    place = phrase(
                        "page {page}, row {row}, column {column}", page=number, row=top // TILE, column=left // TILE
                    )
                    raise FormatError(
                        phrase("has a damaged tile on {place}: {cause}", place=place, cause=foreign(damage.first))
                    )
            yield np.concatenate(tiles, axis=2) if len(tiles) > 1 else tiles[0]


def thumbnail(raster: Raster, size: int) -> NDArray[np.uint8]:
    """Rows × columns × the first three bands."""
    step = -(-max(raster.shape) // size)
    rows, columns = (-(-side // step) for side in raster.shape)
    pages = raster.tiff.pages
    number = max(at for at, page in enumerate(pages) if at == 0 or (page.width >= columns and page.bands >= 3))
    with _open_page(raster, number) as dataset:
        return np.moveaxis(dataset.read((1, 2, 3), out_shape=(3, rows, columns), out_dtype="uint8"), 0, -1)
