"""Members of archives, unpacked once and kept a while: a client reads one raster in many ranges."""

import os
import shutil
import threading
import time
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from jaxa_stac.delivery.hrefs import file_at, split_href
from jaxa_stac.delivery.scratch import scratch
from jaxa_stac.search.refresh import stamp

KEPT_BYTES = 2 << 30
GRACE_SECONDS = 30
"""A file that was just asked for stays, since its response may not have opened it yet."""


@dataclass
class _Member:
    path: Path
    size: int
    used: float


class UnpackedMembers:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._members: dict[tuple[str, str], _Member] = {}
        self._numbers = count()
        self._unpacking = threading.Lock()

    def path(self, href: str) -> Path:
        """Where the bytes of a local href are. Raises what `file_at` raises."""
        outer, names = split_href(href)
        if not names:
            with scratch():
                return file_at(href).local_path()
        key = (href, stamp(outer))
        if not (member := self._members.get(key)) or not member.path.exists():
            with self._unpacking:
                if not (member := self._members.get(key)) or not member.path.exists():
                    member = self._unpack(href, Path(outer))
                    self._make_room(member.size)
                    self._members[key] = member
        member.used = time.monotonic()
        return member.path

    def _unpack(self, href: str, archive: Path) -> _Member:
        path = self._folder / str(next(self._numbers))
        with scratch():
            file = file_at(href)
            shutil.move(file.local_path(), path)
        # The ETag follows from this time, and must be the same when the member is unpacked again.
        os.utime(path, ns=(time.time_ns(), archive.stat().st_mtime_ns))
        return _Member(path, file.size, time.monotonic())

    def _make_room(self, size: int) -> None:
        total = size + sum(member.size for member in self._members.values())
        for key, member in sorted(self._members.items(), key=lambda pair: pair[1].used):
            if total <= KEPT_BYTES or time.monotonic() - member.used < GRACE_SECONDS:
                break
            del self._members[key]
            member.path.unlink(missing_ok=True)
            total -= member.size
