"""What this user's earlier builds learnt. It lies apart from every catalog, and may be deleted at any time."""

import hashlib
import logging
import os
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import orjson

from jaxa_stac.catalog.cache import cache_folder
from jaxa_stac.catalog.write.store import Store

logger = logging.getLogger(__name__)

_TABLES = """
PRAGMA journal_mode = WAL;
PRAGMA synchronous = NORMAL;
CREATE TABLE IF NOT EXISTS catalogs (id INTEGER PRIMARY KEY AUTOINCREMENT, folder BLOB UNIQUE);
CREATE TABLE IF NOT EXISTS notes (catalog INTEGER, key TEXT, value BLOB, PRIMARY KEY (catalog, key));
CREATE TABLE IF NOT EXISTS origins (digest BLOB PRIMARY KEY) WITHOUT ROWID;
"""


class BuildCache:
    """Notes on one catalog. If the cache fails, it holds nothing, and the build goes on without it."""

    def __init__(self, store: Store) -> None:
        self._database: sqlite3.Connection | None = None
        self._path: Path | None = None
        self._catalog, catalog = 0, os.fsencode(store.location(()))
        with self._forgiving():
            self._path = cache_folder() / "build-1.sqlite"
            self._database = database = sqlite3.connect(self._path, timeout=30)
            database.executescript(_TABLES)
            with database:
                database.execute("INSERT OR IGNORE INTO catalogs (folder) VALUES (?)", (catalog,))
                for number, folder in database.execute("SELECT id, folder FROM catalogs").fetchall():
                    if folder == catalog:
                        self._catalog = number
                    elif not folder.startswith(b"s3://") and not os.path.lexists(folder):
                        database.execute("DELETE FROM notes WHERE catalog = ?", (number,))
                        database.execute("DELETE FROM catalogs WHERE id = ?", (number,))

    def get(self, key: str) -> Any:
        row = self._row("SELECT value FROM notes WHERE catalog = ? AND key = ?", self._catalog, key)
        with suppress(orjson.JSONDecodeError):
            return row and orjson.loads(row[0])

    def was_at(self, href: str, checksum: str) -> bool:
        """Whether a file with this checksum was ever published from here, to any catalog."""
        return bool(self._row("SELECT 1 FROM origins WHERE digest = ?", _origin(href, checksum)))

    def save(self, notes: dict[str, Any], origins: Iterable[tuple[str, str]] = ()) -> None:
        """`origins` are pairs of href and checksum."""
        rows = []
        for key, value in notes.items():
            with suppress(orjson.JSONEncodeError):  # such as a file name that is not UTF-8
                rows.append((self._catalog, key, orjson.dumps(value)))
        if database := self._database:
            with self._forgiving(), database:
                database.executemany("REPLACE INTO notes VALUES (?, ?, ?)", rows)
                database.executemany("REPLACE INTO origins VALUES (?)", ((_origin(*each),) for each in origins))

    def close(self) -> None:
        database, self._database = self._database, None
        if database:
            with suppress(sqlite3.Error):
                database.close()

    def _row(self, query: str, *values: Any) -> Any:
        if self._database:
            with self._forgiving():
                return self._database.execute(query, values).fetchone()
        return None

    @contextmanager
    def _forgiving(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError, RuntimeError) as error:
            logger.warning("Going on without the cache %s, so every product is read: %s", self._path or "", error)
            self.close()
            if self._path and getattr(error, "sqlite_errorname", "") in ("SQLITE_CORRUPT", "SQLITE_NOTADB"):
                with suppress(OSError):
                    self._path.unlink()


def _origin(href: str, checksum: str) -> bytes:
    return hashlib.sha256(os.fsencode(f"{checksum} {href}")).digest()[:16]
