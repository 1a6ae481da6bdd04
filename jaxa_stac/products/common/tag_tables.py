"""A document's table of TIFF tags or GeoKeys, and its comparison with a file."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from enum import IntEnum

from jaxa_stac.conformance.documents import Clause
from jaxa_stac.conformance.rules import Mismatch
from jaxa_stac.formats.geokeys import GeoKey
from jaxa_stac.formats.tiff import Stored, Tag, TagType, TagValue
from jaxa_stac.formats.values import parse_number

SHORT, LONG, ASCII = (TagType.SHORT,), (TagType.LONG,), (TagType.ASCII,)
RATIONAL, DOUBLE = (TagType.RATIONAL,), (TagType.DOUBLE,)
SHORT_OR_LONG = SHORT + LONG


@dataclass(frozen=True)
class Row:
    code: IntEnum
    types: tuple[TagType, ...]
    count: int | None = 1
    values: tuple[int | float | str, ...] = ()
    """Those allowed, the usual one first. Empty where any value is, or where another rule checks it."""
    required: bool = True

    @property
    def location(self) -> str:
        return location_of(self.code)


def location_of(code: IntEnum) -> str:
    return f"{'tag' if isinstance(code, Tag) else 'GeoKey'} {code.value} {code.name}"


def show(value: TagValue) -> str:
    return value if isinstance(value, str) else " ".join(f"{number:.12g}" for number in value[:16])


def compare(rows: Iterable[Row], stored: Mapping[int, Stored], file: str, clause: Clause) -> Iterator[Mismatch]:
    """At most one mismatch a row: it is missing, or of another type, count or value."""
    for row in rows:
        if difference := _difference(row, stored.get(row.code)):
            problem, expected, found = difference
            yield Mismatch(file, row.location, expected, found, f"{row.code.name} {problem}.", clause=clause)


def fold_missing(mismatches: Iterable[Mismatch], noun: str) -> list[Mismatch]:
    """Several missing `noun` have one cause, and so become one mismatch."""
    found = list(mismatches)
    absent = [each for each in found if each.found == "absent"]
    if len(absent) < 2:
        return found
    places = ", ".join(str(each.location) for each in absent)
    message = f"Several {noun} are missing, as when other software has rewritten a file."
    folded = replace(absent[0], location=places, expected="present", message=message, count=len(absent))
    return [folded, *(each for each in found if each not in absent)]


def unlisted_geokeys(
    rows: Iterable[Row], stored: Mapping[int, Stored], file: str, clause: Clause
) -> Iterator[Mismatch]:
    for key in sorted(set(stored) - {row.code for row in rows}):
        names = {each.value: f" {each.name}" for each in GeoKey}
        location = f"GeoKey {key}{names.get(key, '')}"
        message = "This GeoKey is not one of the product's, and may change how the file is placed."
        yield Mismatch(file, location, "absent", show(stored[key].value), message, clause=clause)


def _difference(row: Row, entry: Stored | None) -> tuple[str, object, object] | None:
    if entry is None:
        return ("is missing", _allowed(row) or "present", "absent") if row.required else None
    if entry.type not in row.types:
        return "has the wrong type", " or ".join(each.name for each in row.types), entry.type_name
    if row.count is not None and entry.count != row.count:
        return "has the wrong number of values", row.count, entry.count
    if row.values and not any(_equal(entry.value, value) for value in row.values):
        return "has the wrong value", _allowed(row), show(entry.value)
    return None


def _allowed(row: Row) -> str:
    return " or ".join(map(str, row.values))


def _equal(found: TagValue, expected: int | float | str) -> bool:
    if isinstance(found, str) or isinstance(expected, str):
        # GDAL_NODATA is a number in a text.
        number = parse_number(str(expected))
        return found == expected or (number is not None and parse_number(str(found).strip()) == number)
    # Documents print doubles to about nine digits.
    return bool(found) and all(math.isclose(each, expected, rel_tol=5e-9) for each in found)
