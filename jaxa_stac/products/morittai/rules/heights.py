"""The heights of terrain files and elevation sheets."""

from collections.abc import Iterator

from jaxa_stac.conformance.rules import WARNING, Mismatch, RuleSet
from jaxa_stac.formats.statistics import Places
from jaxa_stac.products.morittai.facts import Reading
from jaxa_stac.products.morittai.spec import document as doc
from jaxa_stac.products.morittai.spec import rasters as spec

rules: RuleSet[Reading] = RuleSet()
_WIDE_AREA = 100
"""Cells. A hectare of terrain is level to 0.1 m at 3,108.2 m nowhere in Japan."""


@rules.rule("morittai.terrain.byte-order", WARNING, doc.DAT, needs=("terrain", "heights"))
def terrain_is_little_endian(reading: Reading) -> Iterator[Mismatch]:
    """A terrain file's heights make sense as little-endian."""
    if reading.heights.is_byte_swapped:
        message = "The heights make sense only with their bytes swapped: the file was probably written big-endian."
        yield Mismatch(reading.name, expected="little-endian", found="big-endian", message=message)


@rules.rule("morittai.terrain.layout", WARNING, doc.DAT, doc.STEREO_TERRAIN, needs=("terrain", "heights"))
def terrain_is_wider_than_high(reading: Reading) -> Iterator[Mismatch]:
    """A terrain file's heights join up as 750 rows of 1,125, each from west to east."""
    if reading.heights.is_transposed:
        message = (
            "The heights join up only in rows of 750: the file is probably transposed, its rows and columns swapped."
        )
        yield Mismatch(reading.name, expected="750 rows of 1,125", found="1,125 rows of 750", message=message)


@rules.rule("morittai.heights.range", WARNING, doc.DAT, doc.DTM, doc.DSM, needs=("heights",))
def heights_are_plausible(reading: Reading) -> Iterator[Mismatch]:
    """Stored values are 10 × height + 10000, for heights between -200 m and 4,000 m."""
    heights = reading.heights
    if not (places := heights.implausible).count:
        return
    stored = list(dict.fromkeys(value for _, _, value in places.first))
    message = None
    if stored == [0]:
        message = f"0 is a height of -1,000 m. If it stands for no data, store -9999 ({spec.NO_DATA} unsigned)."
    elif max(stored) < 0:
        message = "Negative values are implausible: heights from 2,276.8 m do not fit a signed 16-bit integer."
    elif 2 * places.count > heights.valid and max(stored) < spec.to_stored(spec.PLAUSIBLE_METRES[0]):
        message = "Most values are too low: they were probably not scaled as 10 × height + 10000."
    expected = "{} to {}".format(*map(spec.to_stored, spec.PLAUSIBLE_METRES))
    found = ", ".join(f"{value} ({spec.to_metres(value):g} m)" for value in stored)
    yield Mismatch(reading.name, _cells(places), expected, found, message, places.count, reading.clause)


@rules.rule("morittai.heights.no-data", WARNING, doc.DAT, doc.DTM, doc.DSM, needs=("heights",))
def no_data_is_stored_as_it_is(reading: Reading) -> Iterator[Mismatch]:
    """No-data is stored as -9999 without scaling, and does not fill the whole file."""
    places = reading.heights.scaled_no_data
    if places.count >= _WIDE_AREA:
        message = "A wide area is level at 3,108.2 m: it is probably -9999 that was scaled like a height."
        expected = f"-9999 ({spec.NO_DATA} unsigned)"
        yield Mismatch(
            reading.name, _cells(places), expected, spec.SCALED_NO_DATA, message, places.count, reading.clause
        )
    if not reading.heights.valid:
        yield Mismatch(reading.name, message="The file holds no height, only no-data.", clause=reading.clause)


def _cells(places: Places) -> str:
    return "; ".join(f"row {row}, column {column}" for row, column, _ in places.first)
