"""The size and the place of orthophoto and elevation sheets."""

import math
from collections.abc import Iterator

from jaxa_stac.conformance.rules import ERROR, WARNING, Mismatch, RuleSet
from jaxa_stac.formats.geokeys import GeoKey
from jaxa_stac.products.morittai.facts import Reading
from jaxa_stac.products.morittai.spec import document as doc
from jaxa_stac.products.morittai.spec import sheets
from jaxa_stac.products.morittai.spec.sheets import FORMATS, TOLERANCE

rules: RuleSet[Reading] = RuleSet()
_SHEETS = (doc.ORTHOPHOTOS, doc.DTM, doc.DSM)
_PIXEL_IS_POINT = (2,)


@rules.rule("morittai.sheet.size", ERROR, *_SHEETS, needs=("sheet", "image"))
def sheets_have_their_size(reading: Reading) -> Iterator[Mismatch]:
    """An orthophoto has 8000 × 6000 pixels, and a DTM or a DSM 2000 × 1500."""
    form, page = FORMATS[reading.member.kind], reading.image.page
    if (page.width, page.height) != (form.width, form.height):
        expected, found = (f"{each.width} × {each.height}" for each in (form, page))
        yield Mismatch(reading.name, "page 0", expected, found, clause=reading.clause)


@rules.rule("morittai.sheet.pixel-size", ERROR, *_SHEETS, needs=("sheet", "world"))
def pixels_have_their_size(reading: Reading) -> Iterator[Mismatch]:
    """The world file gives north-up pixels of 0.5 m for an orthophoto, and of 2 m for a DTM or a DSM."""
    pixel = FORMATS[reading.member.kind].pixel
    if not sheets.has_pixel_size(reading.world, pixel):
        a, b, _, d, e, _ = reading.world
        name = reading.files["world"].name
        yield Mismatch(name, "lines 1-4", _listed(pixel, 0, 0, -pixel), _listed(a, d, b, e), clause=reading.clause)


@rules.rule("morittai.sheet.position", WARNING, *_SHEETS, needs=("sheet", "world"))
def sheets_are_on_the_grid(reading: Reading) -> Iterator[Mismatch]:
    """A sheet's corner is one of the 4 km × 3 km grid: that of the sheet in its name, if it has one."""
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
    message = f"The sheet is not where {named.name} is." if named else "The sheet is off the 4 km × 3 km grid."
    if fits(x, y):
        message += " The world file gives the first pixel's corner, where it should give its centre."
    elif fits(y - pixel / 2, x + pixel / 2):
        message += " The world file gives the northing first, where it should give the easting."
    west, north = round(c / sheets.WIDTH) * sheets.WIDTH, round(f / sheets.HEIGHT) * sheets.HEIGHT
    if named:
        west, north = int(named.box[0]), int(named.box[3])
    expected = _listed(west + pixel / 2, north - pixel / 2)
    yield Mismatch(reading.files["world"].name, "lines 5-6", expected, _listed(x, y), message, clause=reading.clause)


@rules.rule("morittai.sheet.geotiff", WARNING, *_SHEETS, needs=("sheet", "image", "world"))
def geotiff_tags_agree(reading: Reading) -> Iterator[Mismatch]:
    """A sheet that is also a GeoTIFF is where its world file says, in a plane zone: that of its name, if it has one."""
    image, named = reading.image, reading.named_sheet
    if image.transform:
        a, b, c, d, e, f = image.transform
        if (key := image.geokeys.get(GeoKey.GTRasterTypeGeoKey)) and key.value == _PIXEL_IS_POINT:
            c, f = c - (a + b) / 2, f - (d + e) / 2
        reach = (image.page.width, image.page.height, 1) * 2
        if any(
            abs(i - j) * far > TOLERANCE for i, j, far in zip((a, b, c, d, e, f), reading.world, reach, strict=True)
        ):
            expected, found = _listed(*reading.world), _listed(a, b, c, d, e, f)
            message = "The GeoTIFF tags and the world file place the sheet differently."
            yield Mismatch(reading.name, "transform", expected, found, message, clause=reading.clause)
            return
    key = image.geokeys.get(GeoKey.ProjectedCSTypeGeoKey)
    is_user_defined = key is not None and key.value in ((0,), (32767,))
    if key and not is_user_defined and (not reading.own_zone or (named and named.zone != reading.own_zone)):
        expected = f"EPSG:{named.zone.epsg}" if named else "a plane rectangular zone"
        found = f"EPSG:{_listed(*key.value[:1])}"
        yield Mismatch(reading.name, "ProjectedCSTypeGeoKey", expected, found, clause=reading.clause)


def _listed(*numbers: object) -> str:
    return ", ".join(f"{each:.12g}" if isinstance(each, float) else str(each) for each in numbers)
