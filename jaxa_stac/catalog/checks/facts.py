"""Reads one file of a catalog into the facts that the rules ask about."""

import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.checks.assets import AssetFacts, AssetReader
from jaxa_stac.catalog.checks.shapes import (
    Box,
    Geometry,
    MalformedError,
    read_box,
    read_geometry,
    read_time,
    require_valid,
)
from jaxa_stac.catalog.read import Record, is_url
from jaxa_stac.conformance.rules import Facts
from jaxa_stac.stac import schemas
from jaxa_stac.stac.schemas import SchemaFault, UnknownSchemaError

T = TypeVar("T")

Interval = tuple[datetime | None, datetime | None]
_STRUCTURAL = ("root", "parent", "collection", "child", "item")


@dataclass(kw_only=True)
class StacFile(Facts):
    record: Record
    name: str
    schema_faults: list[SchemaFault] = field(default_factory=list)
    unknown_schemas: list[str] = field(default_factory=list)
    malformed: dict[str, list[MalformedError]] = field(default_factory=dict)
    """By subject: `bbox`, `geometry` or `time`. What a schema has reported is left out."""
    boxes: list[Box] = field(default_factory=list)
    """An Item's bbox, or those of a Collection's extent. Empty if any is malformed."""
    geometry: Geometry | None = None
    instant: datetime | None = None
    intervals: dict[str, Interval] = field(default_factory=dict)
    """By the pointer to their start."""
    collection: "StacFile | None" = None
    namesake: str | None = None
    """An earlier file with this id."""
    broken_links: list[tuple[str, str, str]] = field(default_factory=list)
    """Pointer, rel and href."""
    assets: list[AssetFacts] = field(default_factory=list)
    is_unfinished: bool = False

    def has_schema_fault(self, pointer: str) -> bool:
        return any(f"{fault.field}/".startswith(f"{pointer}/") for fault in self.schema_faults)

    def attempt(self, subject: str, read: Callable[[Any, str], T], value: Any, pointer: str) -> T | None:
        try:
            return read(value, pointer)
        except MalformedError as error:
            if not self.has_schema_fault(pointer):
                self.malformed.setdefault(subject, []).append(error)
            return None


class FactReader:
    """Give it a catalog's records in the order of `read_catalog`."""

    def __init__(self, assets: AssetReader) -> None:
        self._assets = assets
        self._collections: dict[str, StacFile] = {}
        self._ids: dict[tuple[str, str, str], str] = {}
        self._is_ours = False
        self._carried: dict[str, bytes | None] = {}

    def read(self, record: Record, path: str) -> StacFile:
        document, above = record.document, record.collection
        facts = StacFile(record=record, name=os.path.basename(path))  # noqa: PTH119
        facts.collection = self._collections.get(above.location) if above else None
        if record.parent is None:
            self._is_ours = layout.FORMAT_FIELD in document
            facts.is_unfinished = self._is_ours and Path(record.site.folder, layout.JOURNAL).exists()
        self._check_schemas(facts)
        if record.type == "Item":
            _read_item(facts)
        elif record.type == "Collection":
            _read_extent(facts)
            self._collections[record.location] = facts
        if record.type != "Catalog" and isinstance(own_id := document.get("id"), str):
            scope = (
                str(document.get("collection") or (above and above.document.get("id"))) if record.type == "Item" else ""
            )
            first = self._ids.setdefault((record.type, scope, own_id), path)
            facts.namesake = None if first == path else first
        facts.broken_links += _broken_links(record)
        facts.assets = list(self._assets.read(record))
        return facts

    def _check_schemas(self, facts: StacFile) -> None:
        document = facts.record.document
        version, extensions = document.get("stac_version"), document.get("stac_extensions")
        # Without a version, the newest schema is the one to say so.
        core = schemas.core_schema_url(document["type"], version if isinstance(version, str) else "1.1.0")
        faults: dict[str, SchemaFault] = {}
        for index, url in enumerate([core, *(extensions if isinstance(extensions, list) else ())], -1):
            if not isinstance(url, str):
                continue
            try:
                for fault in self._faults(facts.record, url):
                    # A bad value is one cause, however many schemas mind. An object may lack several members.
                    faults.setdefault(fault.field + fault.message * fault.is_of_object, fault)
            except UnknownSchemaError:
                facts.unknown_schemas.append(url)
            if self._is_ours and schemas.own_schema(url) and self._carried_copy(facts.record, url) is None:
                facts.broken_links.append((f"/stac_extensions/{index}", "schema", url))
        facts.schema_faults = list(faults.values())

    def _faults(self, record: Record, url: str) -> list[SchemaFault]:
        try:
            return list(schemas.schema_faults(record.document, url))
        except UnknownSchemaError:
            return list(schemas.schema_faults(record.document, url, self._carried_copy(record, url)))

    def _carried_copy(self, record: Record, url: str) -> bytes | None:
        """A schema that lies in the catalog, wherever that has moved."""
        name = schemas.carried_name(url)
        path = f"{record.site.folder}/{layout.SCHEMAS}/{name}" if name else record.resolve(url.removesuffix("#"))
        if path not in self._carried:
            self._carried[path] = None
            with suppress(OSError, ValueError):
                self._carried[path] = Path(path).read_bytes() if Path(path).is_file() else None
        return self._carried[path]


