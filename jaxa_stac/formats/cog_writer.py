"""Writes one band as a Cloud-Optimized GeoTIFF, in one pass over its rows and in the layout that GDAL gives one."""

import struct
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any, BinaryIO

import numpy as np
from isal import isal_zlib
from numpy.typing import NDArray

from jaxa_stac.formats.overviews import Resampling, halve
from jaxa_stac.formats.tiff import SAMPLE_KINDS, Stored, Tag, TagType
from jaxa_stac.formats.tiff_writer import pack_directory, stored

TILE = 512
_HALVED_ROWS = 64  # with their temporaries, they stay in the processor's cache
_DEFLATE, _BLACK_IS_ZERO, _DIFFERENCES = 8, 1, 2
_CLASSIC_BYTES = 2**32 - 2**26
"""Past this, with room for the directories, offsets need a BigTIFF."""
_LAYOUT = (
    b"LAYOUT=IFDS_BEFORE_DATA\nBLOCK_ORDER=ROW_MAJOR\nBLOCK_LEADER=SIZE_AS_UINT4\n"
    b"BLOCK_TRAILER=LAST_4_BYTES_REPEATED\nKNOWN_INCOMPATIBLE_EDITION=NO\n "
)
_FRAME_BYTES = 8
"""Each tile stands between its size and a repeat of its last four bytes, so that one request fetches it."""


@dataclass
class _Level:
    height: int
    width: int
    rows: NDArray[Any]
    """One row of tiles. Its padding stays zero."""
    filled: int = 0
    tiles: list[tuple[int, int]] = field(default_factory=list)
    """The offset in the spool and the size of each, without its frame."""


class CogWriter:
    """Give it all the rows, top down, and then call `write`. Tiles wait in `spool`, since overviews go first."""

    def __init__(
        self, shape: tuple[int, int], data_type: str, nodata: float | None, resampling: Resampling, spool: BinaryIO
    ) -> None:
        self._dtype, self._nodata, self._spool = np.dtype(data_type).newbyteorder("<"), nodata, spool
        self._resampling: Resampling = resampling
        # Differences of codes, or of rates that are mostly zero, compress worse than the values.
        self._has_predictor = self._dtype.kind != "f" and resampling == "average"
        self._levels: list[_Level] = []
        height, width = shape
        while True:
            self._levels.append(_Level(height, width, np.zeros((TILE, -(-width // TILE) * TILE), self._dtype)))
            if max(height, width) <= TILE or width == 1:  # readers tell an overview's scale by its width
                break
            height, width = -(-height // 2), -(-width // 2)

    def add(self, rows: NDArray[Any], depth: int = 0) -> None:
        level = self._levels[depth]
        while count := min(len(rows), TILE - level.filled):
            np.copyto(level.rows[level.filled : level.filled + count, : level.width], rows[:count], casting="safe")
            rows, level.filled = rows[count:], level.filled + count
            if level.filled == TILE:
                self._flush(depth)

    def write(self, target: BinaryIO, tags: Mapping[int, Stored]) -> None:
        """`tags` are those of the full image beyond its structure: georeferencing, no-data and metadata."""
        for depth, level in enumerate(self._levels):
            if level.filled:
                level.rows[level.filled :] = 0
                self._flush(depth)
        is_big = self._spool.tell() + _FRAME_BYTES * sum(len(each.tiles) for each in self._levels) > _CLASSIC_BYTES
        # The directories have one size whatever their offsets, so a first packing tells where the tiles begin.
        target.write(self._header(tags, len(self._header(tags, 0, is_big=is_big)), is_big=is_big))
        for level in reversed(self._levels):
            for offset, size in level.tiles:
                self._spool.seek(offset)
                tile = self._spool.read(size)
                target.writelines((struct.pack("<I", size), tile, tile[-4:]))

    def _flush(self, depth: int) -> None:
        level = self._levels[depth]
        tile = np.empty((TILE, TILE), self._dtype)
        for left in range(0, level.width, TILE):
            source = level.rows[:, left : left + TILE]
            if self._has_predictor:
                tile[:, 0] = source[:, 0]
                np.subtract(source[:, 1:], source[:, :-1], out=tile[:, 1:])
            else:
                tile[:] = source
            level.tiles.append((self._spool.tell(), self._spool.write(isal_zlib.compress(tile.data, 2))))
        if depth + 1 < len(self._levels):
            for top in range(0, level.filled, _HALVED_ROWS):
                rows = level.rows[top : min(top + _HALVED_ROWS, level.filled), : level.width]
                self.add(halve(rows, self._resampling, self._nodata), depth + 1)
        level.filled = 0

    def _header(self, tags: Mapping[int, Stored], tiles_start: int, *, is_big: bool) -> bytes:
        note = b"GDAL_STRUCTURAL_METADATA_SIZE=%06d bytes\n%s" % (len(_LAYOUT), _LAYOUT)
        signature, pointer = (b"II+\0\x08\0\0\0", "<Q") if is_big else (b"II*\0", "<I")
        note += bytes(len(note) % 2)
        header = signature + struct.pack(pointer, 2 * len(signature) + len(note)) + note
        for depth, level in enumerate(self._levels):
            start = tiles_start + sum(
                size + _FRAME_BYTES for each in self._levels[depth + 1 :] for _, size in each.tiles
            )
            own = {code: tag for code, tag in tags.items() if not depth or code == Tag.GDAL_NODATA}
            own |= self._structure(level, start, is_overview=depth > 0, is_big=is_big)
            header += pack_directory(own, len(header), is_big=is_big, is_last=level is self._levels[-1])
        return header

    def _structure(self, level: _Level, start: int, *, is_overview: bool, is_big: bool) -> dict[int, Stored]:
        sizes = [size for _, size in level.tiles]
        offsets = accumulate((size + _FRAME_BYTES for size in sizes[:-1]), initial=start + _FRAME_BYTES // 2)
        shorts = {
            Tag.BitsPerSample: 8 * self._dtype.itemsize,
            Tag.Compression: _DEFLATE,
            Tag.PhotometricInterpretation: _BLACK_IS_ZERO,
            Tag.SamplesPerPixel: 1,
            Tag.PlanarConfiguration: 1,
            Tag.Predictor: _DIFFERENCES if self._has_predictor else 1,
            Tag.TileWidth: TILE,
            Tag.TileLength: TILE,
            Tag.SampleFormat: next(code for code, kind in SAMPLE_KINDS.items() if kind == self._dtype.kind),
        }
        return {
            **{code: stored(TagType.SHORT, value) for code, value in shorts.items()},
            Tag.NewSubfileType: stored(TagType.LONG, int(is_overview)),
            Tag.ImageWidth: stored(TagType.LONG, level.width),
            Tag.ImageLength: stored(TagType.LONG, level.height),
            Tag.TileOffsets: stored(TagType.LONG8 if is_big else TagType.LONG, *offsets),
            Tag.TileByteCounts: stored(TagType.LONG, *sizes),
        }
