"""What every export reads."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from jaxa_stac.catalog.detached import detach
from jaxa_stac.catalog.read import CatalogError, read_catalog
from jaxa_stac.delivery.walk import PathLike


@dataclass
class Source:
    """One pass over a catalog. `collections` and `item_count` are complete once `items` is exhausted."""

    catalog: PathLike
    collections: dict[str, dict[str, Any]] = field(default_factory=dict)
    item_count: int = 0

    def items(self) -> Iterator[dict[str, Any]]:
        """Raises CatalogError for a file that cannot be read, and for an id that is used twice."""
        seen: dict[tuple[str, str], str] = {}
        for record in read_catalog(self.catalog):
            if record.type == "Catalog":
                continue
            document = detach(record, public=True)
            key = (document["collection"] if record.type == "Item" else "", document["id"])
            if (first := seen.setdefault(key, record.location)) != record.location:
                raise CatalogError(record.location, f"has the same id as {first}")
            if record.type == "Collection":
                self.collections[document["id"]] = document
            else:
                self.item_count += 1
                yield document
