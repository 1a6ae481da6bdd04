"""Brings the index level with the catalog. Of the Items, only those whose files have changed are read."""

import os
import secrets
import sqlite3
from collections import Counter, defaultdict
from collections.abc import Callable
from typing import Any

from jaxa_stac.catalog.detached import detach
from jaxa_stac.catalog.layout import refuse_newer_format
from jaxa_stac.catalog.queryables import Trait, traits
from jaxa_stac.catalog.read import CatalogError, Record, read_record, unseen_children
from jaxa_stac.search import tables

Progress = Callable[[int, int], None]


def stamp(path: str) -> str:
    """Changes whenever the file may have. Empty if it is not there."""
    try:
        status = os.stat(path)  # noqa: PTH116
    except (OSError, ValueError):
        return ""
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} {status.st_ino}"


def refresh(db: sqlite3.Connection, root_file: str, progress: Progress | None = None) -> None:
    """All or nothing. Raises CatalogError for the first file that cannot be indexed."""
    root = read_record(root_file, None)
    refuse_newer_format(root.document, root.location)
    collections, parents = _walk(root)
    about = tables.pack({key: root.document.get(key) for key in ("id", "title", "description")})
    # An Item is indexed with the Collection above it, so that is a part of its stamp.
    stamps = {path: f"{stamp(path)} {collection}" for path, (_, collection) in parents.items()}
    db.execute("BEGIN IMMEDIATE")
    with db:
        stale = []
        for key, path, known in db.execute("SELECT key, path, stamp FROM item_files"):
            if stamps.get(os.fsdecode(path)) == known:
                del stamps[os.fsdecode(path)]
            else:
                stale.append(key)
        same_root = db.execute("SELECT root FROM state").fetchone() == (about,)
        if not stale and not stamps and same_root and dict(db.execute("SELECT * FROM collections")) == collections:
            return
        counts: dict[str, Counter[Trait]] = defaultdict(Counter)
        for key in stale:
            item = tables.delete_item(db, key)
            counts[item["collection"]].subtract(traits(item))
        for done, (path, current) in enumerate(stamps.items(), 1):
            item = _insert(db, read_record(path, parents[path][0]), current)
            counts[item["collection"]].update(traits(item))
            if progress:
                progress(done, len(stamps))
        _count_traits(db, counts)
        db.execute("DELETE FROM collections")
        db.executemany("INSERT INTO collections VALUES (?, ?)", collections.items())
        db.execute("DELETE FROM state")
        db.execute("INSERT INTO state VALUES (?, ?)", (secrets.token_hex(8), about))


def _walk(root: Record) -> tuple[dict[str, bytes], dict[str, tuple[Record, object]]]:
    """The Collections by id, and for each Item's path the record that links to it and what marks its Collection."""
    if root.type == "Item":
        raise CatalogError(root.location, "is an Item, not a Catalog or a Collection")
    collections: dict[str, bytes] = {}
    parents: dict[str, tuple[Record, object]] = {}
    pending, seen = [root], {root.location}
    while pending:
        record = pending.pop()
        if record.type == "Collection":
            _add_collection(collections, record)
        above = record if record.type == "Collection" else record.collection
        parent = (record, above and ascii((above.document["id"], above.location)))
        for rel, target in unseen_children(record, seen):
            if rel == "child" and (child := read_record(target, record)).type != "Item":
                pending.append(child)
            else:
                parents[target] = parent
        record.document["links"] = []  # the parents stay in memory, and these are nearly all of their weight
    return collections, parents


def _add_collection(collections: dict[str, bytes], record: Record) -> None:
    collection = detach(record)
    if collection["id"] in collections:
        raise CatalogError(record.location, f"is a second Collection with the id {collection['id']}")
    try:
        collections[collection["id"]] = tables.pack(collection)
    except ValueError as error:
        raise CatalogError(record.location, f"cannot be indexed: {error}") from error


def _insert(db: sqlite3.Connection, record: Record, current: str) -> dict[str, Any]:
    if record.type != "Item":
        raise CatalogError(record.location, "is not an Item", record.parent)
    item = detach(record)
    try:
        tables.insert_item(db, item, os.fsencode(record.location), current)
    except ValueError as error:
        raise CatalogError(record.location, f"cannot be indexed: {error}") from error
    except sqlite3.IntegrityError as error:
        find = "SELECT path FROM items JOIN item_files USING (key) WHERE id = ? AND collection = ?"
        (other,) = db.execute(find, (item["id"], item["collection"])).fetchone()
        raise CatalogError(record.location, f"has the same id as {os.fsdecode(other)}") from error
    return item


def _count_traits(db: sqlite3.Connection, counts: dict[str, Counter[Trait]]) -> None:
    db.executemany(
        "INSERT INTO traits VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE SET items = items + excluded.items",
        [(collection, *trait, count) for collection, counter in counts.items() for trait, count in counter.items()],
    )
    db.execute("DELETE FROM traits WHERE items = 0")
