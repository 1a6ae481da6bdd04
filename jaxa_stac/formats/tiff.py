"""A TIFF's tags and GeoKeys as they are stored. GDAL would normalise what the rules must see."""

import struct
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.errors import FormatError
from jaxa_stac.formats import sniff
from jaxa_stac.language.phrases import phrase

MAX_PAGES = 64
_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
SAMPLE_KINDS = {1: "u", 2: "i", 3: "f"}
_MOST_TAG_BYTES = 16 << 20
_TYPES = {  # name, numpy's type, and the numbers in one value
    1: ("BYTE", "u1", 1),
    2: ("ASCII", "u1", 1),
    3: ("SHORT", "u2", 1),
    4: ("LONG", "u4", 1),
    5: ("RATIONAL", "u4", 2),
    6: ("SBYTE", "i1", 1),
    7: ("UNDEFINED", "u1", 1),
    8: ("SSHORT", "i2", 1),
    9: ("SLONG", "i4", 1),
    10: ("SRATIONAL", "i4", 2),
    11: ("FLOAT", "f4", 1),
    12: ("DOUBLE", "f8", 1),
    13: ("IFD", "u4", 1),
    16: ("LONG8", "u8", 1),
    17: ("SLONG8", "i8", 1),
    18: ("IFD8", "u8", 1),
}

TagValue = str | tuple[Any, ...]


class TagType(IntEnum):
    ASCII = 2
    SHORT = 3
    LONG = 4
    RATIONAL = 5
    DOUBLE = 12
    LONG8 = 16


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
    Predictor = 317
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
    GDAL_METADATA = 42112
    GDAL_NODATA = 42113


_SEGMENT_TAGS = frozenset((Tag.StripOffsets, Tag.StripByteCounts, Tag.TileOffsets, Tag.TileByteCounts))
"""Their `Stored.value` holds only the first few numbers. `Page.segments` has them all."""


@dataclass(frozen=True)
class Stored:
    """A tag or a GeoKey. Numbers are always a tuple; a rational is two of them."""

    type: int
    count: int
    value: TagValue

    @property
    def type_name(self) -> str:
        return _TYPES[self.type][0]


