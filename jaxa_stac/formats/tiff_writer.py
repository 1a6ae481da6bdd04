"""Writes a strip TIFF with exactly the tags given.

The generators must store the publisher's own tags, types and order, and mutations must store wrong ones.
Both tifffile and GDAL add, drop or correct tags on writing.
"""

import struct
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from jaxa_stac.formats.tiff import Stored, Tag, TagType

_PACKING = {TagType.SHORT: "H", TagType.LONG: "I", TagType.RATIONAL: "I", TagType.DOUBLE: "d", TagType.LONG8: "Q"}


def stored(tag_type: TagType, *values: Any) -> Stored:
    if tag_type is TagType.ASCII:
        return Stored(tag_type, len(values[0].encode()) + 1, values[0])
    return Stored(tag_type, len(values) // (2 if tag_type is TagType.RATIONAL else 1), values)


def geokey_tags(keys: Mapping[int, int | float | str]) -> dict[int, Stored]:
    """The directory and parameter tags for these keys: an int is a SHORT, a float a DOUBLE."""
    directory = [1, 1, 0, len(keys)]
    doubles: list[float] = []
    text = ""
    for key, value in sorted(keys.items()):
        if isinstance(value, str):
            directory += [key, Tag.GeoAsciiParams, len(value) + 1, len(text)]
            text += f"{value}|"
        elif isinstance(value, float):
            directory += [key, Tag.GeoDoubleParams, 1, len(doubles)]
            doubles.append(value)
        else:
            directory += [key, 0, 1, value]
    tags: dict[int, Stored] = {Tag.GeoKeyDirectory: stored(TagType.SHORT, *directory)}
    if doubles:
        tags[Tag.GeoDoubleParams] = stored(TagType.DOUBLE, *doubles)
    if text:
        tags[Tag.GeoAsciiParams] = stored(TagType.ASCII, text)
    return tags


def write_tiff(
    path: Path, tags: Mapping[int, Stored], blocks: Iterable[NDArray[Any]], strip_bytes: int, order: str = "<"
) -> None:
    """Write rows of pixels, then the directory. The two strip tags are added unless `tags` has them."""
    with path.open("wb") as stream:
        stream.write((b"II*\0" if order == "<" else b"MM\0*") + bytes(4))
        for block in blocks:
            stream.write(block.astype(block.dtype.newbyteorder("<" if order == "<" else ">"), "C", copy=False).data)
        end = stream.tell()
        offsets = range(8, end, strip_bytes)
        strips: dict[int, Stored] = {
            Tag.StripOffsets: stored(TagType.LONG, *offsets),
            Tag.StripByteCounts: stored(TagType.LONG, *(min(strip_bytes, end - at) for at in offsets)),
        }
        stream.write(bytes(end % 2))
        start = stream.tell()
        stream.write(pack_directory({**strips, **tags}, start, order))
        stream.seek(4)
        stream.write(struct.pack(f"{order}I", start))


def pack_directory(
    tags: Mapping[int, Stored], start: int, order: str = "<", *, is_big: bool = False, is_last: bool = True
) -> bytes:
    """A directory and its values, to be stored at offset `start`. Unless it is the last, the next follows at once."""
    count, pointer, room = ("Q", "Q", 8) if is_big else ("H", "I", 4)
    entries, values = struct.pack(order + count, len(tags)), b""
    values_start = start + len(entries) + (4 + 2 * room) * len(tags) + room
    for code, tag in sorted(tags.items()):
        if isinstance(tag.value, str):
            data = tag.value.encode().ljust(tag.count, b"\0")
        else:
            data = struct.pack(f"{order}{len(tag.value)}{_PACKING[TagType(tag.type)]}", *tag.value)
        if len(data) > room:
            values += bytes(len(values) % 2)
            data, values = struct.pack(order + pointer, values_start + len(values)), values + data
        entries += struct.pack(f"{order}HH{pointer}{room}s", code, tag.type, tag.count, data)
    if not is_last:
        values += bytes(len(values) % 2)
    return entries + struct.pack(order + pointer, 0 if is_last else values_start + len(values)) + values
