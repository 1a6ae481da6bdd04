"""The tables of the index, and how a document is kept in them."""

import zlib
from typing import Any

import orjson
from isal import isal_zlib

FORMAT = 4
"""In the file's name. Raise it when the tables or their contents change."""

# Items are narrow, so that a scan of them is quick. `datetime` is the start where the Item has none.
# `tallies` names its columns as `items` does, so that a condition on those alone is counted without a scan.
SCHEMA = """
CREATE TABLE IF NOT EXISTS state (generation TEXT NOT NULL, root BLOB NOT NULL, root_stamp INTEGER NOT NULL);
CREATE TABLE IF NOT EXISTS collections (id TEXT PRIMARY KEY, document BLOB NOT NULL);
CREATE TABLE IF NOT EXISTS samples (collection TEXT PRIMARY KEY, sample BLOB NOT NULL);
CREATE TABLE IF NOT EXISTS traits (
    collection TEXT, name TEXT, kind TEXT, items INTEGER NOT NULL, PRIMARY KEY (collection, name, kind)
);
CREATE TABLE IF NOT EXISTS tallies (collection TEXT NOT NULL, status TEXT, items INTEGER NOT NULL);
CREATE TABLE IF NOT EXISTS items (
    key INTEGER PRIMARY KEY, collection TEXT NOT NULL, id TEXT NOT NULL, status TEXT,
    datetime INTEGER NOT NULL, begins INTEGER NOT NULL, ends INTEGER NOT NULL,
    start_datetime INTEGER, end_datetime INTEGER,
    west REAL, south REAL, east REAL, north REAL, is_box INTEGER, is_one_piece INTEGER, shape BLOB,
    UNIQUE (id, collection)
);
CREATE TABLE IF NOT EXISTS item_files (key INTEGER PRIMARY KEY, path BLOB NOT NULL, stamp INTEGER NOT NULL);
CREATE TABLE IF NOT EXISTS item_properties (key INTEGER PRIMARY KEY, properties TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS item_documents (key INTEGER PRIMARY KEY, document BLOB NOT NULL);
CREATE VIRTUAL TABLE IF NOT EXISTS extents USING rtree (
    key, min_x, max_x, min_y, max_y, min_day, max_day, min_collection, max_collection
);
"""
INDEXES = (
    "CREATE INDEX IF NOT EXISTS newest ON items (datetime DESC, id, collection)",
    "CREATE INDEX IF NOT EXISTS newest_in_tally ON items (collection, status, datetime DESC, id)",
)
"""Made after the first Items are in, since one sort is quicker than many insertions."""
OF_ITEMS = ("items", "item_files", "item_properties", "item_documents", "extents")
"""The tables with a row for each Item, under the same key."""
STATUS = "conformance:status"
SHALLOW_KEYS = 2
"""A path of more keys than this is in `item_documents` only."""


def collection_number(collection: str) -> int:
    """A Collection's place on the R*Tree's fourth axis, which keeps global footprints away from small ones."""
    return zlib.crc32(collection.encode()) % 8192


def pack(document: dict[str, Any], sample: bytes = b"") -> bytes:
    """The Items of a Collection are much alike, so each is compressed with a sample of them as the dictionary."""
    compressor = isal_zlib.compressobj(0, zdict=sample)
    return compressor.compress(dumps(document)) + compressor.flush()


def unpack(blob: bytes, sample: bytes = b"") -> dict[str, Any]:
    document: dict[str, Any] = orjson.loads(inflate(blob, sample))
    return document


def as_text(blob: bytes, sample: bytes) -> str:
    return inflate(blob, sample).decode()


def dumps(value: Any) -> bytes:
    try:
        return orjson.dumps(value)
    except TypeError as error:
        raise ValueError(f"it holds a value that cannot be served: {error}") from error


def inflate(blob: bytes, sample: bytes) -> bytes:
    decompressor = zlib.decompressobj(zdict=sample)
    text = decompressor.decompress(blob)
    if not decompressor.eof:
        raise zlib.error("a document is cut short")
    return text
