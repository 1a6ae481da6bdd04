"""Brings the index level with the catalog. Of the Items, only those whose files have changed are read."""

import os
import secrets
import sqlite3
import zlib
from collections import Counter
from collections.abc import Generator, Mapping
from contextlib import closing

from jaxa_stac.catalog.detached import detach
from jaxa_stac.catalog.layout import refuse_newer_format
from jaxa_stac.catalog.read import CatalogError, Record, read_record, unseen_children
from jaxa_stac.search import tables
from jaxa_stac.search.rows import Batch, ItemFile, Profile, Rows, indexing, read_batch, read_item
from jaxa_stac.workers.execution import Execution, Progress, available_cores
from jaxa_stac.workers.run import Job, run_job
from jaxa_stac.workers.watch import Watch

_BATCH_ITEMS = 500
_BATCHES_WORTH_WORKERS = 8
_MOST_WORKERS = 4
"""More would only wait for the one process that writes."""


def stamp(path: str) -> int:
    """Changes whenever the file may have. 0 if it is not there."""
    try:
        status = os.stat(path)  # noqa: PTH116
    except (OSError, ValueError):
        return 0
    # Unlike that of a text, the hash of integers is the same in every process.
    return hash((status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino))


def refresh(db: sqlite3.Connection, root_file: str, progress: Progress | None = None) -> None:
    """All or nothing. Raises CatalogError for the first file that cannot be indexed."""
    root_stamp, root = stamp(root_file), read_record(root_file, None)
    refuse_newer_format(root.document, root.location)
    collections, files = _walk(root)
    about = tables.pack({key: root.document.get(key) for key in ("id", "title", "description")})
    db.execute("BEGIN IMMEDIATE")
    with db:
        stale = []
        for key, path, known in db.execute("SELECT key, path, stamp FROM item_files"):
            if (file := files.get(os.fsdecode(path))) and file.stamp == known:
                del files[file.path]
            else:
                stale.append(key)
        same_root = db.execute("SELECT root FROM state").fetchone() == (about,)
        if not stale and not files and same_root and dict(db.execute("SELECT * FROM collections")) == collections:
            db.execute("UPDATE state SET root_stamp = :stamp WHERE root_stamp <> :stamp", {"stamp": root_stamp})
            return
        samples = dict(db.execute("SELECT * FROM samples"))
        change = Counter[Profile]()
        change.subtract(_delete(db, key, samples) for key in stale)
        change.update(_insert(db, list(files.values()), samples, progress))
        _count(db, change)
        for statement in (*tables.INDEXES, "DELETE FROM collections", "DELETE FROM state"):
            db.execute(statement)
        db.executemany("INSERT INTO collections VALUES (?, ?)", collections.items())
        db.execute("INSERT INTO state VALUES (?, ?, ?)", (secrets.token_hex(8), about, root_stamp))


def _walk(root: Record) -> tuple[dict[str, bytes], dict[str, ItemFile]]:
    """The Collections by id, and the Items by path."""
    if root.type == "Item":
        raise CatalogError(root.location, "is an Item, not a Catalog or a Collection")
    collections: dict[str, bytes] = {}
    files: dict[str, ItemFile] = {}
    pending, seen = [root], {root.location}
    while pending:
        record = pending.pop()
        if record.type == "Collection":
            _add_collection(collections, record)
        above = record if record.type == "Collection" else record.collection
        # An Item is indexed with the Collection above it, so that is a part of its stamp.
        mark = zlib.crc32(ascii(above and (above.document["id"], above.location)).encode())
        for rel, target in unseen_children(record, seen):
            if rel == "child" and (child := read_record(target, record)).type != "Item":
                pending.append(child)
            else:
                files[target] = ItemFile(target, stamp(target) ^ mark, record)
        record.document["links"] = []  # the parents stay in memory, and these are nearly all of their weight
    return collections, files


def _add_collection(collections: dict[str, bytes], record: Record) -> None:
    collection = detach(record)
    if collection["id"] in collections:
        raise CatalogError(record.location, f"is a second Collection with the id {collection['id']}")
    with indexing(record.location):
        collections[collection["id"]] = tables.pack(collection)


