"""The index at one moment: a refresh in the meantime does not show."""

import sqlite3
from collections import defaultdict
from dataclasses import dataclass
from typing import Any, NamedTuple

from jaxa_stac.catalog.queryables import Trait, kinds_by_name
from jaxa_stac.search import tables


class Match(NamedTuple):
    """What is known of the Items that match a search before any is put in order."""

    total: int
    keys: str | None
    """As JSON, if they are few."""
    tallies: list[tuple[str, str | None]]
    """The pairs of Collection and status that they lie in, if it pays to look in each by itself."""
    earliest: int
    latest: int
    """No `datetime` of theirs is outside these."""


class Summary:
    """What is small enough to keep in memory until the catalog changes."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self.generation, root = db.execute("SELECT generation, root FROM state").fetchone()
        self.root = tables.unpack(root)
        self.collections: dict[str, bytes] = dict(db.execute("SELECT id, document FROM collections ORDER BY id"))
        self.samples: dict[str, bytes] = dict(db.execute("SELECT * FROM samples"))
        self.traits: dict[str, set[Trait]] = defaultdict(set)
        for collection, name, kind in db.execute("SELECT collection, name, kind FROM traits"):
            self.traits[collection].add((name, kind))
        self.all_traits = set[Trait]().union(*self.traits.values())
        self.kinds = kinds_by_name(self.all_traits)
        self.matches: dict[bytes, Match] = {}
        """What recent searches matched, so that their later pages need not count again."""


@dataclass(frozen=True)
class Snapshot:
    db: sqlite3.Connection
    summary: Summary

    def collection(self, collection_id: str) -> dict[str, Any] | None:
        blob = self.summary.collections.get(collection_id)
        return tables.unpack(blob) if blob else None

    def item(self, collection_id: str, item_id: str) -> dict[str, Any] | None:
        find = "SELECT document FROM items JOIN item_documents USING (key) WHERE id = ? AND collection = ?"
        row = self.db.execute(find, (item_id, collection_id)).fetchone()
        return tables.unpack(row[0], self.summary.samples[collection_id]) if row else None

    def documents(self, keys: list[int]) -> list[bytes]:
        """The JSON of these Items, in their order."""
        find = """
            SELECT document, collection FROM json_each(?) AS wanted
            CROSS JOIN items ON items.key = value CROSS JOIN item_documents ON item_documents.key = value
            ORDER BY wanted.key
        """
        return [tables.inflate(blob, self.summary.samples[name]) for blob, name in self.db.execute(find, (str(keys),))]

    def item_count(self) -> int:
        return int(self.db.execute("SELECT total(items) FROM tallies").fetchone()[0])
