"""How the rasters are stored."""

from collections.abc import Iterator
from dataclasses import replace

from jaxa_stac.conformance.rules import ERROR, INFO, WARNING, Mismatch, RuleSet
from jaxa_stac.formats.tiff import Tag
from jaxa_stac.formats.tiff_writer import stored
from jaxa_stac.products.alos.facts import Scene
from jaxa_stac.products.alos.rules.bands import once_a_scene, original
from jaxa_stac.products.alos.spec.documents import HISTORY, LAYOUT, TAGS
from jaxa_stac.products.alos.spec.sensors import BANDS, FILL
from jaxa_stac.products.alos.spec.tiff import PLACING_TAGS_OF_2014, PRINTED_TYPES, ROWS_PER_STRIP, TAG_ROWS
from jaxa_stac.products.common.raster_checks import missing_pixels, other_samples
from jaxa_stac.products.common.rasters import Raster, rewriting_signs
from jaxa_stac.products.common.tag_tables import SHORT, SHORT_OR_LONG, compare, fold_missing, location_of, show

rules: RuleSet[Scene] = RuleSet()


@rules.rule("alos.tiff.edition", INFO, *HISTORY, each=BANDS)
@once_a_scene
def edition_is_revision_a(scene: Scene, band: str) -> Iterator[Mismatch]:
    """A raster with geographic type 4019 and a tie point is of the 2014 edition, and is checked as that."""
    if scene.georeferences[band].edition != "A":
        message = "This is the edition of 2014. The values that revision A changed are not checked."
        if Tag.ModelTransformation in scene.rasters[band].page.tags:
            message += " GDAL places it by its tie point, which drops any rotation; its Item has the matrix."
        yield Mismatch(scene.rasters[band].name, message=message)


@rules.rule("alos.tiff.layout", ERROR, *LAYOUT, *TAGS, each=BANDS)
@once_a_scene
def rasters_are_plain_strips(scene: Scene, band: str) -> Iterator[Mismatch]:
    """Each raster is one uncompressed image in strips.

    A scene that was recompressed gets this one finding, and its tag and GeoKey tables are not checked.
    """
    raster = scene.rasters[band]
    if signs := rewriting_signs(raster.tiff):
        message = "Other software has rewritten the raster. `build --include-invalid` catalogs the scene all the same."
        yield Mismatch(raster.name, None, "uncompressed strips", ", ".join(signs), message)


@rules.rule("alos.tiff.strips", ERROR, *TAGS, each=BANDS)
def strips_hold_the_image(scene: Scene, band: str) -> Iterator[Mismatch]:
    """The strips lie within the file, do not overlap, and hold exactly the image."""
    yield from missing_pixels(scene.rasters[band])


@rules.rule("alos.tiff.samples", ERROR, *TAGS, *LAYOUT, each=BANDS)
@once_a_scene
def samples_have_their_type(scene: Scene, band: str) -> Iterator[Mismatch]:
    """A raster is one band of little-endian unsigned integers: of 8 bits for PRISM and AVNIR-2, 16 for PALSAR."""
    yield from other_samples(scene.rasters[band], scene.sensor.data_type, little_endian=True)


@rules.rule("alos.tiff.tags", ERROR, *TAGS, *HISTORY, each=BANDS)
@once_a_scene
def tags_follow_the_table(scene: Scene, band: str) -> Iterator[Mismatch]:
    """Each tag of the table is there, with its type, count and value. Revision A has no tie point or pixel scale."""
    raster, edition, document = original(scene, band), scene.georeferences[band].edition, scene.sensor.document
    tags, rows = dict(raster.page.tags), TAG_ROWS[edition]
    if _has_one_short_strip(raster):
        tags[Tag.RowsPerStrip] = stored(SHORT[0], ROWS_PER_STRIP)
    if edition == "A" and (old := [tag for tag in PLACING_TAGS_OF_2014 if tag in tags]):
        message = "Revision A places a raster by ModelTransformation alone. GDAL would prefer a tie point and scale."
        places, history = ", ".join(map(location_of, old)), document.clause("revision history")
        yield Mismatch(raster.name, places, "absent", "present", message, clause=history)
        rows = tuple(replace(row, required=row.code != Tag.ModelTransformation) for row in rows)
    for mismatch in fold_missing(compare(rows, tags, raster.name, document.table("3-1")), "tags"):
        is_geotiff = str(mismatch.location).startswith(("tag 33", "tag 34"))
        yield replace(mismatch, clause=document.table("3-2")) if is_geotiff else mismatch


@rules.rule("alos.tiff.unusual", WARNING, *TAGS, each=BANDS)
@once_a_scene
def nothing_unusual_is_stored(scene: Scene, band: str) -> Iterator[Mismatch]:
    """Sizes and offsets have the integer type that the table gives, and no tag names a no-data value but 0.

    TIFF 6.0 allows SHORT and LONG alike there, and an image's height in place of a greater RowsPerStrip.
    """
    raster = original(scene, band)
    tags = raster.page.tags
    retyped = [
        tag for tag, types in PRINTED_TYPES.items() if tag in tags and tags[tag].type in {*SHORT_OR_LONG} - {*types}
    ]
    if retyped:
        expected = ", ".join(PRINTED_TYPES[tag][0].name for tag in retyped)
        found = ", ".join(tags[tag].type_name for tag in retyped)
        yield Mismatch(raster.name, ", ".join(map(location_of, retyped)), expected, found)
    if _has_one_short_strip(raster):
        message = f"RowsPerStrip is not {ROWS_PER_STRIP}, though the pixels are laid out as if it were."
        yield Mismatch(
            raster.name, location_of(Tag.RowsPerStrip), ROWS_PER_STRIP, show(tags[Tag.RowsPerStrip].value), message
        )
    if (nodata := raster.page.text(Tag.GDAL_NODATA)) not in (None, str(FILL)):
        yield Mismatch(raster.name, location_of(Tag.GDAL_NODATA), f"absent or {FILL}", nodata)


def _has_one_short_strip(raster: Raster) -> bool:
    return raster.page.height == raster.page.integer(Tag.RowsPerStrip) < ROWS_PER_STRIP
