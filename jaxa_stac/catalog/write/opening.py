"""Opens a catalog's place for writing, and tells whether it holds a catalog of ours."""

import errno
import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.cache import cache_folder
from jaxa_stac.catalog.hrefs import output_folder
from jaxa_stac.catalog.write.folder_store import FolderStore
from jaxa_stac.catalog.write.folders import Texts, stored_items
from jaxa_stac.catalog.write.store import Store
from jaxa_stac.catalog.write.texts import read_own
from jaxa_stac.delivery.walk import PathLike
from jaxa_stac.errors import UsageError

GIT_ATTRIBUTES = b"# Written by jaxa-stac. Checksums cover these files, so their line ends must stay.\n* -text\n"
_NOT_CONTENT = {layout.WORK, layout.LOCK, layout.GIT_ATTRIBUTES, layout.REMOVALS, ".git", "lost+found"}


def store_at(place: PathLike) -> Store:
    """Of a folder or an `s3://` URL. Nothing is read or made yet."""
    if not (match := re.match(r"s3:/+(.*)", os.fspath(place), re.I | re.S)):  # pathlib drops one of its slashes
        return FolderStore(output_folder(place).resolve())
    from jaxa_stac.catalog.write.bucket import Bucket
    from jaxa_stac.catalog.write.bucket_store import BucketStore

    bucket = Bucket(f"s3://{match[1]}")
    try:
        home = cache_folder()
    except (OSError, RuntimeError):
        home = Path(tempfile.mkdtemp(prefix="jaxa-stac-"))
    return BucketStore(bucket, home / "buckets" / hashlib.sha256(bucket.url.encode()).hexdigest()[:16] / layout.WORK)


def existing_root(store: Store, texts: Texts) -> dict[str, Any] | None:
    """None where there is no catalog yet, and an empty dict for one that has lost its root.

    Raises UsageError for another's catalog, or a folder that holds other things. A bucket's prefix may.
    """
    place = store.location(())
    if isinstance(place, Path) and place.exists() and not place.is_dir():
        raise UsageError(f"{place} is not a folder")
    root = read_own(store, (layout.CATALOG,))
    if root and layout.FORMAT_FIELD in root:
        layout.refuse_newer_format(root, str(store.location((layout.CATALOG,))))
        return root
    if not store.is_local:
        if root:
            raise UsageError(f"{place} holds a catalog that jaxa-stac did not write. Choose another prefix")
        return {} if store.children(()) else None
    if not (other := next((name for name in store.entries(()) if name not in _NOT_CONTENT), None)):
        return None
    if not root and (store.read((layout.GIT_ATTRIBUTES,)) == GIT_ATTRIBUTES or any(stored_items(store, texts))):
        return {}
    raise UsageError(f"{place} is neither empty nor a catalog that jaxa-stac wrote: it holds {other}")


@contextmanager
def opened(store: Store) -> Iterator[None]:
    """Gives the store its folders on this machine, which no other writer has meanwhile.

    Raises BlockingIOError if one has.
    """
    work = store.staged.parent
    work.parent.mkdir(parents=True, exist_ok=True)
    with _locked(work.parent, store.location(())), ExitStack() as cleanup:
        cleanup.callback(_tidy, store)
        _tidy(store)
        store.scratch.mkdir(parents=True)
        yield


def _tidy(store: Store) -> None:
    """What a stopped build staged is left for the next one, and so is its journal."""
    work = store.staged.parent
    for path in set(work.glob("*/")) - {store.staged}:
        shutil.rmtree(path, ignore_errors=True)
    for path in (store.staged, work):
        with suppress(OSError):
            path.rmdir()


@contextmanager
def _locked(folder: Path, catalog: Path | str) -> Iterator[None]:
    """The system drops the lock when its process dies, so a lock file that is left behind stops nobody."""
    lock = FileLock(folder / layout.LOCK, blocking=False)
    try:
        lock.acquire()
    except Timeout:
        cause = f"another build is writing to {catalog}, or it is being uploaded; try again when that ends"
        raise BlockingIOError(errno.EAGAIN, cause) from None
    try:
        yield
    finally:
        with suppress(OSError):
            (folder / layout.LOCK).unlink()
        lock.release()
