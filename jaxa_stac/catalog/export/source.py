"""What every export reads."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from jaxa_stac.catalog.detached import detach
from jaxa_stac.catalog.instants import item_times
from jaxa_stac.catalog.read import CatalogError, read_catalog
from jaxa_stac.delivery.walk import PathLike


@dataclass
class Source:
    """One pass over a catalog. `collections` and `item_count` are complete once `items` is exhausted."""

    catalog: PathLike
    collections: dict[str, dict[str, Any]] = field(default_factory=dict)
    item_count: int = 0

    def items(self, *, located: bool = False) -> Iterator[dict[str, Any]]:
        """Raises CatalogError for a file that cannot be read, an id that is used twice, and an Item without a time.

        Args:
            located: Every Item must have a geometry and a bbox too.
        """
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
                try:
                    item_times(document["properties"])
                    if located:
                        _require_place(document)
                except ValueError as error:
                    raise CatalogError(record.location, f"cannot be exported: {error}") from error
                self.item_count += 1
                yield document


def _require_place(item: dict[str, Any]) -> None:
    import shapely

    if not item.get("geometry") or not item.get("bbox"):
        raise ValueError("this format needs a geometry and a bbox")
    if not isinstance(box := item["bbox"], list) or len(box) not in (4, 6) or {*map(type, box)} - {int, float}:
        raise ValueError("its bbox is not four or six numbers")
    if shapely.from_geojson(json.dumps(item["geometry"]), on_invalid="ignore") is None:
        raise ValueError("its geometry is not valid GeoJSON")
