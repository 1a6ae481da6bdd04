"""Tar archives. A plain one is listed in place; a compressed one has no index, so listing it unpacks it."""

import io
import os
import posixpath
import tarfile
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, BinaryIO

from isal import igzip, isal_zlib

from jaxa_stac.delivery import names
from jaxa_stac.delivery.archives import Entry, InflateError, Member
from jaxa_stac.delivery.limits import Budget
from jaxa_stac.delivery.scratch import current_scratch
from jaxa_stac.delivery.streams import CHUNK_BYTES
from jaxa_stac.errors import FormatError
from jaxa_stac.formats import sniff
from jaxa_stac.language.foreign import foreign
from jaxa_stac.language.phrases import phrase

_HEADER_BYTES = 1 << 18
_DAMAGE = (tarfile.TarError, igzip.BadGzipFile, InflateError, ValueError, OverflowError, IndexError, RecursionError)


class _Source:
    """tarfile reads an extended header whole, whatever size it claims. This rations what it may read."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream
        self.seek, self.tell, self.seekable = stream.seek, stream.tell, stream.seekable
        self.ration = _HEADER_BYTES
        self.latest = b""

    def read(self, length: int) -> bytes:
        self.ration -= length
        if self.ration < 0 or length < 0:
            raise tarfile.ReadError(
                phrase("a member's header claims more than {header_bytes:,} bytes", header_bytes=_HEADER_BYTES)
            )
        self.latest = self._stream.read(length)
        return self.latest


def is_gzip(head: bytes) -> bool:
    return head.startswith(b"\x1f\x8b")


def list_tar(stream: BinaryIO, budget: Budget) -> list[Member]:
    head = stream.read(sniff.HEAD_BYTES)
    stream.seek(0)
    if cause := sniff.impostor(head):
        raise FormatError(cause)
    if not any(head):
        raise FormatError(phrase("is not a tar archive: it is {what}", what=sniff.describe(head)))
    compressed = is_gzip(head)
    source = _Source(igzip.GzipFile(fileobj=stream) if compressed else stream)  # type: ignore[no-untyped-call]
    try:
        return _members(source, budget, compressed=compressed)
    except EOFError as error:
        raise FormatError(phrase("is cut short: it ends in the middle of the archive")) from error
    except _DAMAGE as error:
        if (
            isinstance(error, tarfile.ReadError)
            and source.tell() <= tarfile.BLOCKSIZE
            and b"ustar" not in source.latest
        ):
            what = sniff.describe(source.latest)
            what = phrase("{what}, compressed with gzip", what=what) if compressed else what
            raise FormatError(phrase("is not a tar archive: it is {what}", what=what)) from error
        if "end of data" in str(error) or "truncated" in str(error):
            raise FormatError(phrase("is cut short: it ends in the middle of the archive")) from error
        raise FormatError(phrase("is a corrupt tar archive: {error}", error=foreign(error))) from error


def _members(source: Any, budget: Budget, *, compressed: bool) -> list[Member]:
    members: list[Member] = []
    stand_ins: dict[str, str] = {}
    links: list[tuple[str, str]] = []
    with tarfile.open(fileobj=source, mode="r:", encoding="utf-8") as archive:
        while info := archive.next():
            if info.size < 0:
                raise tarfile.ReadError(phrase("a member's size is negative"))
            header_bytes = max(0, _HEADER_BYTES - source.ration - 4 * tarfile.BLOCKSIZE)
            budget.spend(members=1, unpacked_bytes=info.size + header_bytes)
            name = names.tidy(names.readable(info.name))
            if info.isfile():
                if "path" in info.pax_headers:
                    stand_ins[name] = _ustar_name(source.latest)
                source.ration = info.size
                in_place = not compressed and not info.issparse()
                place = Entry(info.offset_data, info.size) if in_place else current_scratch().save(_data(archive, info))
                members.append(Member(name, info.name, info.size, place))
            elif info.islnk() or info.issym():
                target = posixpath.join(posixpath.dirname(info.name) if info.issym() else "", info.linkname)
                links.append((name, names.tidy(names.readable(posixpath.normpath(target)))))
            source.ration = _HEADER_BYTES
            vars(archive)["members"].clear()  # it would keep every header
    _require_end(source, budget)
    members = _as_gdal_names_them(members, stand_ins)
    # A link is never followed on disk. It is another name for a member, or it is nothing.
    by_name = {member.name: member for member in members}
    linked = [by_name[target]._replace(name=name) for name, target in links if target in by_name]
    budget.spend(unpacked_bytes=sum(member.size for member in linked))
    return members + linked


def _ustar_name(header: bytes) -> str:
    prefix, name = (field.partition(b"\0")[0] for field in (header[345:500], header[:100]))
    return os.fsdecode(b"/".join(filter(None, (prefix, name))))


def _as_gdal_names_them(members: list[Member], stand_ins: dict[str, str]) -> list[Member]:
    """GDAL skips PAX headers, and knows a member by the cut or mangled name in its plain one. That may be unique."""
    seen = [stand_ins.get(member.name, member.stored_name) for member in members]
    counts = Counter(seen)
    return [
        member._replace(stored_name=name) if counts[name] == 1 and name[-1:] not in "/" else member
        for member, name in zip(members, seen, strict=True)
    ]


def _data(archive: tarfile.TarFile, info: tarfile.TarInfo) -> Iterator[bytes]:
    content = archive.extractfile(info)
    assert content
    while chunk := content.read(CHUNK_BYTES):
        yield chunk


def _require_end(source: _Source, budget: Budget) -> None:
    """tarfile takes a cut or a corrupt header for the end. Reading on also checks gzip's CRC."""
    rest = source.latest
    if len(rest) < tarfile.BLOCKSIZE:
        raise EOFError
    while rest:
        if rest != bytes(len(rest)):
            raise tarfile.ReadError(phrase("a member's header is corrupt"))
        source.ration = CHUNK_BYTES
        rest = source.read(CHUNK_BYTES)
        # Up to a record of padding is no content.
        budget.spend(unpacked_bytes=len(rest) if len(rest) > 2 * tarfile.RECORDSIZE else 0)


def first_names(head: bytes) -> list[str]:
    """The names of the files that begin in the first bytes of a compressed tar."""
    found = []
    with suppress(EOFError, *_DAMAGE):
        source: Any = _Source(io.BytesIO(isal_zlib.decompressobj(31).decompress(head, _HEADER_BYTES)))
        with tarfile.open(fileobj=source, mode="r:", encoding="utf-8") as archive:
            for info in archive:
                found += [names.tidy(names.readable(info.name))] if info.isfile() else []
    return found
