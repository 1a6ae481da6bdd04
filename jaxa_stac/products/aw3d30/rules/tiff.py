"""How the three rasters are stored."""

from collections.abc import Iterator

from jaxa_stac.conformance.rules import ERROR, WARNING, CannotCheck, Excused, Mismatch, RuleSet
from jaxa_stac.formats.geokeys import GeoKey
from jaxa_stac.formats.tiff import Stored, Tag
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.aw3d30.facts import Tile
from jaxa_stac.products.aw3d30.spec.documents import V21, V41
from jaxa_stac.products.aw3d30.spec.tiff import (
    DATA_TYPES,
    MISPRINTED_LINEAR_UNITS,
    PLACING_KEYS,
    RASTERS,
    tables,
)
from jaxa_stac.products.common.raster_checks import missing_pixels, other_samples
from jaxa_stac.products.common.rasters import Raster, rewriting_signs
from jaxa_stac.products.common.tag_tables import compare, fold_missing, show, unlisted_geokeys

rules: RuleSet[Tile] = RuleSet()
TAG_TABLES = (*map(V41.table, (6, 7, 8)), V21.table(5), V21.table(6))
KEY_TABLES = (*map(V41.table, (9, 10, 11)), V21.table(7))


@rules.rule("aw3d30.tiff.layout", ERROR, *TAG_TABLES, real=True)
def rasters_are_plain_strips(tile: Tile) -> Iterator[Mismatch]:
    """Each raster is one uncompressed image in strips.

    A tile that was recompressed gets this one finding, and its tag tables are not checked.
    """
    if not tile.rasters:
        raise CannotCheck(phrase("no raster could be read"))
    signs = {part: found for part, raster in tile.rasters.items() if (found := rewriting_signs(raster.tiff))}
    if signs:
        first = next(iter(signs))
        message = (
            f"The {' and '.join(map(str.upper, signs))} {'was' if len(signs) == 1 else 'were'} rewritten by other "
            "software, as mirrors do for COGs. `build --include-invalid` catalogs the tile all the same."
        )
        clause = tables(first, tile.version).tag_clause
        found_text = ", ".join(signs[first])
        yield Mismatch(tile.files[first].name, None, "uncompressed strips", found_text, message, len(signs), clause)


@rules.rule("aw3d30.tiff.strips", ERROR, *TAG_TABLES, each=RASTERS, real=True)
def strips_hold_the_image(tile: Tile, part: str) -> Iterator[Mismatch]:
    """The strips lie within the file, do not overlap, and hold exactly the image."""
    yield from missing_pixels(tile.rasters[part], tables(part, tile.version).tag_clause)


@rules.rule("aw3d30.tiff.samples", ERROR, V41.table(1), V21.table(1), each=RASTERS, real=True)
def samples_have_their_type(tile: Tile, part: str) -> Iterator[Mismatch]:
    """The DSM is one band of little-endian signed 16-bit integers; the MSK and STK are one band of bytes."""
    yield from other_samples(tile.rasters[part], DATA_TYPES[part], little_endian=part == "dsm")


@rules.rule("aw3d30.tiff.tags", ERROR, *TAG_TABLES, each=RASTERS, real=True)
def tags_follow_the_table(tile: Tile, part: str) -> Iterator[Mismatch]:
    """Each tag of the raster's table is there, with its type, count and value."""
    raster, table = _original(tile, part), tables(part, tile.version)
    yield from fold_missing(compare(table.tags, raster.page.tags, raster.name, table.tag_clause), "tags")


@rules.rule("aw3d30.tiff.geokeys", ERROR, *KEY_TABLES, each=RASTERS, real=True)
def geokeys_follow_the_table(tile: Tile, part: str) -> Iterator[Mismatch]:
    """Each GeoKey of the raster's table is there, with its value: WGS 84, degrees, pixels as areas."""
    raster, table = tile.rasters[part], tables(part, tile.version)
    is_rewritten = bool(rewriting_signs(raster.tiff))
    if raster.geokey_fault:
        message = f"The GeoKeys cannot be read: {raster.geokey_fault}."
        yield Mismatch(raster.name, "tag 34735 GeoKeyDirectory", message=message, clause=table.geokey_clause)
    elif is_rewritten or Tag.GeoKeyDirectory in raster.page.tags:  # else the tags rule has said so
        rows = table.geokeys[: len(PLACING_KEYS)] if is_rewritten else table.geokeys
        yield from compare(rows, _geokeys(raster), raster.name, table.geokey_clause)


@rules.rule("aw3d30.tiff.unusual", WARNING, *TAG_TABLES, *KEY_TABLES, each=RASTERS, real=True)
def nothing_unusual_is_stored(tile: Tile, part: str) -> Iterator[Mismatch]:
    """The resolution tags have the values that the document shows, and there are no further GeoKeys."""
    raster, table = _original(tile, part), tables(part, tile.version)
    for tag in (Tag.XResolution, Tag.YResolution):
        fraction = raster.page.numbers(tag)
        if len(fraction) == 2 and fraction[0] not in (table.resolution * fraction[1], fraction[1]):
            location = f"tag {tag.value} {tag.name}"
            yield Mismatch(
                raster.name,
                location,
                table.resolution,
                show(fraction).replace(" ", "/"),
                clause=table.tag_clause,
            )
    yield from unlisted_geokeys(table.geokeys, _geokeys(raster), raster.name, table.geokey_clause)


def _original(tile: Tile, part: str) -> Raster:
    if rewriting_signs(tile.rasters[part].tiff):
        raise CannotCheck(Excused(phrase("the {part} was rewritten by other software", part=part.upper())))
    return tile.rasters[part]


def _geokeys(raster: Raster) -> dict[int, Stored]:
    keys = dict(raster.geokeys)
    if GeoKey.GeogLinearUnitsGeoKey not in keys and MISPRINTED_LINEAR_UNITS in keys:
        keys[GeoKey.GeogLinearUnitsGeoKey] = keys.pop(MISPRINTED_LINEAR_UNITS)
    return keys
