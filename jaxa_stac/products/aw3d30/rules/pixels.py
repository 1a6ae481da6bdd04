"""The pixels, against table 1 and the shoreline."""

from collections.abc import Iterator

import numpy as np

from jaxa_stac.conformance.rules import ERROR, WARNING, CannotCheck, Excused, Mismatch, RuleSet
from jaxa_stac.formats.blank_rows import describe_rows
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.aw3d30.facts import Tile
from jaxa_stac.products.aw3d30.orientation import CELLS, GROSS
from jaxa_stac.products.aw3d30.rules.counts import unless_explained
from jaxa_stac.products.aw3d30.rules.damage import at_places, is_destroyed
from jaxa_stac.products.aw3d30.spec import mask
from jaxa_stac.products.aw3d30.spec.documents import V21, V41
from jaxa_stac.products.aw3d30.spikes import LEAST_SPIKE

rules: RuleSet[Tile] = RuleSet()
TABLE = (V41.table(1), V21.table(1))
DSM = ("dsm.pixels",)
BOTH = (*DSM, "msk.pixels")


@rules.rule("aw3d30.msk.codes", ERROR, *TABLE, V41.section("1.1"), needs=("msk.pixels",))
def fill_sources_are_known(tile: Tile) -> Iterator[Mismatch]:
    """Each mask value names no fill source, or one that the product version has."""
    yield from at_places(tile, "msk", tile.pixels.unknown_codes, f"a code of version {tile.version.label}")


@rules.rule("aw3d30.msk.pairing", WARNING, *TABLE, needs=("msk.pixels",))
def filled_pixels_are_valid(tile: Tile) -> Iterator[Mismatch]:
    """A mask value with a fill source has the status valid."""
    yield from at_places(tile, "msk", tile.pixels.unpaired_codes, "0 in the low two bits")


@rules.rule("aw3d30.dsm.voids", ERROR, *TABLE, needs=BOTH)
def voids_are_the_cloud_mask(tile: Tile) -> Iterator[Mismatch]:
    """The height is -9999 wherever the mask says cloud or snow, and nowhere that it says valid."""
    _require_one_size(tile)
    under_cloud = at_places(tile, "dsm", tile.pixels.heights_under_cloud, f"{mask.VOID} under the cloud mask")
    unmasked = at_places(tile, "dsm", tile.pixels.unmasked_voids, "a height where the mask says valid", mask.VOID)
    yield from unless_explained(tile, [*under_cloud, *unmasked])


@rules.rule("aw3d30.dsm.sea", ERROR, *TABLE, needs=BOTH)
def sea_is_at_zero(tile: Tile) -> Iterator[Mismatch]:
    """The height is 0 m wherever the mask says sea."""
    _require_one_size(tile)
    yield from unless_explained(tile, at_places(tile, "dsm", tile.pixels.heights_at_sea, 0))


@rules.rule("aw3d30.dsm.heights", WARNING, *TABLE, needs=DSM, real=True)
def heights_are_plausible(tile: Tile) -> Iterator[Mismatch]:
    """Heights are between -500 m and 9,000 m."""
    if tile.pixels.implausible_heights.count and not is_destroyed(tile, "dsm"):
        yield from at_places(tile, "dsm", tile.pixels.implausible_heights, "{} to {}".format(*mask.PLAUSIBLE_HEIGHTS))


@rules.rule("aw3d30.dsm.spikes", WARNING, *TABLE, needs=DSM, real=True)
def no_pixel_stands_alone(tile: Tile) -> Iterator[Mismatch]:
    """No pixel stands 100 m above or below all eight of its neighbours."""
    if tile.pixels.spikes.count and not is_destroyed(tile, "dsm"):
        yield from at_places(tile, "dsm", tile.pixels.spikes, f"within {LEAST_SPIKE} m of a neighbour")


@rules.rule("aw3d30.dsm.holes", WARNING, *TABLE, needs=DSM, real=True)
def no_rows_are_blank(tile: Tile) -> Iterator[Mismatch]:
    """No whole rows of 0 m cut through high ground, as they do where a part of the file was never written."""
    if (holes := tile.pixels.blank_rows["dsm"].holes()) and not is_destroyed(tile, "dsm"):
        message = "Whole rows of 0 m cut through high ground: part of the file may never have been written."
        yield Mismatch(tile.rasters["dsm"].name, describe_rows(holes), message=message, count=len(holes))


@rules.rule("aw3d30.pixels.shoreline", WARNING, V41.section("2.1"), V21.section("2.1"), needs=("id",), real=True)
def land_and_sea_follow_the_shoreline(tile: Tile) -> Iterator[Mismatch]:
    """The DSM, or without one the MSK, has some land, and has land and sea where the shoreline has them.

    They may differ in a twentieth of the tile, and in less than half of its land. Antarctica's coast is not compared.
    """
    part = "dsm" if "dsm" in tile.files or "msk" not in tile.files else "msk"
    if not tile.has(f"{part}.pixels"):
        raise CannotCheck(tile.unavailable[f"{part}.pixels"])
    if part not in tile.shores:
        raise CannotCheck(Excused(phrase("the {part} does not have the tile's grid", part=part.upper())))
    missing, extra = tile.shores[part].against(tile.coast)
    is_gross = missing + extra >= CELLS / 20 or missing >= max(GROSS, np.count_nonzero(tile.coast.land) / 2)
    values = tile.pixels.statistics[part]
    is_all_sea = values.minimum == values.maximum == (0 if part == "dsm" else mask.SEA)
    if is_all_sea and not is_destroyed(tile, part):
        yield Mismatch(
            tile.rasters[part].name, message=f"The {part.upper()} is all sea, and a tile is made for its land."
        )
    elif is_gross and not tile.coast.has_ice_front and not is_destroyed(tile, part):
        message = (
            f"The {part.upper()} has sea where the shoreline has land in {missing / CELLS:.0%} of the tile, and the "
            f"reverse in {extra / CELLS:.0%}. The pixels may be another tile's, or the coast may have changed."
        )
        yield Mismatch(tile.rasters[part].name, message=message)


def _require_one_size(tile: Tile) -> None:
    if not tile.is_masked("dsm"):
        raise CannotCheck(phrase("the DSM and the MSK differ in size"))
