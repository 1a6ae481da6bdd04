"""The rules about catalogs. `check` runs them on each file."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from jaxa_stac.conformance.delivery_rules import DUPLICATE_ID
from jaxa_stac.conformance.rules import ERROR, WARNING, Mismatch, Rule, RuleSet

if TYPE_CHECKING:
    from jaxa_stac.catalog.checks.assets import AssetFacts
    from jaxa_stac.catalog.checks.facts import StacFile

_LONGEST_MESSAGE = 300

FILE_RULES: RuleSet[StacFile] = RuleSet()
rule = FILE_RULES.rule


@rule("catalog.schema", ERROR)
def schemas_hold(file: StacFile) -> Iterator[Mismatch]:
    """A file is valid against its STAC schema and those of its extensions.

    A schema that is not installed, in the catalog or downloaded is not checked, which makes the run incomplete.
    """
    for fault in file.schema_faults:
        # The message quotes the value, which may be the whole file, and says what is wrong at its end.
        message = fault.message if len(fault.message) < _LONGEST_MESSAGE else f"…{fault.message[-_LONGEST_MESSAGE:]}"
        yield Mismatch(file.name, fault.field, message=f"{message} ({fault.schema})")


@rule("catalog.time", ERROR)
def times_are_in_order(file: StacFile) -> Iterator[Mismatch]:
    """Times are RFC 3339, a start is not after its end, and an Item's datetime lies between them."""
    yield from _malformed(file, "time")
    for pointer, (start, end) in file.intervals.items():
        if start and end and start > end:
            yield Mismatch(
                file.name, pointer, f"at most {end.isoformat()}", start.isoformat(), "The start is after the end."
            )
        elif file.instant and not (start or file.instant) <= file.instant <= (end or file.instant):
            yield Mismatch(file.name, "/properties/datetime", message="The datetime is outside the start and end.")


@rule("catalog.geometry", ERROR)
def geometry_is_sound(file: StacFile) -> Iterator[Mismatch]:
    """A geometry is on Earth and split at 180°, and its rings are closed and do not cross."""
    yield from _malformed(file, "geometry")


@rule("catalog.winding", WARNING)
def rings_follow_right_hand(file: StacFile) -> Iterator[Mismatch]:
    """Outer rings run counter-clockwise and holes clockwise, as RFC 7946 asks.

    Its section 3.1.6 tells parsers not to reject the other direction, but software that works on a sphere takes it
    to mean the rest of the Earth.
    """
    for ring in file.geometry.rings if file.geometry else ():
        if ring.is_clockwise != ring.is_hole:
            yield Mismatch(file.name, ring.pointer)


@rule("catalog.bbox", ERROR)
def bbox_holds_geometry(file: StacFile) -> Iterator[Mismatch]:
    """A bbox is on Earth, and holds its Item's geometry."""
    yield from _malformed(file, "bbox")
    if file.geometry and file.boxes and not _bbox_holds_geometry(file):
        box = file.boxes[0]
        yield Mismatch(file.name, "/bbox", file.geometry.bounds(box), box, "The bbox does not hold the geometry.")


@rule("catalog.bbox-loose", WARNING)
def bbox_is_tight(file: StacFile) -> Iterator[Mismatch]:
    """An Item's bbox is no larger than its geometry."""
    if file.geometry and file.boxes and _bbox_holds_geometry(file):
        box = file.boxes[0]
        if not (bounds := file.geometry.bounds(box)).holds(box):
            yield Mismatch(file.name, "/bbox", bounds, box)


@rule("catalog.extent", ERROR, needs=["extent"])
def item_is_in_extent(file: StacFile) -> Iterator[Mismatch]:
    """An Item lies within its Collection's extent, in space and in time."""
    if file.record.type != "Item" or not (collection := file.collection):
        return
    is_placed = file.boxes and (not file.geometry or _bbox_holds_geometry(file))
    if is_placed and collection.boxes:
        box = file.geometry.bounds(file.boxes[0]) if file.geometry else file.boxes[0]
        if not any(extent.holds(box) for extent in collection.boxes):
            yield Mismatch(file.name, "/bbox", f"within {collection.boxes[0]}", box)
    times = [time for interval in file.intervals.values() for time in (*interval, file.instant) if time]
    if times and collection.intervals and not any(times_are_in_order(file)) and not any(times_are_in_order(collection)):
        first, last = min(times), max(times)
        if not any((start or first) <= first and last <= (end or last) for start, end in collection.intervals.values()):
            extent = "/".join(time.isoformat() if time else ".." for time in next(iter(collection.intervals.values())))
            yield Mismatch(file.name, "/properties", f"within {extent}", f"{first.isoformat()}/{last.isoformat()}")


@rule("catalog.collection", ERROR)
def item_names_its_collection(file: StacFile) -> Iterator[Mismatch]:
    """The Collection that an Item names is one that it is under."""
    named, above, ids = file.record.document.get("collection"), file.collection, []
    while above:
        ids.append(above.record.document.get("id"))
        above = above.collection
    if isinstance(named, str) and ids and named not in ids:
        yield Mismatch(file.name, "/collection", ids[0], named)