def _read_item(facts: StacFile) -> None:
    document = facts.record.document
    if "bbox" in document and (box := facts.attempt("bbox", read_box, document["bbox"], "/bbox")):
        facts.boxes = [box]

    def read_footprint(value: Any, pointer: str) -> Geometry:
        geometry = read_geometry(value, pointer)
        for box in facts.boxes:
            if box.west > box.east and any(part.west <= box.east and part.east >= box.west for part in geometry.parts):
                raise MalformedError(pointer, "The bbox crosses 180°, and the geometry is not split there.")
        require_valid(geometry)
        return geometry

    if document.get("geometry") is not None:
        facts.geometry = facts.attempt("geometry", read_footprint, document["geometry"], "/geometry")
    if isinstance(properties := document.get("properties"), dict):
        keys = ("start_datetime", "datetime", "end_datetime")
        start, facts.instant, end = (
            facts.attempt("time", read_time, properties.get(key), f"/properties/{key}") for key in keys
        )
        facts.intervals = {"/properties/start_datetime": (start, end)}


def _read_extent(facts: StacFile) -> None:
    def listed(kind: str, member: str) -> Iterator[tuple[str, Any]]:
        with suppress(KeyError, TypeError):  # the schema's to report
            for index, value in enumerate(facts.record.document["extent"][kind][member]):
                yield f"/extent/{kind}/{member}/{index}", value

    boxes = [facts.attempt("bbox", read_box, value, pointer) for pointer, value in listed("spatial", "bbox")]
    facts.boxes = [box for box in boxes if box] if all(boxes) else []
    for pointer, value in listed("temporal", "interval"):
        if isinstance(value, list) and len(value) == 2:
            start, end = (facts.attempt("time", read_time, each, f"{pointer}/{at}") for at, each in enumerate(value))
            facts.intervals[f"{pointer}/0"] = start, end


def _broken_links(record: Record) -> Iterator[tuple[str, str, str]]:
    for link in record.links():
        href, is_structural = link["href"], link["rel"] in _STRUCTURAL
        if is_url(href) and not is_structural and not href.startswith("file:"):
            continue
        exists = os.path.isfile if is_structural else os.path.exists
        target = record.resolve(href, is_structural=True)
        if is_url(target) or exists(target):
            continue
        if is_structural or not exists(record.resolve(href.partition("#")[0].partition("?")[0] or ".")):
            yield f"/links/{record.document['links'].index(link)}/href", link["rel"], href
