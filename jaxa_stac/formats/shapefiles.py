"""The three files of a shapefile, read one record at a time with pyshp. Any damage is a FormatError.

Each is read alone, so that a fault names its file. Names and values stay bytes: a DBF does not state its encoding.
"""

import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, BinaryIO

from jaxa_stac.errors import FormatError
from jaxa_stac.formats import sniff
from jaxa_stac.language.phrases import phrase

Box = tuple[float, float, float, float]
Ring = list[tuple[float, float]]

_SIGNATURE = (9994).to_bytes(4, "big")
_HEADER_BYTES = 100
_ENTRY = struct.Struct(">2I")
_HEADER, _SHAPE, _RECORD = phrase("header"), phrase("shape {index}"), phrase("record {number}")
_BYTES_AS_TEXT = "latin-1"


@dataclass(frozen=True)
class ShapeHeader:
    shape_type: str
    """`POLYGON`, `POLYLINEZ` and so on."""
    box: Box

    @property
    def is_polygon(self) -> bool:
        return self.shape_type.startswith("POLYGON")


@dataclass(frozen=True)
class TableHeader:
    fields: tuple[bytes, ...]
    text_fields: tuple[bytes, ...]
    records: int


@contextmanager
def _pyshp(what: str, **values: int) -> Iterator[Any]:
    """`what` is filled in only on a fault, since this is entered for every record."""
    import shapefile

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of padding and spare bytes, which every GIS accepts
            yield shapefile
    except (FormatError, OSError):
        raise
    except Exception as error:  # pyshp meets corrupt bytes with whatever exception they happen to cause
        raise FormatError(phrase("has a corrupt {what}: {error}", what=phrase(what, **values), error=error)) from error


def _require_size(size: int, declared: int) -> None:
    if size < declared:
        raise FormatError(phrase("is truncated: it has {size:,} bytes of {declared:,}", size=size, declared=declared))


def _declared_size(stream: BinaryIO, size: int) -> int:
    """Of a .shp or a .shx, which have one header."""
    head = stream.read(_HEADER_BYTES)
    if not _SIGNATURE.startswith(head[:4]):
        raise FormatError(phrase("is not part of a shapefile: it is {what}", what=sniff.describe(head)))
    declared = max(_HEADER_BYTES, 2 * int.from_bytes(head[24:28], "big"))
    _require_size(size, declared)
    return declared


def read_shape_header(shp: BinaryIO, size: int) -> ShapeHeader:
    _declared_size(shp, size)
    with _pyshp(_HEADER) as shapefile:
        reader = shapefile.ShpReader(shp)
        return ShapeHeader(reader.shapeTypeName, tuple(reader.bbox))


def count_shapes(shx: BinaryIO, size: int) -> int:
    return (_declared_size(shx, size) - _HEADER_BYTES) // _ENTRY.size


def read_rings(shp: BinaryIO, shx: BinaryIO, count: int) -> Iterator[list[Ring]]:
    """The rings of each polygon. A null shape has none."""
    with _pyshp(_HEADER) as shapefile:
        reader = shapefile.ShpReader(shp)
    shx.seek(_HEADER_BYTES)
    for index in range(count):
        # pyshp would keep the whole index, and does not hold it against the records.
        offset, length = (2 * words for words in _ENTRY.unpack(shx.read(_ENTRY.size)))
        shp.seek(offset)
        if offset + _ENTRY.size + length > reader.file_size_B or 2 * _ENTRY.unpack(shp.read(8))[1] != length:
            raise FormatError(
                phrase(
                    "does not have shape {index} where its .shx says, at byte {offset:,}",
                    index=index + 1,
                    offset=offset,
                )
            )
        with _pyshp(_SHAPE, index=index + 1):
            shape = reader.shape(index, offset, length)
            starts = [*shape.parts, len(shape.points)] if shape.points else []
            rings = [[point[:2] for point in shape.points[a:b]] for a, b in pairwise(starts)]
        yield rings


def read_table_header(dbf: BinaryIO, size: int) -> TableHeader:
    head = dbf.read(32)
    _require_size(size, 32)
    records, header_bytes, record_bytes = struct.unpack_from("<IHH", head, 4)
    if head[2] > 12 or head[3] > 31:  # the month and day of its last change
        raise FormatError(phrase("is not a dBASE table: it is {what}", what=sniff.describe(head)))
    _require_size(size, header_bytes + records * record_bytes)
    with _pyshp(_HEADER) as shapefile:
        fields = shapefile.DbfReader(dbf, encoding=_BYTES_AS_TEXT).data_fields
    names = [(_name(field), field.field_type == "C") for field in fields]
    return TableHeader(tuple(name for name, _ in names), tuple(name for name, is_text in names if is_text), records)


def _name(field: Any) -> bytes:
    """It ends at its first NUL. Some writers leave whatever was in memory after that."""
    return bytes(field.name.encode(_BYTES_AS_TEXT)).partition(b"\0")[0]


def read_column(dbf: BinaryIO, field: bytes) -> Iterator[bytes | None]:
    """One field's value in each record, without its padding. A deleted record gives None."""
    with _pyshp(_HEADER) as shapefile:
        reader = shapefile.DbfReader(dbf, encoding=_BYTES_AS_TEXT)
    stored_name = next(each.name for each in reader.data_fields if _name(each) == field)
    records = reader.iterRecords([stored_name], deleted_as_None=True)
    for number in range(1, reader.numRecords + 1):
        with _pyshp(_RECORD, number=number):
            record = next(records)
        yield None if record is None else _value(record[0])


def _value(value: object) -> bytes:
    return ("" if value is None else str(value)).encode(_BYTES_AS_TEXT).partition(b"\0")[0].rstrip(b" ")
