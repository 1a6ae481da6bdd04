"""The set of files, their names and their versions."""

from collections.abc import Iterator

from jaxa_stac.conformance.rules import ERROR, WARNING, Mismatch, RuleSet
from jaxa_stac.formats.tiff import Tag
from jaxa_stac.products.aw3d30.facts import Tile
from jaxa_stac.products.aw3d30.spec import qai
from jaxa_stac.products.aw3d30.spec.documents import RELEASES, V21, V41, VERSION_TAG_PREFIX
from jaxa_stac.products.common.rasters import rewriting_signs

rules: RuleSet[Tile] = RuleSet()


@rules.rule("aw3d30.files.complete", ERROR, V41.table(1), V21.table(1), real=True)
def all_files_are_there(tile: Tile) -> Iterator[Mismatch]:
    """A tile has its DSM, MSK, STK, HDR and QAI, and from version 2 its LST."""
    if tile.missing:
        names = [tile.naming.file_name(part) for part in tile.missing]
        message = f"Missing: {', '.join(names)}. To accept this, use --partial or [required] in the config."
        yield Mismatch(names[0], message=message, count=len(names))


@rules.rule("aw3d30.files.readable", ERROR, V41.table(1), V21.table(1), real=True)
def files_can_be_read(tile: Tile) -> Iterator[Mismatch]:
    """Each file is whole, and is the TIFF or the text that its name says."""
    for part, cause in tile.damage.items():
        name = tile.files[part].name
        yield Mismatch(name, message=f"{name} {cause}.")


@rules.rule("aw3d30.files.exchanged", ERROR, V41.table(1), V21.table(1), real=True)
def rasters_have_their_own_names(tile: Tile) -> Iterator[Mismatch]:
    """The DSM, the MSK and the STK do not have each other's names."""
    if tile.exchanged:
        holds = ", and ".join(
            f"the {part.upper()} file holds the {held.upper()}" for part, held in tile.exchanged.items()
        )
        yield Mismatch(tile.files[next(iter(tile.exchanged))].name, message=f"The names were exchanged: {holds}.")


@rules.rule("aw3d30.name.tile", ERROR, V41.section("2.1"), V21.section("2.1"), real=True)
def name_is_a_tile(tile: Tile) -> Iterator[Mismatch]:
    """The id in the file names is the south-west corner of a one-degree cell."""
    if not tile.has("id"):
        expected = "S090 to S001 or N000 to N089, then W180 to W001 or E000 to E179"
        yield Mismatch(_first_name(tile), "file name", expected, tile.naming.tile)


@rules.rule("aw3d30.version.agree", ERROR, V41.table(4), V41.section("2.2"), V21.table(3), real=True)
def versions_agree(tile: Tile) -> Iterator[Mismatch]:
    """The QAI, the rasters' descriptions and the form of the names all give one product version.

    From version 3.2, each raster states it.
    """
    if tile.version.is_legacy != tile.naming.is_legacy:
        expected = f"names {'without' if tile.version.is_legacy else 'with'} ALPSMLC30_ in version {tile.version.label}"
        yield Mismatch(_first_name(tile), "file name", expected, _first_name(tile))
    odd = {part: each.label for part, each in tile.stated_versions.items() if each.number != tile.version.number}
    if "qai" in odd:
        yield Mismatch(tile.qai.name, tile.qai.location(qai.PRODUCT_VERSION), tile.version.label, odd["qai"])
    for part, raster in tile.rasters.items():
        silent = part not in tile.stated_versions and not rewriting_signs(raster.tiff)
        if part in odd or (silent and tile.version.has_version_tag):
            found = raster.page.text(Tag.ImageDescription) or "absent"
            yield Mismatch(raster.name, "tag 270 ImageDescription", VERSION_TAG_PREFIX + tile.version.label, found)


@rules.rule("aw3d30.version.known", WARNING, V41.section("1.1"), real=True)
def version_is_a_release(tile: Tile) -> Iterator[Mismatch]:
    """The product version is one in the revision history. Any other is checked against the nearer document."""
    if not tile.version.inferred and tile.version.label not in RELEASES:
        part = next(part for part, each in tile.stated_versions.items() if each == tile.version)
        yield Mismatch(tile.files[part].name, "product version", ", ".join(RELEASES), tile.version.label)


def _first_name(tile: Tile) -> str:
    return next(iter(tile.files.values())).name
