"""Forest-type polygons."""

import math
import re
from collections.abc import Iterator

from jaxa_stac.conformance.rules import ERROR, WARNING, Mismatch, RuleSet
from jaxa_stac.language.phrases import join, phrase
from jaxa_stac.products.morittai.facts import Reading
from jaxa_stac.products.morittai.polygons import Records, species_encoding
from jaxa_stac.products.morittai.spec.document import FOREST_TYPES
from jaxa_stac.products.morittai.spec.sheets import HEIGHT, SPECIES, SPECIES_FIELD, WIDTH
from jaxa_stac.products.morittai.spec.zones import Box, is_in_degrees, is_on_plane

rules: RuleSet[Reading] = RuleSet()
_OVERHANG = 2
"""Metres: a pixel of the elevation sheets."""
_CODE_PAGES = {"utf-8": re.compile(r"utf-?8|65001", re.I), "cp932": re.compile(r"932|s(hift)?[ _-]?jis|31j", re.I)}


@rules.rule("morittai.polygons.type", ERROR, FOREST_TYPES, needs=("shp",))
def shapes_are_polygons(reading: Reading) -> Iterator[Mismatch]:
    """The shapefile is one of polygons."""
    if not reading.shp.is_polygon:
        message = reading.with_advice(phrase("The shapes are not polygons."))
        yield Mismatch(reading.name, phrase("shape type"), "POLYGON", reading.shp.shape_type, message)


@rules.rule("morittai.polygons.records", ERROR, FOREST_TYPES, needs=("shx", "dbf"))
def each_shape_has_a_record(reading: Reading) -> Iterator[Mismatch]:
    """The .dbf has as many records as the .shx has shapes."""
    if (shapes := reading.content["shx"]) != reading.dbf.records:
        yield Mismatch(reading.files["dbf"].name, phrase("number of records"), shapes, reading.dbf.records)


@rules.rule("morittai.polygons.rings", ERROR, FOREST_TYPES, needs=("shp.records",))
def rings_are_closed(reading: Reading) -> Iterator[Mismatch]:
    """Each ring of a polygon is closed, and has at least four points."""
    yield from _in_records(reading.name, reading.malformed_and_empty[0], phrase("closed rings"))


@rules.rule("morittai.polygons.empty", WARNING, FOREST_TYPES, needs=("shp.records",))
def records_have_shapes(reading: Reading) -> Iterator[Mismatch]:
    """The shapefile has records, and each has a shape."""
    if not reading.content["shx"]:
        yield Mismatch(reading.name, phrase("number of records"), phrase("1 or more"), 0)
    yield from _in_records(reading.name, reading.malformed_and_empty[1], phrase("a polygon"))


@rules.rule("morittai.polygons.field", ERROR, FOREST_TYPES, needs=("dbf",))
def table_has_the_field(reading: Reading) -> Iterator[Mismatch]:
    """The attribute table has a field 樹種, in CP932 or UTF-8."""
    if species_encoding(reading.dbf) is None:
        found = ", ".join(map(_readable, reading.dbf.fields)) or phrase("no field")
        message = reading.with_advice(phrase("The attribute table has no field 樹種."))
        yield Mismatch(reading.files["dbf"].name, phrase("field names"), SPECIES_FIELD, found, message)


@rules.rule("morittai.polygons.species", ERROR, FOREST_TYPES, needs=("dbf.records",))
def species_are_listed(reading: Reading) -> Iterator[Mismatch]:
    """Each value of 樹種 is one of the ten that are listed."""
    yield from _in_records(reading.files["dbf"].name, reading.unlisted_species, ", ".join(SPECIES))


@rules.rule("morittai.polygons.code-page", WARNING, FOREST_TYPES, needs=("dbf",))
def code_page_is_the_tables(reading: Reading) -> Iterator[Mismatch]:
    """A .cpg file names the encoding that the table is in. A GIS believes it, and would not find 樹種."""
    encoding, stated = species_encoding(reading.dbf), reading.content.get("cpg", "")
    # These leave the choice to Windows, which in Japan chooses CP932.
    meant = "932" if stated.upper() in ("OEM", "ANSI", "SYSTEM") else stated
    if encoding and stated and not _CODE_PAGES[encoding].search(meant):
        yield Mismatch(reading.files["cpg"].name, phrase("line 1"), encoding.upper(), stated)


@rules.rule("morittai.polygons.misplaced", ERROR, FOREST_TYPES, needs=("shp",), split_from="morittai.polygons.extent")
def polygons_are_where_they_say(reading: Reading) -> Iterator[Mismatch]:
    """The polygons are in metres of a plane zone, and reach the sheet in their name."""
    # A .prj that states another system is the zone's finding.
    if (message := _misplacement(reading)) and all(system.zone for system in reading.systems):
        expected = _listed(named.box) if (named := reading.named_sheet) else None
        yield Mismatch(
            reading.name, phrase("bounding box"), expected, _listed(reading.shp.box), reading.with_advice(message)
        )


@rules.rule("morittai.polygons.extent", WARNING, FOREST_TYPES, needs=("shp",))
def polygons_are_within_a_sheet(reading: Reading) -> Iterator[Mismatch]:
    """The polygons lie within one sheet of the 4 km × 3 km grid: that of their name, if they have one."""
    west, south, east, north = box = reading.shp.box
    if not any(box) or _misplacement(reading):
        return
    left, bottom = math.floor((west + east) / 2 / WIDTH) * WIDTH, math.floor((south + north) / 2 / HEIGHT) * HEIGHT
    sheet = named.box if (named := reading.named_sheet) else (left, bottom, left + WIDTH, bottom + HEIGHT)
    if max(sheet[0] - west, sheet[1] - south, east - sheet[2], north - sheet[3]) > _OVERHANG:
        yield Mismatch(
            reading.name, phrase("bounding box"), phrase("within {sheet}", sheet=_listed(sheet)), _listed(box)
        )


def _misplacement(reading: Reading) -> str | None:
    west, south, east, north = box = reading.shp.box
    if not is_on_plane(*box) or (is_in_degrees(west, south) and is_in_degrees(east, north)):
        return phrase("The polygons are not in metres of a plane rectangular zone.")
    if any(box) and (named := reading.named_sheet):
        left, bottom, right, top = named.box
        if west >= right or east <= left or south >= top or north <= bottom:
            return phrase("The polygons lie wholly outside the sheet {name}.", name=named.name)
    return None


def _listed(box: Box) -> str:
    return ", ".join(f"{each:.10g}" for each in box)


def _in_records(name: str, records: Records, expected: str) -> Iterator[Mismatch]:
    if records.count:
        location = join("; ", (phrase("record {number}", number=number) for number in records.first))
        yield Mismatch(name, location, expected, join(", ", dict.fromkeys(records.first.values())), count=records.count)


def _readable(name: bytes) -> str:
    try:
        return name.decode()
    except UnicodeDecodeError:
        return name.decode("cp932", errors="backslashreplace")
