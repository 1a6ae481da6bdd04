"""The five blocks of metadata."""

from collections.abc import Iterator

from jaxa_stac.conformance.rules import ERROR, WARNING, Mismatch, RuleSet
from jaxa_stac.products.gsmap.facts import Granule
from jaxa_stac.products.gsmap.names import HDF5
from jaxa_stac.products.gsmap.spec.documents import DOCUMENT, HISTORY
from jaxa_stac.products.gsmap.spec.metadata import BLOCKS, GAUGE_DAYS, block_clause, days_without_gauges
from jaxa_stac.products.gsmap.spec.periods import Kind

rules: RuleSet[Granule] = RuleSet()
TABLES = tuple(dict.fromkeys(block_clause(kind, block) for kind in Kind for block in BLOCKS))
EACH = tuple(BLOCKS)


@rules.rule("gsmap.metadata.blocks", ERROR, *TABLES, needs=(HDF5,))
def blocks_are_there(granule: Granule) -> Iterator[Mismatch]:
    """FileHeader, FileInfo, JAXAInfo and GSMaPInfo are text attributes of the root, and GridHeader one of /Grid."""
    for block, found in granule.hdf5.unusable_blocks.items():
        yield at(granule, block, None, f"a text attribute of {BLOCKS[block]}", found)


@rules.rule("gsmap.metadata.syntax", ERROR, *TABLES, needs=(HDF5,), each=EACH)
def blocks_are_statements(granule: Granule, block: str) -> Iterator[Mismatch]:
    """A block is lines of `Key=Value;`, with no key twice."""
    parsed = granule.hdf5.blocks[block]
    for number, line in parsed.malformed:
        yield at(granule, block, f"line {number}", "Key=Value;", line)
    for entry in parsed.repeated:
        yield at(granule, block, entry.location, f"one {entry.key}", "a second")


@rules.rule("gsmap.metadata.present", ERROR, *TABLES, HISTORY, needs=(HDF5,), each=EACH)
def elements_are_there(granule: Granule, block: str) -> Iterator[Mismatch]:
    """A block has every element of its product version. It may have others."""
    garbled = [line for _, line in granule.hdf5.blocks[block].malformed]
    for element, entry in granule.elements(block):
        if not entry and element.since <= granule.edition and not any(element.key in line for line in garbled):
            yield at(granule, block, element.key, "present", "absent")


@rules.rule("gsmap.metadata.size", ERROR, *TABLES, needs=(HDF5,), each=EACH)
def values_fit(granule: Granule, block: str) -> Iterator[Mismatch]:
    """No value is longer than its element's size."""
    for element, entry in granule.elements(block):
        if entry and (size := len(entry.value.encode())) > element.size:
            yield at(granule, block, element.key, f"at most {element.size} bytes", f"{size} bytes")


@rules.rule("gsmap.metadata.value", ERROR, *TABLES, needs=(HDF5,), each=EACH)
def values_have_their_form(granule: Granule, block: str) -> Iterator[Mismatch]:
    """Each value has its element's format, and is one that the element allows."""
    for element, entry in granule.elements(block):
        if entry and len(entry.value.encode()) <= element.size and element.key not in granule.values:
            yield at(granule, block, element.key, element.form.description, entry.value or "blank")


@rules.rule("gsmap.metadata.usual", WARNING, *TABLES, needs=(HDF5,), each=EACH)
def values_are_the_usual_ones(granule: Granule, block: str) -> Iterator[Mismatch]:
    """Where the document gives only examples or the practice, the value is one of those, and is not left blank."""
    for element, _ in granule.elements(block):
        value = granule.values.get(element.key)
        if element.usual and value is not None and not element.usual.accepts(value):
            yield at(granule, block, element.key, element.usual.description, value or "blank")


@rules.rule("gsmap.metadata.gauge-days", ERROR, DOCUMENT.table("3.2-4"), needs=(HDF5, "GSMaPInfo"))
def gauge_days_are_in_the_month(granule: Granule) -> Iterator[Mismatch]:
    """A month's count of days with gauge correction, and each day listed as without, fits in that month."""
    key = "InputAncillaryFileNumber"
    if granule.kind is Kind.MONTHLY and (match := GAUGE_DAYS.fullmatch(granule.values.get(key, ""))):
        without = days_without_gauges(match)
        if int(match["days"] or 0) + len(without) > granule.days or without - set(range(1, granule.days + 1)):
            yield at(granule, "GSMaPInfo", key, f"days of a month of {granule.days}", match[0])


def at(granule: Granule, block: str, where: str | None, expected: str, found: str) -> Mismatch:
    location = f"{block}, {where}" if where else block
    return Mismatch(granule.name, location, expected, found, clause=block_clause(granule.kind, block))
