"""Reads one file of a catalog into the facts that the rules ask about."""

import posixpath
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.checks.assets import AssetFacts, AssetReader
from jaxa_stac.catalog.checks.hosts import allows_cors
from jaxa_stac.catalog.checks.links import BadLink, LinkChecker
from jaxa_stac.catalog.checks.schemas import SchemaChecker, carried_copy, declared
from jaxa_stac.catalog.checks.shapes import (
    Box,
    Geometry,
    MalformedError,
    read_box,
    read_geometry,
    read_time,
    require_valid,
)
from jaxa_stac.catalog.read import Record
from jaxa_stac.conformance.rules import Excused, Facts
from jaxa_stac.errors import LimitError
from jaxa_stac.language.phrases import phrase
from jaxa_stac.stac.schemas import SchemaFault, own_schema

T = TypeVar("T")

Interval = tuple[datetime | None, datetime | None]


@dataclass(kw_only=True)
class StacFile(Facts):
    record: Record
    name: str
    schema_faults: list[SchemaFault] = field(default_factory=list)
    unknown_schemas: list[str] = field(default_factory=list)
    """For each schema that was not applied, why."""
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
    bad_links: list[BadLink] = field(default_factory=list)
    moved_schemas: list[tuple[str, str]] = field(default_factory=list)
    """A pointer, and the `file:` URL of a folder of schemas that is not this catalog's."""
    assets: list[AssetFacts] = field(default_factory=list)
    is_unfinished: bool = False
    lacks_cors: bool = False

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
    """Give it a catalog's records in the order of `read_catalog`, from the root on."""

    def __init__(self, root: Record, assets: AssetReader, *, fetch: bool) -> None:
        self._assets, self._links, self._schemas = assets, LinkChecker(), SchemaChecker(root, fetch=fetch)
        self._collections: dict[str, StacFile] = {}
        self._ids: dict[tuple[str, str, str], str] = {}
        self._schema_folders: set[str] = set()
        self._is_ours = layout.FORMAT_FIELD in root.document
        is_here = self._is_ours and not root.site.is_remote
        self._is_unfinished = self._is_ours and _has_journal(root)
        self.has_item_folders = is_here and not self._is_unfinished
        """Whether it is ours, here and at rest, so that each of its Item folders should be linked."""

    def read(self, record: Record, path: str) -> StacFile:
        document, above = record.document, record.collection
        facts = StacFile(record=record, name=posixpath.basename(path))
        facts.collection = self._collections.get(above.location) if above else None
        if record.parent is None:
            facts.is_unfinished = self._is_unfinished
            _ask_for_cors(facts)
        elif self._is_unfinished and record.type == "Item":
            facts.unavailable = {"extent": Excused(phrase("an unfinished build has yet to bring it up to date"))}
        facts.schema_faults, facts.unknown_schemas = self._schemas.check(record)
        if self._is_ours:
            self._find_schemas(facts)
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
        facts.bad_links += self._links.bad_links(record)
        facts.assets = self._assets.read(record)
        return facts

    def _find_schemas(self, facts: StacFile) -> None:
        record = facts.record
        for pointer, url in declared(record.document):
            if not (copy := carried_copy(record, url)):
                continue
            if own_schema(url):
                facts.bad_links += self._links.bad_schema_link(record, pointer, url, copy)
            # One move leaves every Item wrong, and is reported once.
            if url.startswith("file:") and (folder := url.rsplit("/", 3)[0]) not in self._schema_folders:
                self._schema_folders.add(folder)
                if record.site.is_remote or not _is_same(record.resolve(folder), copy.rsplit("/", 3)[0]):
                    facts.moved_schemas.append((pointer, folder))


def _is_same(path: str, other: str) -> bool:
    with suppress(OSError, ValueError):
        return path == other or Path(path).samefile(other)
    return False


def _has_journal(root: Record) -> bool:
    """A server may answer any path with a page of its own, so there the file must look like one."""
    location = "/".join((root.site.folder, *layout.JOURNAL))
    if not root.site.is_remote:
        return Path(location).exists()
    with suppress(OSError, LimitError):
        return bool(re.match(rb"(put|remove|link)/|rebase\n", root.site.read(location)))
    return False


def _ask_for_cors(facts: StacFile) -> None:
    try:
        facts.lacks_cors = not allows_cors(facts.record.site, facts.record.location)
    except OSError as error:
        facts.unavailable = {
            "cors": phrase("the server did not say whether it allows CORS: {cause}", cause=error.strerror)
        }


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
