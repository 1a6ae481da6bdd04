"""A file of a delivery, wherever it is. Small and picklable; reading it needs a `scratch` block."""

from __future__ import annotations

import hashlib
import os
import posixpath
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO
from zipfile import ZipFile

from jaxa_stac.delivery import archives
from jaxa_stac.delivery.scratch import current_scratch
from jaxa_stac.errors import FormatError
from jaxa_stac.formats import sniff, text


@dataclass(frozen=True, slots=True)
class File:
    path: str
    """For people: the path as the user gave it, with an archive shown as a folder."""
    location: str
    """The absolute path, or for a member its name as stored in `archive`."""
    size: int
    stamp: str
    """Changes whenever the content may have."""
    archive: File | None = None

    @property
    def name(self) -> str:
        return posixpath.basename(self.path)

    @property
    def folder(self) -> str:
        return posixpath.dirname(self.path)

    @property
    def depth(self) -> int:
        """How many archives are around this file."""
        return self.archive.depth + 1 if self.archive else 0

    @property
    def href(self) -> str:
        """An absolute href that GDAL opens as it is."""
        if self.archive is None:
            return self.location
        outer = self.archive.href
        # GDAL looks for the end of the archive's path by its suffix, unless braces mark it.
        if self.archive.archive or not outer.endswith((".zip", ".tar", ".tar.gz", ".tgz")):
            outer = f"{{{outer}}}"
        member = self.location.replace("\\", "/").removeprefix("./")
        return f"/vsi{archives.archive_format(self.archive.name)}/{outer}/{member}"

    def local_path(self) -> Path:
        """Where the bytes are on this machine. A member is unpacked on first use."""
        if self.archive is None:
            return Path(self.location)
        unpacked = current_scratch().unpacked
        if self not in unpacked:
            if archives.archive_format(self.archive.name) == "zip":
                with archives.open_zip_member(self.archive._zip(), self.location) as member:
                    unpacked[self] = archives.save(member)
            else:
                self.archive.members()
        return unpacked[self]

    def open(self) -> BinaryIO:
        """A seekable stream. Prefer it to `local_path` for reading headers."""
        return self.local_path().open("rb")

    def head(self, length: int = sniff.HEAD_BYTES) -> bytes:
        """The first bytes, without unpacking the rest."""
        if self.archive and self not in current_scratch().unpacked and self.archive._is_zip():
            with archives.open_zip_member(self.archive._zip(), self.location) as member:
                return member.read(length)
        with self.open() as stream:
            return stream.read(length)

    def peek(self, length: int = sniff.HEAD_BYTES) -> bytes:
        """`head` for a family's `find`: empty if the file cannot be read."""
        try:
            return self.head(length)
        except (FormatError, OSError):
            return b""

    def reject_impostor(self) -> None:
        """Raise a FormatError if the file is empty, an error page or a Git LFS pointer."""
        with self.open() as stream:
            if cause := sniff.impostor(stream.read(sniff.HEAD_BYTES)):
                raise FormatError(cause)

    def read_bytes(self) -> bytes:
        """The whole of a small file."""
        current_scratch().limits.enforce("text_bytes", self.size, self.name)
        with self.open() as stream:
            return stream.read()

    def read_text(self) -> text.Text:
        data = self.read_bytes()
        if cause := sniff.impostor(data[: sniff.HEAD_BYTES]):
            raise FormatError(cause)
        return text.decode(data)

    def sha256(self) -> str:
        checksums = current_scratch().checksums
        if self not in checksums:
            with self.local_path().open("rb") as stream:
                checksums[self] = hashlib.file_digest(stream, "sha256").hexdigest()
        return checksums[self]

    def remember_sha256(self, checksum: str) -> None:
        """For a reader that hashed the file on its way through."""
        current_scratch().checksums[self] = checksum

    def members(self) -> list[File]:
        """The files in this archive, by name. Listing a tar unpacks it."""
        scratch = current_scratch()
        scratch.limits.enforce("nesting", self.depth + 1, self.name)
        self.reject_impostor()
        if self._is_zip():
            files = [self._member(member) for member in archives.zip_members(self._zip(), self.name)]
        else:
            with self.open() as stream:
                unpacked = {self._member(m): path for m, path in archives.unpack_tar(stream, self.name).items()}
            scratch.unpacked.update(unpacked.items())
            files = list(unpacked)
        return sorted(files, key=lambda file: file.path)

    def _member(self, member: archives.Member) -> File:
        return File(f"{self.path}/{member.name}", member.stored_name, member.size, self.stamp, self)

    def _is_zip(self) -> bool:
        return archives.archive_format(self.name) == "zip"

    def _zip(self) -> ZipFile:
        scratch = current_scratch()
        if self not in scratch.zips:
            scratch.zips[self] = archives.open_zip(scratch.cleanup.enter_context(self.open()))
        return scratch.zips[self]


def local_file(path: str, location: str, status: os.stat_result) -> File:
    return File(path, location, status.st_size, f"{status.st_size}:{status.st_mtime_ns}")
