"""The tables of the index, and how an Item is kept in them."""

import sqlite3
import zlib
from functools import lru_cache
from typing import Any

import orjson
import shapely
from isal import isal_zlib

from jaxa_stac.catalog.instants import item_times
from jaxa_stac.search import times
from jaxa_stac.search.shapes import from_geojson, is_box

FORMAT = 2
"""In the file's name. Raise it when the tables or their contents change."""

# Items are narrow, so that a scan of them is quick. `datetime` is the start where the Item has none.
SCHEMA = """
CREATE TABLE IF NOT EXISTS state (generation TEXT NOT NULL, root BLOB NOT NULL);
CREATE TABLE IF NOT EXISTS collections (id TEXT PRIMARY KEY, document BLOB NOT NULL);
CREATE TABLE IF NOT EXISTS traits (
    collection TEXT, name TEXT, kind TEXT, items INTEGER NOT NULL, PRIMARY KEY (collection, name, kind)
);
CREATE TABLE IF NOT EXISTS items (
    key INTEGER PRIMARY KEY, collection TEXT NOT NULL, id TEXT NOT NULL,
    datetime INTEGER NOT NULL, begins INTEGER NOT NULL, ends INTEGER NOT NULL,
    start_datetime INTEGER, end_datetime INTEGER,
    west REAL, south REAL, east REAL, north REAL, is_box INTEGER, shape BLOB,
    UNIQUE (id, collection)
);
CREATE INDEX IF NOT EXISTS newest ON items (datetime DESC, id, collection);
CREATE INDEX IF NOT EXISTS newest_in_collection ON items (collection, datetime DESC, id);
CREATE TABLE IF NOT EXISTS item_files (key INTEGER PRIMARY KEY, path BLOB NOT NULL, stamp TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS item_properties (key INTEGER PRIMARY KEY, properties TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS item_documents (key INTEGER PRIMARY KEY, document BLOB NOT NULL);
CREATE VIRTUAL TABLE IF NOT EXISTS extents USING rtree (
    key, min_x, max_x, min_y, max_y, min_day, max_day, min_collection, max_collection
);
"""
SHALLOW_KEYS = 2
"""A path of more keys than this is in `item_documents` only."""
_BY_KEY = ("items", "item_files", "item_properties", "item_documents", "extents")
_NOWHERE = (1000.0,) * 4
# An R*Tree sorts boxes by their volume, so none may be flat.
_THICKNESS = 1e-3


def collection_number(collection: str) -> int:
    """A Collection's place on the R*Tree's fourth axis, which keeps global footprints away from small ones."""
    return zlib.crc32(collection.encode()) % 8192


def unpack(blob: bytes) -> dict[str, Any]:
    document: dict[str, Any] = orjson.loads(zlib.decompress(blob))
    return document


def as_text(blob: bytes) -> str:
    return zlib.decompress(blob).decode()


def pack(document: dict[str, Any]) -> bytes:
    return isal_zlib.compress(dumps(document), 1)


def dumps(value: Any) -> bytes:
    try:
        return orjson.dumps(value)
    except TypeError as error:
        raise ValueError(f"it holds a value that cannot be served: {error}") from error


def insert_item(db: sqlite3.Connection, item: dict[str, Any], path: bytes, stamp: str) -> None:
    """Raises ValueError for an Item without a usable time or geometry, and IntegrityError for a second of its id."""
    when = item_times(item["properties"])
    bounds, box, wkb = _footprint(dumps(item.get("geometry")))
    row = (item["collection"], item["id"], *when, *(bounds or (None,) * 4), box, wkb)
    key = db.execute("INSERT INTO items VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", row).lastrowid
    db.execute("INSERT INTO item_files VALUES (?, ?, ?)", (key, path, stamp))
    db.execute("INSERT INTO item_properties VALUES (?, ?)", (key, dumps(_shallow(item["properties"])).decode()))
    db.execute("INSERT INTO item_documents VALUES (?, ?)", (key, pack(item)))
    west, south, east, north = bounds or _NOWHERE
    place = collection_number(item["collection"])
    spans = ((west, east), (south, north), (when.begins / times.DAY, when.ends / times.DAY), (place, place + 0.5))
    extent = [edge for low, high in spans for edge in (low, high + _THICKNESS)]
    db.execute("INSERT INTO extents VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", (key, *extent))


def delete_item(db: sqlite3.Connection, key: int) -> dict[str, Any]:
    item = unpack(db.execute("SELECT document FROM item_documents WHERE key = ?", (key,)).fetchone()[0])
    for table in _BY_KEY:
        db.execute(f"DELETE FROM {table} WHERE key = ?", (key,))
    return item


def _shallow(properties: dict[str, Any]) -> dict[str, Any]:
    """Objects inside objects, such as a datacube's variables, are most of the bytes that a filter would parse."""
    return {
        name: {key: {} if type(inner) is dict else inner for key, inner in value.items()}
        if type(value) is dict
        else value
        for name, value in properties.items()
    }


@lru_cache(maxsize=16)
def _footprint(geojson: bytes) -> tuple[tuple[float, ...] | None, bool | None, bytes | None]:
    if geojson == b"null" or (shape := from_geojson(orjson.Fragment(geojson))).is_empty:
        return None, None, None
    if not shape.is_valid:
        shape = shapely.make_valid(shape)
    return shape.bounds, is_box(shape), shape.wkb
