"""The SQLite index of a catalog. It is a cache: it lies outside the catalog, and may be deleted at any time."""

import hashlib
import logging
import os
import sqlite3
import tempfile
import threading
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from filelock import FileLock

from jaxa_stac.catalog.cache import cache_folder
from jaxa_stac.catalog.read import root_file
from jaxa_stac.delivery.walk import PathLike
from jaxa_stac.errors import UsageError
from jaxa_stac.search import tables, times
from jaxa_stac.search.refresh import refresh, stamp
from jaxa_stac.search.snapshot import Snapshot, Summary
from jaxa_stac.workers.execution import Progress

T = TypeVar("T")
_LOG = logging.getLogger(__name__)
_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
_WRITING = "PRAGMA page_size = 8192; PRAGMA synchronous = 1; PRAGMA cache_size = -65536;"
_LEAST_PAUSE_SECONDS = 2.0
_TRUSTED_ITEMS = 1000
"""In a smaller catalog, looking at every file takes no time worth saving."""
_PAUSE_PER_SWEEP_SECOND = 50


class Index:
    """Safe to share between threads. Other processes may use the same file."""

    def __init__(self, root: str, path: Path) -> None:
        self._root = root
        self._path = path
        self._lock = threading.RLock()
        self._idle: list[sqlite3.Connection] = []
        self._seen: tuple[int, int] | None = None
        self._summary: Summary | None = None
        self._last_fault = ""

    def read(self, use: Callable[[Snapshot], T]) -> T:
        """Call `use` on a current snapshot. Noticing a build costs one `stat`: it replaces the root file last."""
        if self._seen != self._state():
            with self._lock:
                if self._seen != self._state():
                    self._refresh_or_keep(trusting=True)
        inode = self._inode()
        try:
            return self._read(use)
        except (sqlite3.DatabaseError, zlib.error) as error:
            if not _is_damage(error):
                raise
        with self._lock:
            self.refresh(discard=inode == self._inode())
        return self._read(use)

    def refresh(self, progress: Progress | None = None, *, discard: bool = False, trusting: bool = False) -> None:
        """If `trusting`, a large catalog whose root file is as the index last saw it is not looked at."""
        with self._lock:
            self._path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            root_stamp, inode = stamp(self._root), self._seen and self._seen[1]
            with FileLock(f"{self._path}.lock"):
                try:
                    self._write(progress, discard=discard or not self._inode(), trusting=trusting)
                except sqlite3.DatabaseError as error:
                    raise OSError(f"The index {self._path} cannot be written: {error}") from error
                finally:
                    if discard or inode != self._inode():
                        self.close()
            self._seen = root_stamp, self._inode()

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Also notice edits that leave the root file alone, for a fiftieth of the time at most."""
        stop = threading.Event()

        def watch() -> None:
            pause = _LEAST_PAUSE_SECONDS
            while not stop.wait(pause):
                start = time.monotonic()
                self._refresh_or_keep()
                pause = max(_LEAST_PAUSE_SECONDS, _PAUSE_PER_SWEEP_SECOND * min(time.monotonic() - start, 6))

        threading.Thread(target=watch, name="watch catalog", daemon=True).start()
        try:
            yield
        finally:
            stop.set()

    def close(self) -> None:
        idle, self._idle = self._idle, []
        with suppress(IndexError):
            while True:
                idle.pop().close()

    def _refresh_or_keep(self, *, trusting: bool = False) -> None:
        with self._lock:
            root_stamp = stamp(self._root)
            try:
                self.refresh(trusting=trusting)
                self._last_fault = ""
            except (UsageError, OSError) as error:
                self._seen = root_stamp, self._inode()
                if self._last_fault != str(error):
                    _LOG.warning("Still serving the catalog as it was: %s", error)
                self._last_fault = str(error)

    def _write(self, progress: Progress | None, *, discard: bool, trusting: bool = False) -> None:
        if discard:
            for suffix in ("", "-journal", "-wal", "-shm"):
                Path(f"{self._path}{suffix}").unlink(missing_ok=True)
        try:
            with closing(sqlite3.connect(self._path, timeout=60, isolation_level=None)) as db:
                db.executescript(_WRITING + tables.SCHEMA)
                known = db.execute("SELECT root_stamp, (SELECT total(items) FROM tallies) FROM state").fetchone()
                if not (trusting and known and known[0] == stamp(self._root) and known[1] >= _TRUSTED_ITEMS):
                    refresh(db, self._root, progress)
                # Only now, since the log would have the whole of a first index written twice.
                db.execute("PRAGMA journal_mode = WAL")
                if db.total_changes:
                    db.execute("PRAGMA busy_timeout = 0")
                    db.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        except (sqlite3.DatabaseError, zlib.error) as error:
            if discard or not _is_damage(error):
                raise
            self._write(progress, discard=True)
            self.close()

    def _read(self, use: Callable[[Snapshot], T]) -> T:
        pool = self._idle
        try:
            db = pool.pop()
        except IndexError:
            db = sqlite3.connect(self._path, timeout=60, isolation_level=None, check_same_thread=False)
            db.executescript("PRAGMA query_only = ON; PRAGMA cache_size = -16384")
            db.create_function("instant", 1, times.instant_or_midnight, deterministic=True)
            db.create_function("as_text", 2, tables.as_text, deterministic=True)
        try:
            db.execute("BEGIN")
            if not (state := db.execute("SELECT generation FROM state").fetchone()):
                raise OSError(f"The index cannot be built: {self._last_fault}")
            if (summary := self._summary) is None or summary.generation != state[0]:
                summary = self._summary = Summary(db)
            return use(Snapshot(db, summary))
        finally:
            db.rollback()
            if pool is self._idle:
                pool.append(db)
            else:
                db.close()

    def _state(self) -> tuple[int, int]:
        return stamp(self._root), self._inode()

    def _inode(self) -> int:
        try:
            return self._path.stat().st_ino
        except OSError:
            return 0


@contextmanager
def open_index(catalog: PathLike, progress: Progress | None = None, *, trusting: bool = False) -> Iterator[Index]:
    """The catalog's index, built or refreshed as needed. Raises CatalogError if the catalog cannot be read."""
    root = root_file(catalog)
    name = f"search-{hashlib.sha256(os.fsencode(root)).hexdigest()[:24]}.v{tables.FORMAT}.sqlite"
    with ExitStack() as cleanup:
        folder = _writable_cache() or Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="jaxa-stac-")))
        index = cleanup.enter_context(closing(Index(root, folder / name)))
        index.refresh(progress, trusting=trusting)
        yield index


def _writable_cache() -> Path | None:
    try:
        folder = cache_folder()
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError) as error:
        _LOG.warning("The index will not be kept (%s). Set XDG_CACHE_HOME to a folder that can be written.", error)
        return None
    return folder


def _is_damage(error: Exception) -> bool:
    return isinstance(error, zlib.error) or getattr(error, "sqlite_errorcode", 0) & 0xFF in _DAMAGE
