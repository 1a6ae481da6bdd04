"""Members of zip and tar archives. Any damage is a FormatError."""

import gzip
import lzma
import shutil
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, BinaryIO, Literal

from jaxa_stac.delivery.scratch import current_scratch
from jaxa_stac.errors import FormatError

ArchiveFormat = Literal["zip", "tar"]

_SUFFIXES: dict[str, ArchiveFormat] = {".zip": "zip", ".tar.gz": "tar", ".tgz": "tar", ".tar": "tar"}
_CHUNK_BYTES = 1 << 18
_UTF8_NAME_FLAG = 0x800
_DAMAGE = (
    zipfile.BadZipFile,
    tarfile.TarError,
    gzip.BadGzipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    UnicodeDecodeError,
    RuntimeError,  # zipfile's word for a password or a compression method that it lacks
)


@dataclass(frozen=True)
class Member:
    stored_name: str
    name: str
    size: int


def archive_format(name: str) -> ArchiveFormat | None:
    return next((kind for suffix, kind in _SUFFIXES.items() if name.lower().endswith(suffix)), None)


@contextmanager
def damage_as(cause: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise FormatError(f"{cause}: {error}") from error


def open_zip(stream: BinaryIO) -> zipfile.ZipFile:
    signature = stream.read(2)
    with damage_as("is a truncated or corrupt zip archive" if signature == b"PK" else "is not a zip archive"):
        archive = zipfile.ZipFile(stream)
    if any(info.header_offset < 0 for info in archive.infolist()):
        raise FormatError("is a corrupt zip archive: bytes are missing before its directory")
    return archive


def zip_members(archive: zipfile.ZipFile, name: str) -> list[Member]:
    limits = current_scratch().limits
    files = [info for info in archive.infolist() if not info.filename.endswith(("/", "\\"))]
    limits.enforce("members", len(files), name)
    limits.enforce("unpacked_bytes", sum(info.file_size for info in files), name)
    return _distinct([Member(info.filename, tidy_name(_zip_name(info)), info.file_size) for info in files])


@contextmanager
def open_zip_member(archive: zipfile.ZipFile, stored_name: str) -> Iterator[IO[bytes]]:
    with damage_as("is damaged inside its zip archive"), archive.open(stored_name) as member:
        yield member


def save(source: IO[bytes]) -> Path:
    path = current_scratch().new_path()
    with path.open("wb") as target:
        shutil.copyfileobj(source, target, _CHUNK_BYTES)
    return path


def unpack_tar(stream: BinaryIO, name: str) -> dict[Member, Path]:
    """Unpack every regular file in one pass: a compressed tar has no index to seek by."""
    limits = current_scratch().limits
    is_gzip = stream.read(2) == b"\x1f\x8b"
    stream.seek(0)
    source = gzip.GzipFile(fileobj=stream) if is_gzip else stream
    members, paths, total = [], [], 0
    with (
        damage_as("is a truncated or corrupt tar archive"),
        tarfile.open(fileobj=source, mode="r|") as archive,
    ):
        for number, info in enumerate(archive, 1):
            total += info.size
            limits.enforce("members", number, name)
            limits.enforce("unpacked_bytes", total, name)
            if info.isfile() and (content := archive.extractfile(info)):
                members.append(Member(info.name, tidy_name(info.name), info.size))
                paths.append(save(content))
        # tarfile takes a cut or a corrupt header for the end. Reading on also checks gzip's CRC.
        assert archive.fileobj
        while rest := archive.fileobj.read(_CHUNK_BYTES):
            limits.enforce("unpacked_bytes", total := total + len(rest), name)
            if rest.strip(b"\0"):
                raise tarfile.ReadError("a member's header is corrupt")
        if archive.fileobj.tell() < archive.offset + tarfile.BLOCKSIZE:
            raise tarfile.ReadError("it has no end marker")
    return dict(zip(_distinct(members), paths, strict=True))


def _distinct(members: list[Member]) -> list[Member]:
    seen = set()
    for member in members:
        if member.name in seen:
            raise FormatError(f"holds two members named {member.name}, and tools differ on which one counts")
        seen.add(member.name)
    return members


def _zip_name(info: zipfile.ZipInfo) -> str:
    """Unflagged names are UTF-8 from macOS or CP932 from Japanese Windows more often than CP437."""
    if not info.flag_bits & _UTF8_NAME_FLAG:
        for encoding in ("utf-8", "cp932"):
            try:
                return info.filename.encode("cp437").decode(encoding)
            except UnicodeError:
                continue
    return info.filename


def tidy_name(name: str) -> str:
    return "/".join(part for part in name.replace("\\", "/").split("/") if part not in ("", "."))
