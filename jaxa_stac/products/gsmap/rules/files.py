"""The files, their names and their time."""

from collections.abc import Iterator
from dataclasses import replace

from jaxa_stac.conformance.rules import ERROR, INFO, WARNING, Mismatch, RuleSet
from jaxa_stac.products.gsmap.facts import Granule
from jaxa_stac.products.gsmap.names import HDF5, TEXT, Identity, parse_name
from jaxa_stac.products.gsmap.spec.documents import DOCUMENT, HISTORY, VERSIONS
from jaxa_stac.products.gsmap.spec.metadata import START, STOP, block_clause
from jaxa_stac.products.gsmap.spec.periods import Kind, clauses, timestamp

rules: RuleSet[Granule] = RuleSet()
STRUCTURE, FILE_HEADER = "section {}.1.2", clauses("table {}.2-1")
TEXT_STRUCTURE = DOCUMENT.section("2.1.1")


@rules.rule("gsmap.files.readable", ERROR, *clauses(STRUCTURE), TEXT_STRUCTURE)
def files_can_be_read(granule: Granule) -> Iterator[Mismatch]:
    """Each file is whole, and is the HDF5 or the text that its name says."""
    for role, cause in granule.damage.items():
        name, clause = granule.files[role].name, granule.kind.clause(STRUCTURE) if role == HDF5 else TEXT_STRUCTURE
        yield Mismatch(name, message=f"{name} {cause}.", clause=clause)


@rules.rule("gsmap.files.self-contained", ERROR, *clauses(STRUCTURE), needs=(HDF5,))
def nothing_is_elsewhere(granule: Granule) -> Iterator[Mismatch]:
    """An HDF5 file has no external link, external storage or virtual dataset. None is ever followed."""
    for path, how in granule.hdf5.outside.items():
        message = f"{path} is {how}, which was refused and not followed."
        yield Mismatch(
            granule.hdf5_name,
            path,
            "data in this file",
            how,
            message,
            clause=granule.kind.clause(STRUCTURE),
            unread=True,
        )


@rules.rule("gsmap.name.agree", ERROR, *FILE_HEADER)
def name_agrees_with_content(granule: Granule) -> Iterator[Mismatch]:
    """A name of JAXA's form has a real time, and the time, processing mode and version of the metadata.

    Any other name is free.
    """
    clause = block_clause(granule.kind, "FileHeader")
    for role, file in granule.files.items():
        if named := parse_name(file.name):
            # All that a text file says of itself is that it is hourly.
            compared = granule.identity if role == HDF5 else replace(named, kind=Kind.HOURLY)
            if difference := _difference(named, compared):
                yield Mismatch(file.name, "file name", *difference, clause=clause)


@rules.rule("gsmap.name.stated", WARNING, *FILE_HEADER, needs=(HDF5, "FileHeader"))
def stated_name_agrees_with_content(granule: Granule) -> Iterator[Mismatch]:
    """A FileName of JAXA's form has the time, processing mode and version of the other metadata."""
    stated = parse_name(granule.values.get("FileName", ""))
    if stated and stated != parse_name(granule.hdf5_name) and (difference := _difference(stated, granule.identity)):
        clause = block_clause(granule.kind, "FileHeader")
        yield Mismatch(granule.hdf5_name, "FileHeader, FileName", *difference, clause=clause)


@rules.rule("gsmap.time.span", ERROR, *FILE_HEADER, needs=(HDF5, "FileHeader"))
def times_span_the_period(granule: Granule) -> Iterator[Mismatch]:
    """The start is the first millisecond of an hour or a month, and the stop is its last."""
    period, unit = granule.identity.period, granule.kind.interval.lower()
    expected = {START: f"the first millisecond of the {unit}", STOP: f"the last millisecond of the {unit}"}
    if period:
        expected = {START: timestamp(period.start), STOP: timestamp(period.stop)}
    if wrong := [key for key in expected if granule.values.get(key, expected[key]) != expected[key]]:
        yield Mismatch(
            granule.hdf5_name,
            f"FileHeader, {' and '.join(wrong)}",
            " to ".join(expected[key] for key in wrong),
            " to ".join(granule.values[key] for key in wrong),
            clause=block_clause(granule.kind, "FileHeader"),
        )


@rules.rule("gsmap.time.unknown", INFO, TEXT_STRUCTURE, needs=(TEXT,))
def text_has_a_time(granule: Granule) -> Iterator[Mismatch]:
    """A text file holds no time, so without a name of JAXA's form it has none, and can have no Item."""
    if granule.identity.period is None and not parse_name(granule.text_name):
        expected = "GPMMRG_MAP_YYMMDDhh00_H_L3S_MCH_05A.txt, or the like"
        yield Mismatch(granule.text_name, "file name", expected, granule.text_name)


@rules.rule("gsmap.version.later", INFO, HISTORY)
def version_is_documented(granule: Granule) -> Iterator[Mismatch]:
    """A product version later than the document's is checked as version 05."""
    if (version := granule.identity.version) and version.number > VERSIONS[-1]:
        message = f"Version {version} is later than the document, and was checked as version {VERSIONS[-1]:02}."
        name = next(iter(granule.files.values())).name
        yield Mismatch(name, "product version", ", ".join(f"{each:02}" for each in VERSIONS), version, message)


def _difference(named: Identity, content: Identity) -> tuple[str, str] | None:
    """What the content says and what the name says, wherever they differ."""
    if named.kind is not content.kind:
        return content.kind.value, named.kind.value
    if named.period is None:
        return f"a real {named.kind.interval.lower()}", "digits that are none"
    pairs = [(content.period, named.period), (content.mode, named.mode), (content.version, named.version)]
    if content.version and named.version and content.version.number == named.version.number:
        pairs = pairs if content.version.revision and named.version.revision else pairs[:2]
    wrong = [(str(ours), str(theirs)) for ours, theirs in pairs if ours and ours != theirs]
    return (", ".join(ours for ours, _ in wrong), ", ".join(theirs for _, theirs in wrong)) if wrong else None
