"""Zip archives: the standard library reads the directory, and ISA-L inflates."""

import bz2
import errno
import lzma
import struct
import zipfile
from collections.abc import Iterator
from typing import Any, BinaryIO

from isal import igzip_lib, isal_zlib

from jaxa_stac.delivery import names
from jaxa_stac.delivery.archives import Entry, InflateError, Member
from jaxa_stac.delivery.limits import Budget
from jaxa_stac.delivery.streams import CHUNK_BYTES, ReadAt, in_order, window
from jaxa_stac.errors import FormatError
from jaxa_stac.formats import sniff
from jaxa_stac.language.foreign import foreign
from jaxa_stac.language.phrases import phrase

_ENCRYPTED_FLAG, _UTF8_NAME_FLAG = 0x1, 0x800
_ENCRYPTED = -1
_UNREAD_METHODS = {
    _ENCRYPTED: phrase("encrypted"),
    9: phrase("compressed with Deflate64"),
    93: phrase("compressed with Zstandard"),
}
_LOCAL_HEADER = struct.Struct("<4s22xHH")
_FIELD_HEADER = struct.Struct("<HH")
_UNICODE_PATH = 0x7075
_END_RECORD = b"PK\5\6"
_SPLIT = phrase("it is the last part of a split zip, so unpack the archive first")
_LONGEST_ENTRY = 1024
_LARGEST_DICTIONARY = 1 << 28


class _CountingStream:
    """zipfile reads a directory in one call and keeps all of it. This counts the entries on their way in."""

    def __init__(self, stream: BinaryIO, budget: Budget) -> None:
        self._stream, self._budget = stream, budget
        self.seek, self.tell = stream.seek, stream.tell
        self._part_number = b""

    @property
    def is_later_part(self) -> bool:
        """By a field of the end record that zipfile reads and ignores. 0xFFFF leaves it to the ZIP64 record."""
        return self._part_number not in (b"", b"\0\0", b"\xff\xff")

    def read(self, length: int = -1) -> bytes:
        if length <= CHUNK_BYTES:
            data = self._stream.read(length)
            if not self._part_number and (at := data.rfind(_END_RECORD)) >= 0:
                self._part_number = data[at + 4 : at + 6]
            return data
        chunks, entries = [], self._budget.members
        while length and (chunk := self._stream.read(min(length, CHUNK_BYTES))):
            entries += max(chunk.count(b"PK\1\2"), len(chunk) // _LONGEST_ENTRY)
            self._budget.limits.enforce("members", entries, self._budget.name)
            chunks.append(chunk)
            length -= len(chunk)
        return b"".join(chunks)


def list_zip(stream: BinaryIO, budget: Budget) -> list[Member]:
    counting: Any = _CountingStream(stream, budget)
    try:
        entries = zipfile.ZipFile(counting).infolist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OverflowError) as error:
        if "multiple disks" in str(error) or ("not a zip file" not in str(error) and counting.is_later_part):
            raise OSError(errno.ENOTSUP, _SPLIT) from error
        stream.seek(0)
        head = stream.read(sniff.HEAD_BYTES)
        if not head.startswith(b"PK") and head != b"P":
            raise FormatError(
                sniff.impostor(head) or phrase("is not a zip archive: it is {what}", what=sniff.describe(head))
            ) from error
        if "not a zip file" in str(error):
            raise FormatError(
                phrase("is cut short: it begins as a zip archive, but has no directory at its end")
            ) from error
        raise FormatError(phrase("is a corrupt zip archive: {error}", error=foreign(error))) from error
    if counting.is_later_part:
        raise OSError(errno.ENOTSUP, _SPLIT)
    if any(info.header_offset < 0 for info in entries):
        raise FormatError(phrase("is a corrupt zip archive: bytes are missing before its directory"))
    budget.spend(members=len(entries), unpacked_bytes=sum(info.file_size for info in entries))
    return [member for info in entries if (member := _member(info))]


def _member(info: zipfile.ZipInfo) -> Member | None:
    """`info.filename` is not used: it heeds a Unicode Path field only from Python 3.12."""
    is_utf8 = info.flag_bits & _UTF8_NAME_FLAG
    raw = info.orig_filename.encode("utf-8" if is_utf8 else "cp437")
    stated = _unicode_path(info.extra, raw)
    name = (stated or names.decoded(raw, "cp437")).partition("\0")[0]
    if name.endswith(("/", "\\")):
        return None
    method = _ENCRYPTED if info.flag_bits & _ENCRYPTED_FLAG else info.compress_type
    entry = Entry(info.header_offset, info.compress_size, method, info.CRC, raw)
    return Member(names.tidy(name), (stated or info.orig_filename).partition("\0")[0], info.file_size, entry)