def _delete(db: sqlite3.Connection, key: int, samples: Mapping[str, bytes]) -> Profile:
    find = "SELECT collection, document FROM items JOIN item_documents USING (key) WHERE key = ?"
    collection, document = db.execute(find, (key,)).fetchone()
    for table in tables.OF_ITEMS:
        db.execute(f"DELETE FROM {table} WHERE key = ?", (key,))
    return Profile.of(tables.unpack(document, samples[collection]))


def _insert(
    db: sqlite3.Connection, files: list[ItemFile], samples: dict[str, bytes], progress: Progress | None
) -> Counter[Profile]:
    (first_key,) = db.execute("SELECT coalesce(max(key), 0) + 1 FROM items").fetchone()
    batches = []
    for start in range(0, len(files), _BATCH_ITEMS):
        own = files[start : start + _BATCH_ITEMS]
        one_of_each_parent = {file.parent.location: file for file in own}.values()
        batches.append(Batch(own, first_key + start, dict(_sample(db, file, samples) for file in one_of_each_parent)))
    profiles = Counter[Profile]()
    with closing(_read(batches)) as results:
        for batch, rows in results:
            _write(db, batch, rows)
            profiles += rows.profiles
            if progress:
                progress(batch.first_key - first_key + len(batch.files), len(files))
    return profiles


def _sample(db: sqlite3.Connection, file: ItemFile, samples: dict[str, bytes]) -> tuple[str, bytes]:
    """The file's Collection and its sample, which is this Item if it has none yet."""
    above = file.parent if file.parent.type == "Collection" else file.parent.collection
    if (name := above.document["id"] if above else "") not in samples:
        item = read_item(file)
        with indexing(file.path):
            samples[name] = tables.dumps(item)
        db.execute("INSERT INTO samples VALUES (?, ?)", (name, samples[name]))
    return name, samples[name]


def _read(batches: list[Batch]) -> Generator[tuple[Batch, Rows], None, None]:
    workers = min(available_cores(), _MOST_WORKERS)
    if workers == 1 or len(batches) < _BATCHES_WORTH_WORKERS:
        yield from zip(batches, map(read_batch, batches), strict=True)
        return
    job = Job(_read_in_worker, lost=lambda *_: None, seconds=lambda _: 0)
    with closing(run_job(job, batches, Execution(workers))) as results:
        for batch, rows in results:
            yield batch, rows or read_batch(batch)


def _read_in_worker(batch: Batch, _: Watch) -> Rows | None:
    """None leaves the batch to the parent, which then raises the error itself."""
    try:
        return read_batch(batch)
    except CatalogError:
        return None


def _write(db: sqlite3.Connection, batch: Batch, rows: Rows) -> None:
    try:
        for table, values in rows.by_table.items():
            db.executemany(f"INSERT INTO {table} VALUES ({', '.join('?' * len(values[0]))})", values)
    except sqlite3.IntegrityError as error:
        # The rows before the refused one are in `items`, and none of the batch is in `item_files`.
        refused = db.execute("SELECT count(*) FROM items WHERE key >= ?", (batch.first_key,)).fetchone()[0]
        db.executemany("INSERT INTO item_files VALUES (?, ?, ?)", rows.by_table["item_files"])
        find = "SELECT path FROM items JOIN item_files USING (key) WHERE collection = ? AND id = ?"
        (other,) = db.execute(find, rows.by_table["items"][refused][1:3]).fetchone()
        raise CatalogError(batch.files[refused].path, f"has the same id as {os.fsdecode(other)}") from error


def _count(db: sqlite3.Connection, change: Counter[Profile]) -> None:
    tallies = Counter(
        {(collection, status): count for collection, status, count in db.execute("SELECT * FROM tallies")}
    )
    for (collection, status, traits), count in change.items():
        tallies[collection, status] += count
        db.executemany(
            "INSERT INTO traits VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE SET items = items + excluded.items",
            [(collection, *trait, count) for trait in traits],
        )
    db.execute("DELETE FROM traits WHERE items = 0")
    db.execute("DELETE FROM tallies")
    db.executemany("INSERT INTO tallies VALUES (?, ?, ?)", [(*key, count) for key, count in (+tallies).items()])