@dataclass(frozen=True)
class Page:
    tags: Mapping[int, Stored]
    byte_order: str
    structure: tuple[tuple[int, int], ...]
    """Offset and length of the directory and of each value stored outside it."""
    arrays: Mapping[int, NDArray[Any]] = field(compare=False, repr=False)
    """The numeric tags again, for those with a value for each strip."""

    def numbers(self, code: int) -> tuple[Any, ...]:
        tag = self.tags.get(code)
        return tag.value if tag and isinstance(tag.value, tuple) else ()

    def integer(self, code: int, default: int = 0) -> int:
        numbers = self.numbers(code)
        return numbers[0] if numbers and isinstance(numbers[0], int) else default

    def text(self, code: int) -> str | None:
        tag = self.tags.get(code)
        return tag.value if tag and isinstance(tag.value, str) else None

    @cached_property
    def width(self) -> int:
        return self.integer(Tag.ImageWidth)

    @cached_property
    def height(self) -> int:
        return self.integer(Tag.ImageLength)

    @property
    def bands(self) -> int:
        return self.integer(Tag.SamplesPerPixel, 1)

    @property
    def bits(self) -> int:
        return self.integer(Tag.BitsPerSample, 1)

    @cached_property
    def compression(self) -> str:
        """`NONE`, `LZW`, `JPEG` and so on."""
        if (code := self.integer(Tag.Compression, 1)) == 1:
            return "NONE"
        import tifffile

        return next((each.name for each in tifffile.COMPRESSION if each == code), phrase("method {code}", code=code))

    @property
    def is_tiled(self) -> bool:
        return Tag.TileWidth in self.tags

    @property
    def rows_per_strip(self) -> int:
        return min(self.integer(Tag.RowsPerStrip) or self.height, self.height)

    @cached_property
    def dtype(self) -> np.dtype[Any] | None:
        """The sample type in the file's byte order, or None where numpy has no such type."""
        kind = SAMPLE_KINDS.get(self.integer(Tag.SampleFormat, 1))
        if kind is None or self.bits not in ((32, 64) if kind == "f" else (8, 16, 32)):
            return None
        return np.dtype(f"{self.byte_order}{kind}{self.bits // 8}")

    @cached_property
    def segments(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Offsets and byte counts of the strips or tiles."""
        codes = (Tag.TileOffsets, Tag.TileByteCounts) if self.is_tiled else (Tag.StripOffsets, Tag.StripByteCounts)
        offsets, counts = (_positions(self.arrays.get(code, np.empty(0))) for code in codes)
        return offsets, counts


def _positions(numbers: NDArray[Any]) -> NDArray[np.int64]:
    if numbers.dtype.kind != "u" or numbers.itemsize == 8:
        # Through floats, so that a corrupt tag of any type gives a wrong number and not an overflow.
        with np.errstate(invalid="ignore"):
            numbers = np.clip(np.nan_to_num(numbers.astype(np.float64)), 0, 2**53)
    return numbers.astype(np.int64)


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


def read_tiff(stream: BinaryIO, size: int, *, first_only: bool = False) -> Tiff:
    """Read every directory, and no pixels. A tag or a page that is cut off is an error; libraries skip it."""
    head = stream.read(sniff.HEAD_BYTES)
    if not is_tiff(head):
        raise FormatError(sniff.impostor(head) or phrase("is not a TIFF: it is {what}", what=sniff.describe(head)))
    is_big = b"+" in head[2:4]
    reader = _Directories(stream, size, "<" if head[:2] == b"II" else ">", is_big=is_big)
    pointer = reader.pointer
    if size < 2 * pointer.size:
        raise FormatError(phrase("is truncated: it ends after {size} bytes, inside the TIFF header", size=size))
    (offset,) = pointer.unpack_from(head, pointer.size)
    pages: list[Page] = []
    while offset and not (first_only and pages):
        if len(pages) == MAX_PAGES:
            raise FormatError(
                phrase("has more than {max_pages} TIFF directories, or they form a loop", max_pages=MAX_PAGES)
            )
        page, offset = reader.page(offset)
        pages.append(page)
    if not pages or pages[0].width <= 0 or pages[0].height <= 0:
        raise FormatError(phrase("has a TIFF directory that gives no image size"))
    is_cog = b"LAYOUT=IFDS_BEFORE_DATA" in head and b"KNOWN_INCOMPATIBLE_EDITION=NO" in head
    return Tiff(tuple(pages), size, is_big, is_cog)


class _Directories:
    def __init__(self, stream: BinaryIO, size: int, order: str, *, is_big: bool) -> None:
        self._stream, self._size, self._order = stream, size, order
        self.pointer = struct.Struct(order + ("Q" if is_big else "I"))
        self._count = struct.Struct(order + ("Q" if is_big else "H"))
        self._entry = struct.Struct(order + ("HHQ8s" if is_big else "HHI4s"))
        self._allowance = _MOST_TAG_BYTES

    def page(self, offset: int) -> tuple[Page, int]:
        """With the offset of the next one."""
        (count,) = self._count.unpack(self._read(offset, self._count.size, phrase("TIFF directory")))
        length = count * self._entry.size
        entries = self._read(offset + self._count.size, length + self.pointer.size, phrase("TIFF directory"))
        structure = [(offset, self._count.size + len(entries))]
        tags: dict[int, Stored] = {}
        arrays = {}
        for code, kind, count, data in self._entry.iter_unpack(entries[:length]):
            if kind not in _TYPES:
                raise FormatError(
                    phrase("has a corrupt TIFF directory: tag {code} has the unknown type {kind}", code=code, kind=kind)
                )
            _, letter, parts = _TYPES[kind]
            dtype = np.dtype(self._order + letter)
            if (value_bytes := count * parts * dtype.itemsize) > len(data):
                (at,) = self.pointer.unpack(data)
                if at < 2 * self.pointer.size:
                    raise FormatError(
                        phrase("has a corrupt TIFF directory: tag {code} points into the header", code=code)
                    )
                data = self._read(at, value_bytes, phrase("tag {code}", code=code))
                structure.append((at, value_bytes))
            if code in tags:  # GDAL too takes the first
                continue
            if kind == TagType.ASCII:
                tags[code] = Stored(kind, count, _text(code, data[:count]))
            else:
                arrays[code] = np.frombuffer(data, dtype, count * parts)
                kept = arrays[code][:16] if code in _SEGMENT_TAGS else arrays[code]
                tags[code] = Stored(kind, count, tuple(kept.tolist()))
        (following,) = self.pointer.unpack_from(entries, length)
        return Page(tags, self._order, tuple(structure), arrays), following

    def _read(self, offset: int, length: int, what: str) -> bytes:
        if (end := offset + length) > self._size:
            raise FormatError(
                phrase(
                    "is truncated: it ends at byte {size:,}, but its {what} reaches byte {end:,}",
                    size=self._size,
                    what=what,
                    end=end,
                )
            )
        self._allowance -= length
        if self._allowance < 0:
            raise FormatError(
                phrase(
                    "has a corrupt TIFF directory: its tags claim more than {most_tag_bytes:,} bytes",
                    most_tag_bytes=_MOST_TAG_BYTES,
                )
            )
        self._stream.seek(offset)
        if len(data := self._stream.read(length)) < length:
            raise FormatError(phrase("is truncated: it ends inside its {what}", what=what))
        return data


def _text(code: int, data: bytes) -> str:
    data = data.rstrip(b"\0")
    # GeoKeys point into their text by bytes, so there each byte must stay one character.
    return data.decode("latin-1") if code == Tag.GeoAsciiParams else data.decode(errors="replace").strip()
