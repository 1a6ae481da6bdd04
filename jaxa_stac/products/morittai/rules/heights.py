"""The heights of terrain files and elevation sheets."""

from collections.abc import Iterator

from jaxa_stac.conformance.rules import ERROR, WARNING, Mismatch, RuleSet
from jaxa_stac.formats.blank_rows import describe_rows
from jaxa_stac.formats.statistics import Places
from jaxa_stac.language.phrases import join, phrase
from jaxa_stac.products.morittai.facts import Reading
from jaxa_stac.products.morittai.rules.content import cuts_through, scant_coverage
from jaxa_stac.products.morittai.spec import document as doc
from jaxa_stac.products.morittai.spec import rasters as spec

rules: RuleSet[Reading] = RuleSet()
_SHEETS = (doc.DTM, doc.DSM)
_RANGE = "morittai.heights.range"
_WIDE_AREA = 100
"""Cells. A hectare of terrain is level to 0.1 m at 3,108.2 m nowhere in Japan."""
_SEA_LEVEL = spec.to_stored(0)


@rules.rule("morittai.terrain.byte-order", ERROR, doc.DAT, needs=("terrain", "heights"))
def terrain_is_little_endian(reading: Reading) -> Iterator[Mismatch]:
    """A terrain file's heights make sense as little-endian."""
    if reading.heights.is_byte_swapped:
        message = phrase("The heights make sense only with their bytes swapped: the file was written big-endian.")
        yield Mismatch(reading.name, expected=phrase("little-endian"), found=phrase("big-endian"), message=message)


@rules.rule("morittai.sheet.byte-order", ERROR, *_SHEETS, needs=("sheet", "heights"), split_from=_RANGE)
def sheets_have_their_byte_order(reading: Reading) -> Iterator[Mismatch]:
    """An elevation sheet's heights make sense in the byte order that its TIFF header states."""
    if reading.heights.is_byte_swapped:
        message = phrase(
            "The heights make sense only with their bytes swapped: the TIFF header states the other byte order."
        )
        yield Mismatch(reading.name, message=message, clause=reading.clause)


@rules.rule("morittai.terrain.layout", ERROR, doc.DAT, doc.STEREO_TERRAIN, needs=("terrain", "heights"))
def terrain_is_wider_than_high(reading: Reading) -> Iterator[Mismatch]:
    """A terrain file's heights join up as 750 rows of 1,125, each from west to east."""
    if reading.heights.is_transposed:
        message = phrase(
            "The heights join up only in rows of 750: the file is transposed, its rows and columns swapped."
        )
        yield Mismatch(
            reading.name, expected=phrase("750 rows of 1,125"), found=phrase("1,125 rows of 750"), message=message
        )


@rules.rule("morittai.sheet.layout", ERROR, *_SHEETS, needs=("sheet", "heights"))
def sheets_are_stored_by_rows(reading: Reading) -> Iterator[Mismatch]:
    """An elevation sheet's heights join up as 1,500 rows of 2,000, each from west to east."""
    if reading.heights.is_transposed:
        message = phrase(
            "The heights join up only in rows of 1,500: the file is transposed, its rows and columns swapped."
        )
        yield Mismatch(reading.name, message=message, clause=reading.clause)


@rules.rule("morittai.heights.implausible", ERROR, doc.DAT, *_SHEETS, needs=("heights",), split_from=_RANGE)
def values_are_heights(reading: Reading) -> Iterator[Mismatch]:
    """Stored values are 10 × height + 10000: no more than a hundredth of them lie outside -200 m to 4,000 m.

    The commonest such value is not counted, since it may be meant as no-data. Whole rows of 0 in a terrain file are.
    """
    if _is_destroyed(reading):
        yield _implausible(reading)


@rules.rule(_RANGE, WARNING, doc.DAT, *_SHEETS, needs=("heights",))
def heights_are_plausible(reading: Reading) -> Iterator[Mismatch]:
    """Every stored value is no-data, or a height between -200 m and 4,000 m."""
    if reading.heights.implausible.count and not _is_destroyed(reading):
        yield _implausible(reading)


def _is_destroyed(reading: Reading) -> bool:
    return reading.heights.is_grossly_implausible or (
        reading.member.kind == doc.TERRAIN and bool(reading.heights.holes)
    )


