"""A TIFF's tags and GeoKeys as they are stored. GDAL would normalise what the rules must see."""

import logging
import struct
from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Any, BinaryIO

import numpy as np
import tifffile
from numpy.typing import NDArray

from jaxa_stac.errors import FormatError

# Whatever tifffile would log about a damaged file is reported as a finding instead.
logging.getLogger("tifffile").addHandler(logging.NullHandler())

MAX_PAGES = 64
_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_SAMPLE_KINDS = {1: "u", 2: "i", 3: "f"}

TagValue = str | tuple[Any, ...]


class TagType(IntEnum):
    ASCII = 2
    SHORT = 3
    LONG = 4
    RATIONAL = 5
    DOUBLE = 12


class Tag(IntEnum):
    NewSubfileType = 254
    ImageWidth = 256
    ImageLength = 257
    BitsPerSample = 258
    Compression = 259
    PhotometricInterpretation = 262
    ImageDescription = 270
    StripOffsets = 273
    Orientation = 274
    SamplesPerPixel = 277
    RowsPerStrip = 278
    StripByteCounts = 279
    XResolution = 282
    YResolution = 283
    PlanarConfiguration = 284
    ResolutionUnit = 296
    TileWidth = 322
    TileLength = 323
    TileOffsets = 324
    TileByteCounts = 325
    SampleFormat = 339
    ModelPixelScale = 33550
    ModelTiepoint = 33922
    ModelTransformation = 34264
    GeoKeyDirectory = 34735
    GeoDoubleParams = 34736
    GeoAsciiParams = 34737
    GDAL_NODATA = 42113


@dataclass(frozen=True)
class Stored:
    """A tag or a GeoKey. Numbers are always a tuple; a rational is two of them."""

    type: int
    count: int
    value: TagValue

    @property
    def type_name(self) -> str:
        return tifffile.DATATYPE(self.type).name


