"""The cells of an HDF5 dataset that holds one grid, a few rows at a time."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.errors import FormatError
from jaxa_stac.formats.hdf5 import Hdf5, damage_as

if TYPE_CHECKING:
    import h5py

_BLOCK_CELLS = 1 << 17  # with its temporaries, a block stays in the processor's cache
_LARGEST_CHUNK = 64 << 20
_SMALL_CHUNK_CELLS = 1 << 10
_HARMLESS_BYTES = 1 << 15  # inflates to 32 MiB at most
_DEFLATE, _SHUFFLE, _FLETCHER32, _SZIP, _NBIT, _SCALE_OFFSET, _LZF = 1, 2, 3, 4, 5, 6, 32000
_COMPRESSORS = (_DEFLATE, _SZIP, _LZF)
_BUILT_IN = (*_COMPRESSORS, _SHUFFLE, _FLETCHER32, _NBIT, _SCALE_OFFSET)


def read_rows(file: Hdf5, path: str) -> Iterator[tuple[int, NDArray[Any]]]:
    """Each block with the number of its first row. A block is only good until the next is asked for.

    Memory is that of one row of chunks, so the caller must have checked the shape. Any axis before the last two
    has a length of one.
    """
    with damage_as(f"has corrupt cells in {path}"):
        dataset = file.dataset(path)
        *leading, height, width = dataset.shape
        rows = max(1, _BLOCK_CELLS // width)
        chunks = _Chunks(dataset, path) if dataset.chunks else None
        band_rows = chunks.band_rows(rows) if chunks else rows
        buffer = np.empty((min(band_rows, height), width), dataset.dtype.newbyteorder("="))
        # Where the cells lie in the file as they do in memory, the library's selections only cost time.
        is_flat = not chunks and dataset.dtype.isnative and _is_standard(dataset) and dataset.id.get_storage_size()
        offset = dataset.id.get_offset() if is_flat else None
        for top in range(0, height, band_rows):
            band = buffer[: height - top]
            if offset is not None:
                file.stream.seek(offset + top * buffer.strides[0])
                if file.stream.readinto(band.data.cast("B")) != band.nbytes:  # type: ignore[attr-defined]
                    raise FormatError(f"is truncated: it ends within {path}")
            elif chunks and chunks.are_plain:
                chunks.inflate_into(band, top)
            else:
                dataset.read_direct(band, (*[0] * len(leading), slice(top, top + len(band))))
            for start in range(0, len(band), rows):
                yield top + start, band[start : start + rows]


def read_axis(file: Hdf5, path: str) -> NDArray[Any]:
    """A one-dimensional dataset, whose length the caller has checked."""
    with damage_as(f"has corrupt cells in {path}"):
        dataset = file.dataset(path)
        if dataset.chunks:
            _Chunks(dataset, path)  # it refuses what would inflate without bound
        return np.asarray(dataset[()])


def unwritten_value(file: Hdf5, path: str) -> Any:
    """What the cells that were never stored read as, or None if all were stored."""
    with damage_as(f"has corrupt cells in {path}"):
        dataset = file.dataset(path)
        if dataset.chunks:
            is_stored = dataset.id.get_num_chunks() >= math.prod(_chunk_counts(dataset))
        else:
            is_stored = dataset.id.get_storage_size() > 0
        return None if is_stored else dataset.fillvalue


class _Chunks:
    """The library inflates a chunk to whatever length its stream has, so we inflate or measure each one first."""

    def __init__(self, dataset: h5py.Dataset, path: str) -> None:
        self._dataset, self._path = dataset, path
        self._shape: tuple[int, ...] = dataset.chunks[-2:]
        self._steps: tuple[int, ...] = dataset.chunks
        self._leading = (0,) * (dataset.ndim - 2)
        self._dtype: np.dtype[Any] = dataset.dtype
        self._size = math.prod(dataset.chunks) * dataset.id.get_type().get_size()
        properties = dataset.id.get_create_plist()
        self._filters = [properties.get_filter(index)[0] for index in range(properties.get_nfilters())]
        self._refuse_the_unbounded()
        self.are_plain = (
            self._filters in ([_DEFLATE], [_SHUFFLE, _DEFLATE])
            and dataset.ndim >= 2
            and math.prod(dataset.chunks) == math.prod(self._shape) >= _SMALL_CHUNK_CELLS
            and _is_standard(dataset)
        )
        self._written = np.zeros(_chunk_counts(dataset), np.bool_)
        dataset.id.chunk_iter(self._note)

    def band_rows(self, wanted: int) -> int:
        if math.prod(self._shape) < _SMALL_CHUNK_CELLS:
            return self._shape[0]  # the library keeps kilobytes for each chunk that one read touches
        return self._shape[0] * max(1, wanted // self._shape[0])

    def inflate_into(self, band: NDArray[Any], top: int) -> None:
        rows, columns = self._shape
        for row in range(0, len(band), rows):
            for column in range(0, band.shape[1], columns):
                target = band[row : row + rows, column : column + columns]
                offset = (*self._leading, top + row, column)
                if self._written[*self._leading, (top + row) // rows, column // columns]:
                    target[:] = self._cells(offset)[: target.shape[0], : target.shape[1]]
                else:
                    target[:] = self._dataset[offset]

    def _refuse_the_unbounded(self) -> None:
        if self._size > _LARGEST_CHUNK:
            raise FormatError(f"declares chunks of {self._size:,} bytes in {self._path}, too large to read")
        if unknown := [each for each in self._filters if each not in _BUILT_IN]:
            raise FormatError(f"needs the HDF5 filter plugin {unknown[0]} for {self._path}")
        steps = [each for each in self._filters if each != _FLETCHER32]
        if any(each in _COMPRESSORS for each in steps[:-1]):
            raise FormatError(f"filters {self._path} again after compressing it, so its size cannot be bounded")

    def _note(self, chunk: Any) -> None:
        if chunk.size > 2 * self._size + 1024:
            raise self._corrupt(chunk.chunk_offset, "is longer than its cells")
        # The library would pass over an entry like these, and make up the cells of the chunk that it should name.
        index = tuple(start // step for start, step in zip(chunk.chunk_offset, self._steps, strict=True))
        if any(map(operator.ge, index, self._written.shape)) or self._written[index]:
            raise self._corrupt(chunk.chunk_offset, "is outside the dataset, or is listed twice")
        self._written[index] = True
        if not self.are_plain and _DEFLATE in self._filters and chunk.size > _HARMLESS_BYTES:
            self._inflated(chunk.chunk_offset, self._size + 1024)

    def _cells(self, offset: tuple[int, ...]) -> NDArray[Any]:
        skipped, data = self._inflated(offset, self._size)
        if len(data) != self._size:
            raise self._corrupt(offset, f"holds {len(data):,} bytes, not {self._size:,}")
        octets: NDArray[Any] = np.frombuffer(data, np.uint8)
        if self._filters[0] == _SHUFFLE and not skipped & 1:
            octets = np.stack(tuple(octets.reshape(self._dtype.itemsize, -1)), axis=1)
        return octets.view(self._dtype).reshape(self._shape)

    def _inflated(self, offset: tuple[int, ...], most: int) -> tuple[int, bytes]:
        """The mask of the filters that the writer skipped for this chunk, and its bytes."""
        from isal import isal_zlib

        skipped, stored = self._dataset.id.read_direct_chunk(offset)
        if skipped >> self._filters.index(_DEFLATE) & 1:
            return skipped, stored
        inflater = isal_zlib.decompressobj()
        try:
            data = inflater.decompress(stored, most + 1)
        except isal_zlib.error as error:  # type: ignore[misc]  # the stubs declare an instance
            raise self._corrupt(offset, "cannot be inflated") from error
        if len(data) > most or not inflater.eof:
            raise self._corrupt(offset, "does not inflate to the size of its cells")
        return skipped, data

    def _corrupt(self, offset: tuple[int, ...], cause: str) -> FormatError:
        return FormatError(f"has corrupt cells in {self._path}: the chunk at {list(offset)} {cause}")


def _chunk_counts(dataset: h5py.Dataset) -> list[int]:
    return [-(-length // step) for length, step in zip(dataset.shape, dataset.chunks, strict=True)]


def _is_standard(dataset: h5py.Dataset) -> bool:
    """Whether the stored bits are numpy's. HDF5 also has types of odd precision, which only it can convert."""
    from h5py import h5t

    return bool(dataset.id.get_type() == h5t.py_create(dataset.dtype))
