"""Whether a folder is a catalog of ours, and the lock that gives it one writer."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.write.folders import Texts, stored_items
from jaxa_stac.catalog.write.texts import read_own
from jaxa_stac.errors import UsageError

GIT_ATTRIBUTES = b"# Written by jaxa-stac. Checksums cover these files, so their line ends must stay.\n* -text\n"
_NOT_CONTENT = {layout.WORK, layout.LOCK, layout.GIT_ATTRIBUTES, ".git", "lost+found"}


def existing_root(folder: Path, texts: Texts) -> dict[str, Any] | None:
    """None for a folder that is empty or absent, and an empty dict for a catalog that has lost its root.

    Raises UsageError for a folder that is not a catalog of ours.
    """
    if not folder.exists():
        return None
    if not folder.is_dir():
        raise UsageError(f"{folder} is not a folder")
    root = read_own(folder / layout.CATALOG)
    if root and layout.FORMAT_FIELD in root:
        layout.refuse_newer_format(root, str(folder / layout.CATALOG))
        return root
    if not (other := next((path.name for path in folder.iterdir() if path.name not in _NOT_CONTENT), None)):
        return None
    is_marked = (mark := folder / layout.GIT_ATTRIBUTES).is_file() and mark.read_bytes() == GIT_ATTRIBUTES
    if not root and (is_marked or any(stored_items(folder, texts))):
        return {}
    raise UsageError(f"{folder} is neither empty nor a catalog that jaxa-stac wrote: it holds {other}")


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The system drops the lock when its process dies, so a lock file that is left behind stops nobody."""
    lock = FileLock(folder / layout.LOCK, blocking=False)
    try:
        lock.acquire()
    except Timeout:
        cause = f"another build is writing to {folder}, or it is being uploaded; try again when that ends"
        raise BlockingIOError(errno.EAGAIN, cause) from None
    try:
        yield
    finally:
        with suppress(OSError):
            (folder / layout.LOCK).unlink()
        lock.release()
