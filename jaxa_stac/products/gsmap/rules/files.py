"""The files, their names and their time."""

from collections.abc import Iterator
from dataclasses import replace

from jaxa_stac.conformance.rules import ERROR, INFO, WARNING, Mismatch, RuleSet
from jaxa_stac.products.gsmap.facts import FLAT, Granule
from jaxa_stac.products.gsmap.names import HDF5, NETCDF, TEXT, Identity, parse_name, promised_form
from jaxa_stac.products.gsmap.spec import flat
from jaxa_stac.products.gsmap.spec.documents import DOCUMENT, EORC, HISTORY, VERSIONS
from jaxa_stac.products.gsmap.spec.metadata import START, STOP, block_clause
from jaxa_stac.products.gsmap.spec.periods import Kind, clauses, timestamp

rules: RuleSet[Granule] = RuleSet()
STRUCTURE, FILE_HEADER = "section {}.1.2", clauses("table {}.2-1")
TEXT_STRUCTURE = DOCUMENT.section("2.1.1")


@rules.rule("gsmap.files.readable", ERROR, *clauses(STRUCTURE), TEXT_STRUCTURE, *flat.CLAUSES, real=True)
def files_can_be_read(granule: Granule) -> Iterator[Mismatch]:
    """Each file is whole, and is the form that its name says.

    Flat binary has exactly its size, in an intact gzip stream if it is in one, and its cells are not those of a flag
    under a rate's name or the reverse. A `.dat` beside its `.dat.gz` is what that unpacks to.
    """
    for role, cause in granule.damage.items():
        name, clause = (
            granule.files[role].name,
            granule.kind.clause(STRUCTURE) if role == HDF5 else granule.clause(role),
        )
        yield Mismatch(name, message=f"{name} {cause}.", clause=clause)


@rules.rule("gsmap.files.self-contained", ERROR, *clauses(STRUCTURE), each=(HDF5, NETCDF))
def nothing_is_elsewhere(granule: Granule, role: str) -> Iterator[Mismatch]:
    """An HDF5 or NetCDF file has no external link, external storage or virtual dataset. None is ever followed."""
    for path, how in granule.hdf5.outside.items():
        message = f"{path} is {how}, which was refused and not followed."
        yield Mismatch(
            granule.name,
            path,
            "data in this file",
            how,
            message,
            clause=granule.kind.clause(STRUCTURE),
            unread=True,
        )


@rules.rule("gsmap.name.agree", ERROR, *FILE_HEADER, flat.NAMES, real=True)
def name_agrees_with_content(granule: Granule) -> Iterator[Mismatch]:
    """A name of JAXA's form has a real time, and the time, processing mode and version of the metadata.

    Any other name is free. If a gzip header holds a name of JAXA's form, it is that of the same time and content, and
    for the standard stream of the same stream and algorithm.
    """
    clause = block_clause(granule.kind, "FileHeader") if granule.document is DOCUMENT else flat.NAMES
    yield from (mismatch for is_sure, mismatch in _inner_name(granule) if is_sure)
    for role, file in granule.files.items():
        if named := parse_name(file.name):
            # All that a text file says of itself is that it is hourly.
            compared = replace(named, kind=Kind.HOURLY) if role == TEXT else granule.identity
            if difference := _difference(named, compared):
                yield Mismatch(file.name, "file name", *difference, clause=clause)


@rules.rule("gsmap.name.stated", WARNING, *FILE_HEADER, needs=(HDF5, "FileHeader"))
def stated_name_agrees_with_content(granule: Granule) -> Iterator[Mismatch]:
    """A FileName of JAXA's form has the time, processing mode and version of the other metadata."""
    stated = parse_name(granule.values.get("FileName", ""))
    if stated and stated != parse_name(granule.name) and (difference := _difference(stated, granule.identity)):
        clause = block_clause(granule.kind, "FileHeader")
        yield Mismatch(granule.name, "FileHeader, FileName", *difference, clause=clause)


@rules.rule("gsmap.name.inner", WARNING, flat.NAMES, EORC.section("2.1"), needs=(FLAT,), real=True)
def inner_name_is_the_files(granule: Granule) -> Iterator[Mismatch]:
    """A name of JAXA's form in a gzip header has the stream and the whole version of the file's name."""
    yield from (mismatch for is_sure, mismatch in _inner_name(granule) if not is_sure)


@rules.rule("gsmap.time.span", ERROR, *FILE_HEADER, needs=(HDF5, "FileHeader"))
def times_span_the_period(granule: Granule) -> Iterator[Mismatch]:
    """The start is the first millisecond of an hour, a day or a month, and the stop is its last."""
    period, unit = granule.identity.period, granule.kind.interval.lower()
    expected = {START: f"the first millisecond of the {unit}", STOP: f"the last millisecond of the {unit}"}
    if period:
        expected = {START: timestamp(period.start), STOP: timestamp(period.stop)}
    if wrong := [key for key in expected if granule.values.get(key, expected[key]) != expected[key]]:
        yield Mismatch(
            granule.name,
            f"FileHeader, {' and '.join(wrong)}",
            " to ".join(expected[key] for key in wrong),
            " to ".join(granule.values[key] for key in wrong),
            clause=block_clause(granule.kind, "FileHeader"),
        )


@rules.rule("gsmap.time.unknown", INFO, TEXT_STRUCTURE, each=(TEXT, NETCDF))
def text_has_a_time(granule: Granule, role: str) -> Iterator[Mismatch]:
    """Text and some NetCDF files take their time from a name of JAXA's form, and without one can have no Item."""
    if granule.identity.period is None and not parse_name(name := granule.files[role].name):
        expected = f"GPMMRG_MAP_YYMMDDhh00_H_L3S_MCH_05A.{'txt' if role == TEXT else 'nc'}, or the like"
        yield Mismatch(name, "file name", expected, name)


@rules.rule("gsmap.version.later", INFO, HISTORY)
def version_is_documented(granule: Granule) -> Iterator[Mismatch]:
    """A product version later than the document's is checked as version 05, and an algorithm after 8 as 8."""
    if (version := granule.identity.version) and version.number > VERSIONS[-1]:
        known = [str(each + 3) if version.algorithm else f"{each:02}" for each in VERSIONS]
        message = f"Version {version} is later than the document, and was checked as version {known[-1]}."
        yield Mismatch(granule.name, "product version", ", ".join(known), version, message)


def _inner_name(granule: Granule) -> Iterator[tuple[bool, Mismatch]]:
    """A difference from the file's name, and whether it is beyond doubt. JAXA may rename within one algorithm."""
    name = (granule.flat and granule.flat.inner_name) or ""
    own, inner = granule.identity, parse_name(name.rpartition("/")[2])
    role = promised_form(name.rpartition("/")[2])
    if inner and own.period and (inner, role) != (own, granule.role):
        streams = {(each.mode, each.version and each.version.major) for each in (own, inner)}
        is_sure = (inner.period, role) != (own.period, granule.role) or (own.mode == "STD" and len(streams) > 1)
        message = f"{granule.name} was packed as {name}, and has been renamed since."
        yield is_sure, Mismatch(granule.name, "gzip header", granule.name.removesuffix(".gz"), name, message)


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
