"""Members of archives, unpacked once and kept a while: a client reads one raster in many ranges."""

import hashlib
import os
import shutil
import time
from pathlib import Path

from filelock import FileLock

from jaxa_stac.delivery.hrefs import file_at, split_href
from jaxa_stac.delivery.scratch import scratch
from jaxa_stac.search.refresh import stamp

KEPT_BYTES = 2 << 30
GRACE_SECONDS = 30
"""A file that was just asked for stays, since its response may not have opened it yet."""


class UnpackedMembers:
    """All that it knows is in its folder, so the server's processes share it. A file's last use is its access time."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def path(self, href: str) -> Path:
        """Where the bytes of a local href are. Raises what `file_at` raises."""
        outer, names = split_href(href)
        if not names:
            with scratch():
                return file_at(href).local_path()
        path = self._folder / f"{hashlib.sha256(ascii((href, stamp(outer))).encode()).hexdigest()}.member"
        try:
            _touch(path, outer)
        except FileNotFoundError:
            with FileLock(self._folder / "lock"):
                if not path.exists():
                    self._unpack(href, outer, path)
        return path

    def _unpack(self, href: str, archive: str, path: Path) -> None:
        draft = self._folder / "draft"
        with scratch():
            shutil.move(file_at(href).local_path(), draft)
        _touch(draft, archive)
        self._make_room(draft.stat().st_size)
        draft.replace(path)

    def _make_room(self, size: int) -> None:
        kept = {path: path.stat() for path in self._folder.glob("*.member")}
        total = size + sum(status.st_size for status in kept.values())
        for path, status in sorted(kept.items(), key=lambda pair: pair[1].st_atime_ns):
            if total <= KEPT_BYTES or time.time() - status.st_atime < GRACE_SECONDS:
                break
            path.unlink()
            total -= status.st_size


def _touch(path: Path, archive: str) -> None:
    # The ETag follows from the time of modification, and must be the same when the member is unpacked again.
    os.utime(path, ns=(time.time_ns(), Path(archive).stat().st_mtime_ns))
