"""One pass over a TIFF that yields both its pixels, a few rows at a time, and its checksum."""

import hashlib
import warnings
from collections.abc import Callable, Generator, Iterator
from io import FileIO
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.errors import FormatError
from jaxa_stac.formats.tiff import Page
from jaxa_stac.language.phrases import phrase

Blocks = Generator[NDArray[Any], None, None]

_BLOCK_PIXELS = 1 << 19  # few enough to stay in the processor's cache, and enough to make little of each call
_CHUNK_BYTES = 1 << 20


def rows_per_block(width: int) -> int:
    return max(1, _BLOCK_PIXELS // width)


def read_blocks(path: Path, page: Page, on_checksum: Callable[[str], None] | None = None) -> Blocks:
    """The first band, top down, `rows_per_block` rows at a time, in the machine's byte order.

    The page must have a `dtype` and no `segment_fault`. After the last block of an uncompressed strip
    image, `on_checksum` gets the SHA-256 of the whole file.
    """
    if page.compression == "NONE" and not page.is_tiled and page.bands == 1:
        return _stored_blocks(path, page, on_checksum)
    return _decoded_blocks(path)


class _HashingReader:
    """Reads at any offset, and hashes each byte of the file once, in order."""

    def __init__(self, stream: FileIO, *, hashing: bool) -> None:
        self._stream = stream
        self._digest = hashlib.sha256() if hashing else None
        self._hashed = 0

    def read_into(self, offset: int, buffer: memoryview) -> None:
        self._hash_up_to(offset)
        self._stream.seek(offset)
        if self._stream.readinto(buffer) != len(buffer):
            raise FormatError(phrase("is truncated: it ends before byte {offset:,}", offset=offset + len(buffer)))
        if self._digest and offset == self._hashed:
            self._digest.update(buffer)
            self._hashed += len(buffer)

    def checksum(self) -> str:
        assert self._digest
        self._hash_up_to(self._stream.seek(0, 2))
        return self._digest.hexdigest()

    def _hash_up_to(self, offset: int) -> None:
        while self._digest and self._hashed < offset:
            self.read_into(self._hashed, memoryview(bytearray(min(_CHUNK_BYTES, offset - self._hashed))))


def _stored_blocks(path: Path, page: Page, on_checksum: Callable[[str], None] | None) -> Blocks:
    dtype = page.dtype
    assert dtype is not None
    row_bytes = page.width * dtype.itemsize
    step = rows_per_block(page.width)
    runs = _runs(page, row_bytes, step)
    native = dtype.newbyteorder("=")
    with FileIO(path) as stream:
        reader = _HashingReader(stream, hashing=on_checksum is not None)
        for top in range(0, page.height, step):
            data = np.empty(min(step, page.height - top) * row_bytes, np.uint8)
            rest = data.data
            while rest.nbytes:
                offset, length = next(runs)
                reader.read_into(offset, rest[:length])
                rest = rest[length:]
            yield data.view(dtype).reshape(-1, page.width).astype(native, copy=False)
        if on_checksum:
            on_checksum(reader.checksum())


def _runs(page: Page, row_bytes: int, step: int) -> Iterator[tuple[int, int]]:
    """Offset and length of each stretch of rows that follow each other in the file, cut after every `step` rows."""
    offsets, rows_per_strip = page.segments[0], page.rows_per_strip
    firsts = [0, *(np.flatnonzero(np.diff(offsets) != rows_per_strip * row_bytes) + 1).tolist()]
    for first, last in pairwise([*firsts, len(offsets)]):
        offset, row, end = int(offsets[first]), first * rows_per_strip, min(last * rows_per_strip, page.height)
        while row < end:
            rows = min(end - row, step - row % step)
            yield offset, rows * row_bytes
            offset, row = offset + rows * row_bytes, row + rows


def _decoded_blocks(path: Path) -> Blocks:
    import rasterio

    # No side-car may change what is read. The cache holds a row of tiles, not the image.
    settings = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_CACHEMAX": 64 << 20}
    try:
        with rasterio.Env(**settings), warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            dataset = rasterio.open(path, driver="GTiff")
        try:
            step = rows_per_block(dataset.width)
            for top in range(0, dataset.height, step):
                # rasterio's environments must nest, so none stays open across a yield.
                with rasterio.Env(**settings):
                    block = dataset.read(1, window=((top, min(top + step, dataset.height)), (0, dataset.width)))
                yield block
        finally:
            dataset.close()
    except rasterio.errors.RasterioError as error:
        cause = str(error.__cause__ or error).replace(str(path), "the file").replace(path.name, "the file")
        raise FormatError(phrase("has pixels that cannot be decoded: {cause}", cause=cause)) from error