def _unicode_path(extra: bytes, raw_name: bytes) -> str | None:
    """The name in extra field 0x7075, unless its CRC shows that the member was renamed since (APPNOTE 4.6.9)."""
    while len(extra) >= _FIELD_HEADER.size:
        tag, length = _FIELD_HEADER.unpack_from(extra)
        data, extra = extra[_FIELD_HEADER.size :][:length], extra[_FIELD_HEADER.size + length :]
        if tag == _UNICODE_PATH and data[:5] == struct.pack("<BL", 1, isal_zlib.crc32(raw_name)):
            try:
                return data[5:].decode()
            except UnicodeError as error:
                raise FormatError(phrase("is a corrupt zip archive: a Unicode Path field is not UTF-8")) from error
    return None


def stored_bytes(archive: ReadAt, entry: Entry) -> ReadAt:
    """A member's bytes as they lie in the archive."""
    header = archive(entry.offset, _LOCAL_HEADER.size + len(entry.raw_name))
    signature, name_length, extra_length = _LOCAL_HEADER.unpack_from(header.ljust(_LOCAL_HEADER.size))
    name = header[_LOCAL_HEADER.size :][:name_length].replace(b"\\", b"/")
    if signature != b"PK\3\4" or name != entry.raw_name.replace(b"\\", b"/"):
        raise _damaged(phrase("its header is not the one that the directory names"))
    return window(archive, entry.offset + _LOCAL_HEADER.size + name_length + extra_length, entry.length)


def content(stored: ReadAt, entry: Entry, size: int, path: str, largest_read: int) -> Iterator[bytes]:
    """A member's content, never more than the size that it declares. The last chunk comes only if all is well."""
    if entry.method in _UNREAD_METHODS:
        raise OSError(
            errno.ENOTSUP,
            phrase("it is {packed}, so unpack the archive first", packed=_UNREAD_METHODS[entry.method]),
            path,
        )
    crc = total = 0
    last = b""
    for chunk in _decompressed(stored, entry, largest_read):
        total += len(chunk)
        if total > size:
            raise _damaged(phrase("it unpacks to more than the {size:,} bytes that it declares", size=size))
        crc = isal_zlib.crc32(chunk, crc)
        if total == size:
            last += chunk
        elif chunk:
            yield chunk
    if total < size:
        raise _damaged(phrase("it ends after {total:,} of its {size:,} bytes", total=total, size=size))
    if crc != entry.crc:
        raise _damaged(phrase("its CRC-32 is wrong"))
    yield last


def _decompressed(stored: ReadAt, entry: Entry, largest_read: int) -> Iterator[bytes]:
    if entry.method == zipfile.ZIP_STORED:
        yield from in_order(stored, entry.length, largest_read)
        return
    decompressor, start = _decompressor(stored, entry.method)
    for data in in_order(window(stored, start, entry.length), entry.length - start, largest_read):
        while not decompressor.eof:
            try:
                chunk = decompressor.decompress(data, CHUNK_BYTES)
            except (InflateError, lzma.LZMAError, OSError) as error:  # bz2 raises the last
                raise _damaged(phrase("its compressed data is corrupt")) from error
            yield chunk
            data = b""
            if decompressor.needs_input and not chunk:
                break
        if decompressor.eof:
            return


def _decompressor(stored: ReadAt, method: int) -> tuple[Any, int]:
    """With the offset of the first byte for it."""
    if method == zipfile.ZIP_DEFLATED:
        return igzip_lib.IgzipDecompressor(igzip_lib.DECOMP_DEFLATE), 0
    if method == zipfile.ZIP_BZIP2:
        return bz2.BZ2Decompressor(), 0
    if method == zipfile.ZIP_LZMA:
        # After its version and their length come the properties that also start a .lzma file.
        decompressor = lzma.LZMADecompressor(lzma.FORMAT_ALONE, memlimit=_LARGEST_DICTIONARY)
        try:
            decompressor.decompress(stored(4, 5) + b"\xff" * 8)
        except lzma.LZMAError as error:
            raise _damaged(phrase("its compressed data is corrupt")) from error
        return decompressor, 9
    raise _damaged(phrase("it names the unknown compression method {method}", method=method))


def _damaged(cause: str) -> FormatError:
    return FormatError(phrase("is damaged inside its zip archive: {cause}", cause=cause))