@dataclass(frozen=True)
class Page:
    tags: Mapping[int, Stored]
    byte_order: str
    structure: tuple[tuple[int, int], ...]
    """Offset and length of the directory and of each value stored outside it."""

    def numbers(self, code: int) -> tuple[Any, ...]:
        tag = self.tags.get(code)
        return tag.value if tag and isinstance(tag.value, tuple) else ()

    def integer(self, code: int, default: int = 0) -> int:
        numbers = self.numbers(code)
        return numbers[0] if numbers and isinstance(numbers[0], int) else default

    def text(self, code: int) -> str | None:
        tag = self.tags.get(code)
        return tag.value if tag and isinstance(tag.value, str) else None

    @property
    def width(self) -> int:
        return self.integer(Tag.ImageWidth)

    @property
    def height(self) -> int:
        return self.integer(Tag.ImageLength)

    @property
    def bands(self) -> int:
        return self.integer(Tag.SamplesPerPixel, 1)

    @property
    def bits(self) -> int:
        return self.integer(Tag.BitsPerSample, 1)

    @property
    def compression(self) -> str:
        """`NONE`, `LZW`, `JPEG` and so on."""
        code = self.integer(Tag.Compression, 1)
        return next((each.name for each in tifffile.COMPRESSION if each == code), f"method {code}")

    @property
    def is_tiled(self) -> bool:
        return Tag.TileWidth in self.tags

    @property
    def rows_per_strip(self) -> int:
        return min(self.integer(Tag.RowsPerStrip) or self.height, self.height)

    @property
    def dtype(self) -> np.dtype[Any] | None:
        """The sample type in the file's byte order, or None where numpy has no such type."""
        kind = _SAMPLE_KINDS.get(self.integer(Tag.SampleFormat, 1))
        if kind is None or self.bits not in ((32, 64) if kind == "f" else (8, 16, 32)):
            return None
        return np.dtype(f"{self.byte_order}{kind}{self.bits // 8}")

    @cached_property
    def segments(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Offsets and byte counts of the strips or tiles."""
        codes = (Tag.TileOffsets, Tag.TileByteCounts) if self.is_tiled else (Tag.StripOffsets, Tag.StripByteCounts)
        offsets, counts = (np.array(self.numbers(code), dtype=np.float64) for code in codes)
        # Through floats, so that a corrupt tag of any type gives a wrong number and not an overflow.
        return _clipped(offsets), _clipped(counts)


def _clipped(numbers: NDArray[np.float64]) -> NDArray[np.int64]:
    return np.clip(np.nan_to_num(numbers), 0, 2**53).astype(np.int64)


@dataclass(frozen=True)
class Tiff:
    pages: tuple[Page, ...]
    size: int
    is_big: bool
    is_cog: bool
    """GDAL's header declares the cloud-optimized layout, and no later edit has revoked it."""

    @property
    def image(self) -> Page:
        return self.pages[0]


def is_tiff(head: bytes) -> bool:
    return head.startswith(_SIGNATURES)


def read_tiff(stream: BinaryIO, size: int) -> Tiff:
    """Read every directory, and no pixels."""
    head = stream.read(512)
    if not is_tiff(head):
        raise FormatError(f"is not a TIFF: it begins with {head[:8]!r}")
    order = "<" if head[:2] == b"II" else ">"
    is_big = b"+" in head[2:4]
    pointer, pointer_at = (f"{order}Q", 8) if is_big else (f"{order}I", 4)
    if size < 2 * pointer_at:
        raise FormatError(f"is truncated: it ends after {size} bytes, inside the TIFF header")
    (offset,) = struct.unpack_from(pointer, head, pointer_at)
    _require_within(size, offset + 2, "TIFF directory")
    stream.seek(0)
    try:
        pages = _read_pages(stream, size, offset, tifffile.TIFF.BIG_LE if is_big else tifffile.TIFF.CLASSIC_LE, order)
    except (FormatError, OSError):
        raise
    except Exception as error:  # tifffile meets corrupt tags with whatever exception they happen to cause
        raise FormatError(f"has a corrupt TIFF directory: {error}") from error
    if not pages or pages[0].width <= 0 or pages[0].height <= 0:
        raise FormatError("has a TIFF directory that gives no image size")
    is_cog = b"LAYOUT=IFDS_BEFORE_DATA" in head and b"KNOWN_INCOMPATIBLE_EDITION=NO" in head
    return Tiff(pages, size, is_big, is_cog)


def _read_pages(stream: BinaryIO, size: int, offset: int, layout: tifffile.TiffFormat, order: str) -> tuple[Page, ...]:
    # tifffile's own page loop skips a tag or a page that is cut off. Here that must be an error.
    byte_order: Any = "little" if order == "<" else "big"
    pages: list[Page] = []
    parser = None
    while offset:
        if len(pages) == MAX_PAGES:
            raise FormatError(f"has more than {MAX_PAGES} TIFF directories, or they form a loop")
        _require_within(size, offset + layout.tagnosize, "TIFF directory")
        stream.seek(offset)
        length = int.from_bytes(stream.read(layout.tagnosize), byte_order) * layout.tagsize
        first = offset + layout.tagnosize
        _require_within(size, first + length + layout.offsetsize, "TIFF directory")
        entries = stream.read(length)
        following = int.from_bytes(stream.read(layout.offsetsize), byte_order)
        parser = parser or tifffile.TiffFile(stream, offset=0, name="image.tif", _useframes=False)
        tags = {}
        structure = [(offset, layout.tagnosize + length + layout.offsetsize)]
        for at in range(0, length, layout.tagsize):
            entry = entries[at : at + layout.tagsize]
            tag = tifffile.TiffTag.fromfile(parser, offset=first + at, header=entry, validate=False)
            if tag.valuebytecount > layout.offsetsize:
                _require_within(size, tag.valueoffset + tag.valuebytecount, f"tag {tag.code}")
                structure.append((tag.valueoffset, tag.valuebytecount))
            tags[tag.code] = Stored(int(tag.dtype), tag.count, _plain(tag.value))
        pages.append(Page(tags, order, tuple(structure)))
        offset = following
    return tuple(pages)


def _require_within(size: int, end: int, what: str) -> None:
    if end > size:
        raise FormatError(f"is truncated: it ends at byte {size:,}, but its {what} reaches byte {end:,}")


def _plain(value: Any) -> TagValue:
    if isinstance(value, str):
        return value
    if isinstance(value, np.ndarray):
        return tuple(value.ravel().tolist())
    if isinstance(value, tuple | bytes):
        return tuple(value)
    if isinstance(value, int):
        return (int(value),)
    return (value,) if isinstance(value, float) else ()
