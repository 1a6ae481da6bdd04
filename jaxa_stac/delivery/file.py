"""A file of a delivery, wherever it is. Small and picklable; reading it needs a `scratch` block."""

from __future__ import annotations

import errno
import hashlib
import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import BinaryIO

from jaxa_stac.delivery import names, remote, streams, tars, zips
from jaxa_stac.delivery.archives import Entry, require_sound_names
from jaxa_stac.delivery.limits import Budget
from jaxa_stac.delivery.scratch import current_scratch
from jaxa_stac.delivery.streams import ReadAt
from jaxa_stac.errors import FormatError
from jaxa_stac.formats import sniff, text


@dataclass(frozen=True, slots=True)
class File:
    path: str
    """For people: the path as the user gave it, with an archive shown as a folder."""
    location: str
    """The absolute path, the URL without credentials, or for a member its name as stored in `archive`."""
    size: int
    stamp: str
    """Changes whenever the content may have."""
    archive: File | None = None
    entry: Entry | None = field(default=None, compare=False, repr=False)
    url: str | None = field(default=None, repr=False)
    """What to request. It may hold credentials, so it is never shown or stored."""
    alias: str | None = field(default=None, compare=False)
    """The name that a copy such as `a (1).tif` goes by."""
    failure: str | None = field(default=None, compare=False)
    """Why a server that lists it would not describe it. Its size is then unknown, and reading it fails."""

    @property
    def name(self) -> str:
        return self.alias or self.path.rpartition("/")[2]

    @property
    def folder(self) -> str:
        folder, slash, _ = self.path.rpartition("/")
        return folder or slash

    @property
    def depth(self) -> int:
        """How many archives are around this file."""
        return self.archive.depth + 1 if self.archive else 0

    @property
    def outermost(self) -> File:
        return self.archive.outermost if self.archive else self

    @property
    def href(self) -> str:
        """An absolute href that GDAL opens as it is."""
        if self.archive is None:
            return self.location
        return member_href(self.archive.href, self.archive.name, self.location)

    def local_path(self) -> Path:
        """Where the bytes are on this machine. A member is unpacked, and a remote file fetched, on first use."""
        if path := self._on_disk():
            return path
        scratch = current_scratch()
        if self.archive and not self.entry:
            self.archive.members()
        elif self.url:  # in few requests, since over FTP each is a transfer that is begun and broken off
            most = streams.LARGEST_READ
            scratch.unpacked[self] = scratch.save(streams.in_order(self._fetch, self.size, most, first=most))
        else:
            with ExitStack() as cleanup:
                scratch.unpacked[self] = scratch.save(self._content(cleanup))
        return scratch.unpacked[self]

    def open(self) -> BinaryIO:
        """A seekable stream. Prefer it to `local_path`: under `--quick` it gets only what is read."""
        if self._on_disk() or not current_scratch().headers_only:
            return self.local_path().open("rb")
        with ExitStack() as cleanup:
            if self.outermost.url:
                cleanup.enter_context(remote.collector_paused())
            return streams.as_stream(self._read_at(cleanup), self.size, cleanup.pop_all())

    def head(self, length: int = sniff.HEAD_BYTES) -> bytes:
        """The first bytes, without fetching or unpacking the rest."""
        try:
            with ExitStack() as cleanup:
                return self._read_at(cleanup)(0, length)
        except (FormatError, OSError) as error:
            current_scratch().troubles[self.path] = error
            raise

    def peek(self, length: int = sniff.HEAD_BYTES) -> bytes:
        """`head` for a family's `find`: empty if the file cannot be read, which validation then reports."""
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
        scratch = current_scratch()
        scratch.limits.enforce("text_bytes", self.size, self.name)
        if self._on_disk() or (self.archive and not self.entry) or scratch.wants_checksums:
            return self.local_path().read_bytes()
        with ExitStack() as cleanup:
            return b"".join(self._content(cleanup))

    def read_text(self) -> text.Text:
        data = self.read_bytes()
        if cause := sniff.impostor(data[: sniff.HEAD_BYTES]):
            raise FormatError(cause)
        current_scratch().limits.enforce("text_lines", max(map(data.count, b"\n\r")), self.name)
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

    def has_index(self) -> bool:
        """Whether this archive can be listed without unpacking it."""
        return self._is_zip() or (names.original_name(self.name).lower().endswith(".tar") and not self._is_gzip())

    def members(self) -> list[File]:
        """The files in this archive, by name. Listing a compressed tar unpacks it."""
        return list(self.listing().values())

    def listing(self) -> Mapping[str, File]:
        """The members by their names in this archive."""
        scratch = current_scratch()
        if self not in scratch.listings:
            scratch.listings[self] = self._list()
        listing: Mapping[str, File] = scratch.listings[self]
        return listing

    def _list(self) -> dict[str, File]:
        scratch, outermost = current_scratch(), self.outermost
        scratch.limits.enforce("nesting", self.depth + 1, outermost.name)
        if self.archive:
            self.archive.listing()  # so that the budget has the archives around this one
            if not (scratch.headers_only and self.entry and self.entry.method == 0):
                self.local_path()
        else:
            scratch.budgets[self] = Budget(scratch.limits, self.name)
        list_members = zips.list_zip if self._is_zip() else tars.list_tar
        with ExitStack() as cleanup:
            if path := self._on_disk():
                stream: BinaryIO = cleanup.enter_context(path.open("rb"))
            else:
                buffer_bytes = streams.BUFFER_BYTES if self.has_index() else self._largest_read()
                stream = streams.as_stream(self._read_at(cleanup), self.size, buffer_bytes=buffer_bytes)
            try:
                members = list_members(stream, scratch.budgets[outermost])
            except FormatError as error:
                # zipfile takes a failure to read for a bad archive.
                raise scratch.troubles.get(self.path, error) from None
        require_sound_names(members)
        files = {}
        for name, stored_name, size, place in sorted(members, key=lambda member: member.name):
            entry = place if isinstance(place, Entry) else None
            files[name] = File(f"{self.path}/{name}", stored_name, size, self.stamp, self, entry)
            if isinstance(place, Path):
                scratch.unpacked[files[name]] = place
        return files

    def _is_zip(self) -> bool:
        return names.archive_format(self.name) == "zip"

    def _is_gzip(self) -> bool:
        return tars.is_gzip(self.head(2))

    def _on_disk(self) -> Path | None:
        if self.archive is None and self.url is None:
            return Path(self.location)
        return current_scratch().unpacked.get(self)

    def _largest_read(self) -> int:
        return streams.CHUNK_BYTES if self.outermost._on_disk() else streams.LARGEST_READ

    def _content(self, cleanup: ExitStack) -> Iterator[bytes]:
        """All the bytes of a remote file or of a member with an entry, checked if they have a CRC."""
        if self.entry and self.entry.crc is not None:
            return zips.content(self._stored(cleanup), self.entry, self.size, self.path, self._largest_read())
        return streams.in_order(self._read_at(cleanup), self.size, self._largest_read())

    def _stored(self, cleanup: ExitStack) -> ReadAt:
        assert self.archive
        assert self.entry
        archive = self.archive._read_at(cleanup)
        if self.entry.crc is None:
            return streams.window(archive, self.entry.offset, self.size)
        return zips.stored_bytes(archive, self.entry)

    def _read_at(self, cleanup: ExitStack) -> ReadAt:
        """The cheapest way to bytes at any offset."""

        @cache
        def whole() -> ReadAt:
            return streams.read_from(cleanup.enter_context(self.local_path().open("rb")))

        if self._on_disk() or not (self.url or self.entry):
            return whole()
        if not self.entry:
            return self._fetch
        if self.entry.method == 0:
            return self._stored(cleanup)
        return streams.Skimmer(self._content(cleanup), whole)

    def _fetch(self, offset: int, length: int) -> bytes:
        assert self.url
        scratch = current_scratch()
        try:
            if self.failure:
                raise OSError(errno.EIO, self.failure, self.path)
            if self not in scratch.unpacked:
                data = remote.fetch(self.url, self.size, offset, max(0, min(length, self.size - offset)))
                if data is not None:
                    return data
                scratch.unpacked[self] = remote.download(self.url, self.size)
        except OSError as error:
            scratch.troubles[self.path] = error
            raise
        with scratch.unpacked[self].open("rb") as stream:
            return streams.read_from(stream)(offset, length)


def member_href(archive_href: str, archive_name: str, stored_name: str) -> str:
    outer = remote.gdal_path(archive_href) if remote.is_url(archive_href) else archive_href
    # GDAL goes by the suffix: to tell whether a tar is compressed, and for the end of a path that is not in braces.
    if names.original_name(archive_name).lower().endswith("gz") and not outer.lower().endswith((".tar.gz", ".tgz")):
        outer = f"/vsigzip/{outer}"
    *folders, last = outer.split("/")
    if any(map(names.archive_format, folders)) or not last.endswith((".zip", ".tar", ".tar.gz", ".tgz")):
        outer = f"{{{outer}}}"
    member = stored_name.replace("\\", "/").removeprefix("./")
    return f"/vsi{names.archive_format(archive_name)}/{outer}/{member}"


def local_file(path: str, location: str, status: os.stat_result) -> File:
    # Unpacking restores the time of modification, so another version may have the same one.
    return File(path, location, status.st_size, f"{status.st_size}:{status.st_mtime_ns}:{status.st_ctime_ns}")


def remote_file(found: remote.RemoteFile) -> File:
    location = remote.public_url(found.url)
    return File(remote.shown_url(found.url), location, found.size, found.stamp, url=found.url)
