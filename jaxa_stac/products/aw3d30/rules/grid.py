"""Where the rasters lie. The first is held to the tile id, and the others to the first."""

from collections.abc import Iterator

from jaxa_stac.conformance.rules import ERROR, INFO, CannotCheck, Mismatch, RuleSet
from jaxa_stac.formats.geokeys import Transform
from jaxa_stac.formats.tiff import Tag
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.aw3d30.facts import TOLERANCE, Tile, same_place
from jaxa_stac.products.aw3d30.spec.documents import V21, V41
from jaxa_stac.products.aw3d30.spec.grid import HEIGHT
from jaxa_stac.products.common.rasters import Raster, rewriting_signs

rules: RuleSet[Tile] = RuleSet()
SPACING = (V41.table(2), V21.table(1))
ID = ("id",)


@rules.rule("aw3d30.grid.size", ERROR, *SPACING, needs=ID, real=True)
def size_fits_the_zone(tile: Tile) -> Iterator[Mismatch]:
    """The raster is 3,600 pixels high, and as wide as its latitude zone says."""
    _, raster = _first(tile)
    if raster.shape != (HEIGHT, tile.width):
        yield Mismatch(raster.name, "tags 256 and 257", f"{tile.width} × {HEIGHT}", _size(raster))


@rules.rule("aw3d30.grid.spacing", ERROR, *SPACING, needs=ID, real=True)
def spacing_fits_the_zone(tile: Tile) -> Iterator[Mismatch]:
    """Pixels are one arc second high, and as wide as the latitude zone says."""
    raster, transform = _placed(tile)
    nominal = tile.id.transform(tile.version)
    # A raster of another zone's size and spacing still spans its cell: that is the size rule's finding.
    spanning = (1 / raster.page.width, 0.0, 0.0, 0.0, -1 / raster.page.height, 0.0)
    if not any(same_place(_scale(transform), each) for each in (_scale(nominal), spanning)):
        yield Mismatch(raster.name, "tag 33550 ModelPixelScale", _spacing(nominal), _spacing(transform))


@rules.rule("aw3d30.grid.origin", ERROR, V41.section("2.1"), V21.section("2.1"), needs=ID, real=True)
def origin_is_the_north_west_corner(tile: Tile) -> Iterator[Mismatch]:
    """The raster's upper-left corner is the north-west corner of the cell that the tile id names."""
    part, raster = _first(tile)
    has_tags = {Tag.ModelTiepoint, Tag.ModelPixelScale} <= raster.page.tags.keys()
    if tile.stored_transform(part) is None and (has_tags or rewriting_signs(raster.tiff)):  # else a tag is missing
        yield Mismatch(raster.name, "tag 33922 ModelTiepoint", "finite georeferencing", "none")
        return
    raster, transform = _placed(tile)
    nominal = tile.id.transform(tile.version)
    if max(abs(transform[index] - nominal[index]) for index in (2, 5)) > TOLERANCE:
        yield Mismatch(raster.name, "tag 33922 ModelTiepoint", _origin(nominal), _origin(transform))


@rules.rule("aw3d30.grid.shared", ERROR, V41.table(1), V21.table(1), needs=ID, each=("msk", "stk"))
def rasters_share_a_grid(tile: Tile, part: str) -> Iterator[Mismatch]:
    """The MSK and the STK have the size, spacing and origin of the DSM."""
    first_part, first = _first(tile)
    raster, transform = tile.rasters[part], tile.stored_transform(part)
    nominal = tile.id.transform(tile.version)
    if raster.shape not in (first.shape, (HEIGHT, tile.width)):
        yield Mismatch(raster.name, "tags 256 and 257", f"{tile.width} × {HEIGHT}", _size(raster))
    elif part != first_part and not (
        transform and any(each and same_place(transform, each) for each in (nominal, tile.stored_transform(first_part)))
    ):
        found = f"{_origin(transform)}, {_spacing(transform)}" if transform else "no georeferencing"
        yield Mismatch(raster.name, "tags 33550 and 33922", f"{_origin(nominal)}, {_spacing(nominal)}", found)


@rules.rule("aw3d30.stk.scale", INFO, V41.table(8), needs=("stk", *ID))
def stack_has_the_source_scale(tile: Tile) -> Iterator[Mismatch]:
    """The STK may carry the pixel scale of the 5 m source, as the document shows it.

    A GIS then draws it too small. The Item gives the tile's true grid.
    """
    if tile.has_source_scale("stk") and (transform := tile.rasters["stk"].transform):
        expected = _spacing(tile.id.transform(tile.version))
        yield Mismatch(tile.rasters["stk"].name, "tag 33550 ModelPixelScale", expected, _spacing(transform))


def _first(tile: Tile) -> tuple[str, Raster]:
    if not tile.rasters:
        raise CannotCheck(phrase("no raster could be read"))
    return next(iter(tile.rasters.items()))


def _placed(tile: Tile) -> tuple[Raster, Transform]:
    part, raster = _first(tile)
    if (transform := tile.stored_transform(part)) is None:
        raise CannotCheck(phrase("the {part} has no georeferencing", part=part.upper()))
    return raster, transform


def _scale(transform: Transform) -> Transform:
    return transform[0], transform[1], 0.0, transform[3], transform[4], 0.0


def _size(raster: Raster) -> str:
    return f"{raster.page.width} × {raster.page.height}"


def _spacing(transform: Transform) -> str:
    return f"{transform[0] * 3600:.7g}″ × {-transform[4] * 3600:.7g}″"


def _origin(transform: Transform) -> str:
    return f"longitude {transform[2]:.10g}, latitude {transform[5]:.10g}"
