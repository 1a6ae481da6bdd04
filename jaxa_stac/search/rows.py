"""Reads a batch of Items into rows of the index. It needs no database, so workers can do it."""

import os
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import orjson
import shapely

from jaxa_stac.catalog.detached import detach
from jaxa_stac.catalog.instants import item_times
from jaxa_stac.catalog.queryables import Trait, traits
from jaxa_stac.catalog.read import CatalogError, Record, read_record
from jaxa_stac.search import tables, times
from jaxa_stac.search.shapes import from_geojson, is_box

_NOWHERE = (1000.0,) * 4
# An R*Tree sorts boxes by their volume, so none may be flat.
_THICKNESS = 1e-3


class ItemFile(NamedTuple):
    path: str
    stamp: int
    parent: Record


@dataclass(frozen=True)
class Batch:
    files: Sequence[ItemFile]
    first_key: int
    samples: Mapping[str, bytes]
    """For `tables.pack`, by Collection."""


class Profile(NamedTuple):
    """What the tables `tallies` and `traits` count of an Item."""

    collection: str
    status: str | None
    traits: frozenset[Trait]

    @classmethod
    def of(cls, item: dict[str, Any]) -> "Profile":
        status = item["properties"].get(tables.STATUS)
        return cls(item["collection"], status if isinstance(status, str) else None, traits(item))


@dataclass(frozen=True)
class Rows:
    by_table: dict[str, list[tuple[Any, ...]]] = field(default_factory=lambda: {name: [] for name in tables.OF_ITEMS})
    profiles: Counter[Profile] = field(default_factory=Counter)


def read_item(file: ItemFile) -> dict[str, Any]:
    record = read_record(file.path, file.parent)
    if record.type != "Item":
        raise CatalogError(record.location, "is not an Item", record.parent)
    return detach(record)


@contextmanager
def indexing(path: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise CatalogError(path, f"cannot be indexed: {error}") from error


def read_batch(batch: Batch) -> Rows:
    """Raises CatalogError for a file that is no Item, or has no usable time or geometry."""
    rows, heads, geometries = Rows(), [], dict[bytes, str]()
    items, files, properties, documents, extents = rows.by_table.values()
    for key, file in enumerate(batch.files, batch.first_key):
        item = read_item(file)
        with indexing(file.path):
            when = item_times(item["properties"])
            documents.append((key, tables.pack(item, batch.samples[item["collection"]])))
        files.append((key, os.fsencode(file.path), file.stamp))
        profile, geometry = Profile.of(item), orjson.dumps(item.get("geometry"))
        properties.append((key, orjson.dumps(_shallow(item["properties"], profile.traits)).decode()))
        rows.profiles[profile] += 1
        geometries.setdefault(geometry, file.path)  # global products share one
        heads.append((key, profile, item["id"], when, geometry))

    footprints = dict(zip(geometries, _footprints(geometries), strict=True))
    for key, (collection, status, _), name, when, geometry in heads:
        footprint = footprints[geometry]
        items.append((key, collection, name, status, *when, *(footprint or (None,) * 7)))
        west, south, east, north = footprint[:4] if footprint else _NOWHERE
        place = tables.collection_number(collection)
        days = when.begins / times.DAY, when.ends / times.DAY + _THICKNESS
        extents.append((key, west, east + _THICKNESS, south, north + _THICKNESS, *days, place, place + 0.5))
    return rows


def _shallow(properties: dict[str, Any], found: frozenset[Trait]) -> dict[str, Any]:
    """Objects inside objects, such as a datacube's variables, are most of the bytes that a filter would parse."""
    return properties | {
        name: {key: {} if type(inner) is dict else inner for key, inner in properties[name].items()}
        for name in _objects(found)
    }


@lru_cache(maxsize=256)
def _objects(found: frozenset[Trait]) -> list[str]:
    return [name for name, kind in found if kind == "object"]


def _footprints(paths: dict[bytes, str]) -> list[tuple[Any, ...] | None]:
    """For each GeoJSON geometry, the last columns of `items`. None for one that is null or empty."""
    shapes = shapely.force_2d(shapely.from_geojson(np.array(list(paths), object), on_invalid="ignore"))
    for (geojson, path), is_unread in zip(paths.items(), shapely.is_missing(shapes), strict=True):
        if is_unread and geojson != b"null":
            with indexing(path):
                from_geojson(orjson.Fragment(geojson))  # for its message
    invalid = ~shapely.is_valid(shapes)
    shapes[invalid] = shapely.make_valid(shapes[invalid])
    is_one_piece = shapely.get_type_id(shapes) <= shapely.GeometryType.POLYGON
    columns = (*shapely.bounds(shapes).T, is_box(shapes), is_one_piece, shapely.to_wkb(shapes))
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return [row if count else None for row, count in zip(rows, shapely.get_num_coordinates(shapes), strict=True)]