@FILE_RULES.checking(DUPLICATE_ID)
def ids_are_distinct(file: StacFile) -> Iterator[Mismatch]:
    if file.namesake:
        yield Mismatch(file.name, "/id", message=f"{file.namesake} has the same id, {file.record.document['id']}.")


@rule("catalog.link", ERROR)
def links_lead_somewhere(file: StacFile) -> Iterator[Mismatch]:
    """Every link within the catalog, or to a local file, leads to a file."""
    for link in file.bad_links:
        if not link.trouble:
            yield Mismatch(file.name, link.pointer, message=f"{link.href} does not exist.", unread=link.is_followed)


@rule("catalog.schema-url", WARNING)
def schemas_are_where_named(file: StacFile) -> Iterator[Mismatch]:
    """Where a catalog that `build` wrote names its schemas by `file://` URLs, those lead to the catalog's own copies.

    They stop doing so when it is moved or uploaded. `check` still finds the schemas, but pystac cannot validate it.
    """
    for pointer, folder in file.moved_schemas:
        message = (
            f"This and maybe other Items name their schemas in {folder}, which is not where the catalog is. "
            "Run `jaxa-stac relink CATALOG`, with `--base-url URL` if the catalog is to be published."
        )
        yield Mismatch(file.name, pointer, message=message)


@rule("catalog.asset", ERROR)
def assets_exist(file: StacFile) -> Iterator[Mismatch]:
    """Every asset's file exists."""
    for asset in file.assets:
        if asset.absence:
            yield Mismatch(file.name, f"{asset.pointer}/href", message=f"{asset.stated['href']}: {asset.absence}.")


@rule("catalog.asset-size", ERROR)
def sizes_match(file: StacFile) -> Iterator[Mismatch]:
    """An asset's file has the size that `file:size` states."""
    for asset in file.assets:
        stated, pointer = asset.stated.get("file:size", asset.size), f"{asset.pointer}/file:size"
        if asset.size is not None and stated != asset.size and not file.has_schema_fault(pointer):
            yield Mismatch(file.name, pointer, stated, asset.size, _difference(asset, "another size"))


@rule("catalog.asset-checksum", ERROR)
def checksums_match(file: StacFile) -> Iterator[Mismatch]:
    """`file:checksum` is a multihash, and that of the asset's file."""
    for asset in file.assets:
        stated, pointer = asset.stated.get("file:checksum"), f"{asset.pointer}/file:checksum"
        if "file:checksum" in asset.stated and not asset.multihash and not file.has_schema_fault(pointer):
            yield Mismatch(file.name, pointer, "a multihash", stated, "The checksum is not a multihash.")
        elif asset.checksum and asset.checksum != stated:
            yield Mismatch(file.name, pointer, stated, asset.checksum, _difference(asset, "other content"))


@rule("catalog.unfinished", WARNING)
def build_has_finished(file: StacFile) -> Iterator[Mismatch]:
    """No build of this catalog is still running, or was cut short. The next build completes one that was."""
    if file.is_unfinished:
        yield Mismatch(file.name)


@rule("catalog.cors", WARNING, needs=["cors"])
def server_allows_cors(file: StacFile) -> Iterator[Mismatch]:
    """The web server of a published catalog lets pages of any origin read it, as STAC Browser needs."""
    if file.lacks_cors:
        message = "The server does not allow CORS, so no web page elsewhere can read the catalog."
        yield Mismatch(file.name, expected="the header Access-Control-Allow-Origin: *", message=message)


@rule("catalog.range-requests", WARNING)
def server_serves_ranges(file: StacFile) -> Iterator[Mismatch]:
    """The web server of a published catalog's assets answers range requests, as GDAL needs to read a part of a file."""
    for asset in file.assets:
        if asset.lacks_ranges:
            message = f"The server of {asset.stated['href']} ignores range requests, which GDAL needs to open it."
            yield Mismatch(file.name, f"{asset.pointer}/href", message=message)


def _difference(asset: AssetFacts, what: str) -> str:
    if not asset.has_other_line_ends:
        return f"{asset.stated['href']} has {what}."
    return (
        f"{asset.stated['href']} has had its line ends changed, as Git does with core.autocrlf. Put `* -text` in the "
        "catalog's .gitattributes, and restore the file."
    )


def _malformed(file: StacFile, subject: str) -> Iterator[Mismatch]:
    for error in file.malformed.get(subject, ()):
        yield Mismatch(file.name, error.pointer, message=str(error))


def _bbox_holds_geometry(file: StacFile) -> bool:
    return file.geometry is not None and all(map(file.boxes[0].holds, file.geometry.parts))


NOT_STAC = Rule("catalog.file", ERROR, (), "A linked file is JSON, and a STAC Catalog, Collection or Item.")

UNLINKED_ITEM = Rule(
    "catalog.unlinked-item",
    ERROR,
    (),
    "In a local catalog that `build` wrote, links lead from the root to every Item folder.",
    "A merge or an edit by hand can drop a link, and no client then finds the Item. `jaxa-stac relink` restores it.",
)

RULES = (NOT_STAC, UNLINKED_ITEM, *FILE_RULES)
