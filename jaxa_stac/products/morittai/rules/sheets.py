"""The size and the place of orthophoto and elevation sheets."""

import math
from collections.abc import Iterator

from jaxa_stac.conformance.rules import ERROR, WARNING, Mismatch, RuleSet
from jaxa_stac.formats.geokeys import GeoKey
from jaxa_stac.language.phrases import join, phrase
from jaxa_stac.products.morittai.facts import Reading
from jaxa_stac.products.morittai.rules.tiff import describe_pages
from jaxa_stac.products.morittai.spec import document as doc
from jaxa_stac.products.morittai.spec import sheets
from jaxa_stac.products.morittai.spec.sheets import FORMATS, TOLERANCE
from jaxa_stac.products.morittai.spec.zones import is_in_degrees, is_on_plane

rules: RuleSet[Reading] = RuleSet()
_SHEETS = (doc.ORTHOPHOTOS, doc.DTM, doc.DSM)
_PIXEL_IS_POINT = (2,)
_POSITION, _GEOTIFF = "morittai.sheet.position", "morittai.sheet.geotiff"
_SLIGHT = 10
"""Metres. Programs differ by a pixel or so on where a corner is."""


@rules.rule("morittai.sheet.size", ERROR, *_SHEETS, needs=("sheet", "image"))
def sheets_have_their_size(reading: Reading) -> Iterator[Mismatch]:
    """An orthophoto has 8000 × 6000 pixels, and a DTM or a DSM 2000 × 1500."""
    form, page = FORMATS[reading.member.kind], reading.image.page
    if (page.width, page.height) != (form.width, form.height):
        expected, found = (f"{each.width} × {each.height}" for each in (form, page))
        message = reading.with_advice(phrase("The image does not have the size of a sheet."))
        yield Mismatch(reading.name, describe_pages([0]), expected, found, message, clause=reading.clause)


@rules.rule("morittai.sheet.pixel-size", ERROR, *_SHEETS, needs=("sheet", "world"))
def pixels_have_their_size(reading: Reading) -> Iterator[Mismatch]:
    """The world file gives north-up pixels of 0.5 m for an orthophoto, and of 2 m for a DTM or a DSM."""
    pixel = FORMATS[reading.member.kind].pixel
    if not sheets.has_pixel_size(reading.world, pixel):
        a, b, _, d, e, _ = reading.world
        name = reading.files["world"].name
        expected, found = _listed(pixel, 0, 0, -pixel), _listed(a, d, b, e)
        message = reading.with_advice(phrase("The world file does not give north-up pixels of a sheet's size."))
        yield Mismatch(name, phrase("lines 1-4"), expected, found, message, clause=reading.clause)


@rules.rule("morittai.sheet.misplaced", ERROR, *_SHEETS, needs=("sheet", "world"), split_from=_POSITION)
def sheets_are_where_they_say(reading: Reading) -> Iterator[Mismatch]:
    """A sheet's world file is in metres of a plane zone, easting first, and puts it mostly on the sheet in its name."""
    yield from (mismatch for mismatch, is_gross in _off_the_grid(reading) if is_gross)


@rules.rule(_POSITION, WARNING, *_SHEETS, needs=("sheet", "world"))
def sheets_are_on_the_grid(reading: Reading) -> Iterator[Mismatch]:
    """A sheet's corner is one of the 4 km × 3 km grid: that of the sheet in its name, if it has one."""
    yield from (mismatch for mismatch, is_gross in _off_the_grid(reading) if not is_gross)


def _off_the_grid(reading: Reading) -> Iterator[tuple[Mismatch, bool]]:
    """With whether it is out of place beyond doubt."""
    pixel, named = FORMATS[reading.member.kind].pixel, reading.named_sheet
    a, b, c, d, e, f = reading.world
    x, y = c + (a + b) / 2, f + (d + e) / 2

    def fits(west: float, north: float) -> bool:
        if named is None:
            return sheets.is_grid_corner(west, north)
        return math.dist((west, north), (named.box[0], named.box[3])) <= TOLERANCE

    # A wrong pixel size is another rule's finding, so the corner may follow from either size.
    if fits(c, f) or fits(x - pixel / 2, y + pixel / 2):
        return
    if is_in_degrees(c, f) and not sheets.has_pixel_size(reading.world, pixel):
        return
    is_gross = not is_on_plane(c, f) or is_in_degrees(c, f)
    if named:
        is_gross |= abs(c - named.box[0]) > sheets.WIDTH / 2 or abs(f - named.box[3]) > sheets.HEIGHT / 2
    message = (
        phrase("The sheet is not where {name} is.", name=named.name)
        if named
        else phrase("The sheet is off the 4 km × 3 km grid.")
    )
    if fits(x, y):
        cause = phrase("The world file gives the first pixel's corner, where it should give its centre.")
        message = join(" ", (message, cause))
    elif fits(y - pixel / 2, x + pixel / 2):
        cause = phrase("The world file gives the northing first, where it should give the easting.")
        message = join(" ", (message, cause))
        is_gross = True
    west, north = round(c / sheets.WIDTH) * sheets.WIDTH, round(f / sheets.HEIGHT) * sheets.HEIGHT
    if named:
        west, north = int(named.box[0]), int(named.box[3])
    expected = _listed(west + pixel / 2, north - pixel / 2)
    name, message = reading.files["world"].name, reading.with_advice(message)
    yield Mismatch(name, phrase("lines 5-6"), expected, _listed(x, y), message, clause=reading.clause), is_gross


@rules.rule("morittai.sheet.two-places", ERROR, *_SHEETS, needs=("sheet", "image", "world"), split_from=_GEOTIFF)
def geotiff_tags_give_one_place(reading: Reading) -> Iterator[Mismatch]:
    """A sheet that is also a GeoTIFF is within 10 m of where its world file says."""
    yield from (mismatch for mismatch, metres in _tags_against_world(reading) if metres > _SLIGHT)


@rules.rule(_GEOTIFF, WARNING, *_SHEETS, needs=("sheet", "image", "world"))
def geotiff_tags_agree(reading: Reading) -> Iterator[Mismatch]:
    """A sheet that is also a GeoTIFF is exactly where its world file says."""
    yield from (mismatch for mismatch, metres in _tags_against_world(reading) if TOLERANCE < metres <= _SLIGHT)


def _tags_against_world(reading: Reading) -> Iterator[tuple[Mismatch, float]]:
    """With how far apart the two put a pixel, at most. Tags in another system are the zone's finding."""
    image = reading.image
    if not image.transform or any(system.role == "image" and not system.zone for system in reading.systems):
        return
    a, b, c, d, e, f = image.transform
    if (c, f) == (0, 0) and not image.geokeys:  # what some programs write for an image with no place
        return
    if (key := image.geokeys.get(GeoKey.GTRasterTypeGeoKey)) and key.value == _PIXEL_IS_POINT:
        c, f = c - (a + b) / 2, f - (d + e) / 2
    reach = (image.page.width, image.page.height, 1) * 2
    metres = max(abs(i - j) * far for i, j, far in zip((a, b, c, d, e, f), reading.world, reach, strict=True))
    expected, found = _listed(*reading.world), _listed(a, b, c, d, e, f)
    message = phrase("The GeoTIFF tags and the world file place the sheet differently.")
    yield Mismatch(reading.name, phrase("transform"), expected, found, message, clause=reading.clause), metres


def _listed(*numbers: object) -> str:
    return ", ".join(f"{each:.12g}" if isinstance(each, float) else str(each) for each in numbers)