def _implausible(reading: Reading) -> Mismatch:
    heights, places = reading.heights, reading.heights.implausible
    stored = list(dict.fromkeys(value for _, _, value in places.first))
    message = phrase("Some values are no height between -200 m and 4,000 m.")
    if stored == [0]:
        message = phrase(
            "0 is a height of -1,000 m. If it stands for no data, store -9999 ({no_data} unsigned).",
            no_data=spec.NO_DATA,
        )
    elif max(stored) < 0:
        message = phrase("Negative values are implausible: heights from 2,276.8 m do not fit a signed 16-bit integer.")
    elif 2 * places.count > heights.valid and max(stored) < spec.to_stored(spec.PLAUSIBLE_METRES[0]):
        message = phrase("Most values are too low: they were probably not scaled as 10 × height + 10000.")
    low, high = map(spec.to_stored, spec.PLAUSIBLE_METRES)
    expected = phrase("{low} to {high}", low=low, high=high)
    found = ", ".join(f"{value} ({spec.to_metres(value):g} m)" for value in stored)
    return Mismatch(reading.name, _cells(places), expected, found, message, places.count, reading.clause)


@rules.rule(
    "morittai.heights.blank", ERROR, doc.DAT, *_SHEETS, needs=("heights",), split_from="morittai.heights.no-data"
)
def heights_were_written(reading: Reading) -> Iterator[Mismatch]:
    """A file does not hold one height throughout. A sheet holds some height, and no band of zeros cuts through it.

    A file that is 0 m throughout may be of the sea, and is only a warning.
    """
    heights, is_sheet = reading.heights, reading.member.kind == doc.ELEVATION
    if is_sheet and not heights.valid:
        yield Mismatch(reading.name, message=phrase("The sheet holds no height, only no-data."), clause=reading.clause)
    elif heights.only_value not in (None, _SEA_LEVEL) and heights.valid > heights.implausible.count:
        found = f"{heights.only_value} ({spec.to_metres(heights.only_value):g} m)"
        yield Mismatch(
            reading.name, found=found, message=phrase("Every cell holds the same height."), clause=reading.clause
        )
    elif is_sheet and cuts_through(heights.holes, reading.image.page.height, heights.valid / heights.cells):
        message = phrase(
            "A band of zeros cuts through a sheet that is otherwise full: part of the file was never written."
        )
        yield Mismatch(reading.name, describe_rows(heights.holes), message=message, clause=reading.clause)


@rules.rule("morittai.heights.coverage", WARNING, *_SHEETS, needs=("sheet", "heights"))
def heights_fill_the_sheet(reading: Reading) -> Iterator[Mismatch]:
    """A tenth or more of an elevation sheet has heights, and they do not break off at a row of zeros."""
    if (heights := reading.heights).valid:
        yield from scant_coverage(reading, heights.holes, heights.valid / heights.cells)


@rules.rule("morittai.heights.no-data", WARNING, doc.DAT, *_SHEETS, needs=("heights",))
def no_data_is_stored_as_it_is(reading: Reading) -> Iterator[Mismatch]:
    """No-data is stored as -9999 without scaling, and a file is not all sea."""
    heights, places = reading.heights, reading.heights.scaled_no_data
    if places.count >= _WIDE_AREA and heights.only_value is None:
        message = phrase("A wide area is level at 3,108.2 m: it is probably -9999 that was scaled like a height.")
        expected = phrase("-9999 ({no_data} unsigned)", no_data=spec.NO_DATA)
        yield Mismatch(
            reading.name, _cells(places), expected, spec.SCALED_NO_DATA, message, places.count, reading.clause
        )
    if not heights.valid and reading.member.kind == doc.TERRAIN:
        yield Mismatch(reading.name, message=phrase("The file holds no height, only no-data."), clause=reading.clause)
    elif heights.valid and heights.only_value == _SEA_LEVEL:
        yield Mismatch(reading.name, message=phrase("Every height is 0 m."), clause=reading.clause)


def _cells(places: Places) -> str:
    return join("; ", (phrase("row {row}, column {column}", row=row, column=column) for row, column, _ in places.first))
