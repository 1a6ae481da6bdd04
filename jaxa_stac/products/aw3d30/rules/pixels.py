"""The pixels."""

from collections.abc import Iterator

from jaxa_stac.conformance.rules import ERROR, WARNING, CannotCheck, Mismatch, RuleSet
from jaxa_stac.formats.blank_rows import describe_rows
from jaxa_stac.formats.statistics import Places
from jaxa_stac.products.aw3d30.facts import Tile
from jaxa_stac.products.aw3d30.spec import mask, qai
from jaxa_stac.products.aw3d30.spec.documents import V21, V41

rules: RuleSet[Tile] = RuleSet()
TABLE = (V41.table(1), V21.table(1))
QAI_TABLE = (V41.table(4), V21.table(3))
BOTH = ("dsm.pixels", "msk.pixels")


@rules.rule("aw3d30.msk.codes", ERROR, *TABLE, V41.section("1.1"), needs=("msk.pixels",))
def fill_sources_are_known(tile: Tile) -> Iterator[Mismatch]:
    """Each mask value names no fill source, or one that the product version has."""
    yield from _at(tile, "msk", tile.pixels.unknown_codes, f"a code of version {tile.version.label}")


@rules.rule("aw3d30.msk.pairing", WARNING, *TABLE, needs=("msk.pixels",))
def filled_pixels_are_valid(tile: Tile) -> Iterator[Mismatch]:
    """A mask value with a fill source has the status valid."""
    yield from _at(tile, "msk", tile.pixels.unpaired_codes, "0 in the low two bits")


@rules.rule("aw3d30.dsm.voids", ERROR, *TABLE, needs=BOTH)
def voids_are_the_cloud_mask(tile: Tile) -> Iterator[Mismatch]:
    """The height is -9999 wherever the mask says cloud or snow, and nowhere that it says valid."""
    _require_one_size(tile)
    yield from _at(tile, "dsm", tile.pixels.heights_under_cloud, f"{mask.VOID} under the cloud mask")
    yield from _at(tile, "dsm", tile.pixels.unmasked_voids, "a height where the mask says valid", mask.VOID)


@rules.rule("aw3d30.dsm.sea", ERROR, *TABLE, needs=BOTH)
def sea_is_at_zero(tile: Tile) -> Iterator[Mismatch]:
    """The height is 0 m wherever the mask says sea."""
    _require_one_size(tile)
    yield from _at(tile, "dsm", tile.pixels.heights_at_sea, 0)


@rules.rule("aw3d30.dsm.heights", WARNING, *TABLE, needs=("dsm.pixels",), real=True)
def heights_are_plausible(tile: Tile) -> Iterator[Mismatch]:
    """Heights are between -500 m and 9,000 m."""
    yield from _at(tile, "dsm", tile.pixels.implausible_heights, "{} to {}".format(*mask.PLAUSIBLE_HEIGHTS))


@rules.rule("aw3d30.dsm.holes", WARNING, *TABLE, needs=("dsm.pixels",), real=True)
def no_rows_are_blank(tile: Tile) -> Iterator[Mismatch]:
    """No whole rows of 0 m cut through high ground, as they do where a part of the file was never written."""
    if holes := tile.pixels.blank_rows.holes():
        message = "Whole rows of 0 m cut through high ground: part of the file may never have been written."
        yield Mismatch(tile.rasters["dsm"].name, describe_rows(holes), message=message, count=len(holes))


@rules.rule("aw3d30.msk.counts", WARNING, *QAI_TABLE, needs=("msk.pixels", "qai"))
def mask_counts_match_the_qai(tile: Tile) -> Iterator[Mismatch]:
    """The mask has as many cloud, sea and filled pixels as the QAI counts."""
    cloud_key = f"{qai.FILLED_BLOCK}NUM_CLOUDSNOW"
    if cloud_key not in tile.qai.lines.entries and tile.version.number < (1, 1):
        cloud_key = f"{qai.RESAMPLED_BLOCK}NUM_CLOUDSNOW"
    counts = {
        cloud_key: tile.pixels.mask_counts[mask.CLOUD],
        f"{qai.RESAMPLED_BLOCK}NUM_SEA": tile.pixels.mask_counts[mask.SEA],
        **{f"{qai.FILLED_BLOCK}NUM_FILLED_{each.qai_name}": tile.pixels.filled_from(each) for each in mask.SOURCES},
    }
    stated = {key: count for key in counts if (count := tile.qai.count(key)) is not None}
    if not stated:
        raise CannotCheck("the QAI does not count the mask's pixels")
    if wrong := [key for key in stated if stated[key] != counts[key]]:
        expected, found = (", ".join(str(each[key]) for key in wrong) for each in (stated, counts))
        yield Mismatch(tile.rasters["msk"].name, ", ".join(wrong), expected, found, count=len(wrong))


@rules.rule("aw3d30.stk.counts", WARNING, *QAI_TABLE, needs=("stk.pixels", "qai"))
def stacks_are_within_the_qai(tile: Tile) -> Iterator[Mismatch]:
    """No pixel was stacked from more scenes than the QAI's maximum."""
    if (most := tile.qai.count("STACK_MAX")) is None:
        raise CannotCheck("the QAI gives no STACK_MAX")
    if (found := tile.pixels.statistics["stk"].maximum) > most:
        yield Mismatch(tile.rasters["stk"].name, "STACK_MAX", f"at most {most}", found)


def _require_one_size(tile: Tile) -> None:
    if tile.rasters["dsm"].shape != tile.rasters["msk"].shape:
        raise CannotCheck("the DSM and the MSK differ in size")


def _at(tile: Tile, part: str, places: Places, expected: object, found: object = None) -> Iterator[Mismatch]:
    if places.count:
        location = "; ".join(f"row {row}, column {column}" for row, column, _ in places.first)
        values = ", ".join(dict.fromkeys(f"{value:g}" for _, _, value in places.first))
        yield Mismatch(tile.rasters[part].name, location, expected, found or values, count=places.count)
