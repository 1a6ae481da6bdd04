"""A file that is nothing but cells, perhaps gzipped."""

import io
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np
from isal import igzip, isal_zlib
from numpy.typing import NDArray

from jaxa_stac.errors import FormatError
from jaxa_stac.formats import sniff

_GZIP = b"\x1f\x8b"
_HAS_EXTRA, _HAS_NAME = 4, 8
_HEAD_BYTES = 1024


class SizeError(FormatError):
    """The content has another size than it should. `size` is None for a stream that inflates past that."""

    def __init__(self, cause: str, size: int | None) -> None:
        super().__init__(cause)
        self.size = size


@dataclass(frozen=True)
class Flat:
    is_gzipped: bool
    inner_name: str | None
    """The name in the gzip header, if it has one."""
    content: NDArray[np.uint8] | None
    """None if it was not read."""


def read_flat(stream: BinaryIO, size: int, *, quick: bool = False) -> Flat:
    """The content must have exactly `size` bytes, and no more than that is ever inflated.

    `quick` believes a gzip trailer that states this size. Raises a FormatError.
    """
    head, stored = stream.read(_HEAD_BYTES), stream.seek(0, io.SEEK_END)
    is_gzipped = head.startswith(_GZIP) and stored != size
    if not is_gzipped and stored != size:
        what = "" if stored > size // 8 else f": it is {sniff.describe(head)}"
        raise SizeError(f"has {stored:,} bytes, not {size:,}{what}", stored)
    name = _inner_name(head) if is_gzipped else None
    if quick and (not is_gzipped or _stated_size(stream, stored) == size):
        return Flat(is_gzipped, name, None)
    stream.seek(0)
    source: Any = igzip.IGzipFile(fileobj=stream, mode="rb") if is_gzipped else stream  # type: ignore[no-untyped-call]
    try:
        content = source.read(size)
        has_more = bool(source.read(1))  # this also has the stream's checksum verified
    except EOFError:
        raise FormatError("is truncated: its gzip stream breaks off") from None
    except (igzip.BadGzipFile, isal_zlib.error) as error:  # type: ignore[misc]  # the stubs declare an instance
        raise FormatError(f"is a corrupt gzip file ({error})") from error
    if has_more:
        raise SizeError(f"inflates to more than {size:,} bytes", None)
    if len(content) != size:
        raise SizeError(f"holds {len(content):,} bytes, not {size:,}", len(content))
    return Flat(is_gzipped, name, np.frombuffer(content, np.uint8))


def _inner_name(head: bytes) -> str | None:
    flags, start = head[3:4] or b"\0", 10
    if flags[0] & _HAS_EXTRA:
        start += 2 + int.from_bytes(head[10:12], "little")
    name, end, _ = head[start:].partition(b"\0")
    return name.decode("latin-1") if flags[0] & _HAS_NAME and end else None


def _stated_size(stream: BinaryIO, stored: int) -> int:
    stream.seek(max(0, stored - 4))
    return int.from_bytes(stream.read(4), "little")
