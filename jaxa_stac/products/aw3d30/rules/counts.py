"""The rasters against the QAI.

No real MSK or STK has been seen, so a difference is an error only where no reading of the QAI explains it.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from jaxa_stac.conformance.rules import ERROR, WARNING, CannotCheck, Mismatch, RuleSet
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.aw3d30.facts import Tile
from jaxa_stac.products.aw3d30.rules.damage import SOME_PIXELS, is_destroyed, unless_destroyed
from jaxa_stac.products.aw3d30.rules.qai import counts_are_of_this_tile
from jaxa_stac.products.aw3d30.spec import mask, qai
from jaxa_stac.products.aw3d30.spec.documents import V21, V41

rules: RuleSet[Tile] = RuleSet()
TABLE = (V41.table(4), V21.table(3))
DSM, MSK, STK = ((f"{part}.pixels", "qai") for part in ("dsm", "msk", "stk"))

_GROSS = 0.02
"""Of the tile."""
_GROSS_IN_SOURCE = 0.2
"""Resampling moves the edge of every mask, so the source's counts say less."""
_ROUNDING = 0.5
"""The STK holds whole numbers."""


@rules.rule("aw3d30.msk.gross-counts", ERROR, *TABLE, needs=MSK, split_from="aw3d30.msk.counts")
def mask_is_the_one_in_the_qai(tile: Tile) -> Iterator[Mismatch]:
    """The mask has no class that covers 2 % of the tile more than the QAI allows.

    Nor does it wholly lack a source from which the QAI counts 1,000 filled pixels.
    """
    yield from unless_destroyed(tile, ("msk",), _gross_mask(tile))


@rules.rule("aw3d30.msk.counts", WARNING, *TABLE, needs=MSK)
def mask_counts_match_the_qai(tile: Tile) -> Iterator[Mismatch]:
    """The mask has as many valid, cloud, sea and filled pixels as the QAI counts.

    It has no more water than the QAI counts, and no pixel of no-data.
    """
    found = tile.pixels.mask_counts
    cloud_key = f"{qai.FILLED_BLOCK}NUM_CLOUDSNOW"
    if cloud_key not in tile.qai.lines.entries and tile.version.number < (1, 1):
        cloud_key = f"{qai.RESAMPLED_BLOCK}NUM_CLOUDSNOW"
    water_key = f"{qai.RESAMPLED_BLOCK}NUM_INLANDWATER"
    counts = {
        f"{qai.RESAMPLED_BLOCK}NUM_VALID": found[mask.VALID],
        cloud_key: found[mask.CLOUD],
        water_key: max(found[mask.WATER], tile.qai.count(water_key) or 0),  # some may have been filled since
        f"{qai.RESAMPLED_BLOCK}NUM_SEA": found[mask.SEA],
        **{f"{qai.FILLED_BLOCK}NUM_FILLED_{each.qai_name}": tile.pixels.filled_from(each) for each in mask.SOURCES},
    }
    stated = {key: count for key in counts if (count := tile.qai.count(key)) is not None}
    if not stated:
        raise CannotCheck(phrase("the QAI does not count the mask's pixels"))
    stated["no-data"], counts["no-data"] = 0, found[mask.NO_DATA]
    wrong = [key for key in stated if stated[key] != counts[key]]
    if wrong and _is_of_one_size(tile) and not is_destroyed(tile, "msk") and not any(_gross_mask(tile)):
        expected, there = (", ".join(str(each[key]) for key in wrong) for each in (stated, counts))
        yield Mismatch(tile.rasters["msk"].name, ", ".join(wrong), expected, there, count=len(wrong))


@rules.rule("aw3d30.dsm.void-count", ERROR, *TABLE, needs=DSM)
def voids_are_in_the_qai(tile: Tile) -> Iterator[Mismatch]:
    """Voids do not cover 2 % of the tile more than the cloud and the water that the QAI counts."""
    heights = tile.pixels.statistics["dsm"]
    if not (allowed := _allowed(tile)):
        return
    voids, most = 1 - heights.valid / heights.pixels, allowed["cloud"] + allowed["water"]
    if voids > most + _tolerance(tile):
        message = f"{voids:.1%} of the tile is void, and the QAI counts {most:.1%} as cloud or water."
        yield from unless_explained(tile, [Mismatch(tile.rasters["dsm"].name, message=message)])


@rules.rule("aw3d30.stk.gross-counts", ERROR, *TABLE, needs=STK, split_from="aw3d30.stk.counts")
def stacks_are_the_ones_in_the_qai(tile: Tile) -> Iterator[Mismatch]:
    """The STK's mean is not under a quarter of the QAI's or above its maximum, and the STK is not one wrong value."""
    yield from unless_destroyed(tile, ("stk",), _gross_stacks(tile))


@rules.rule("aw3d30.stk.counts", WARNING, *TABLE, needs=STK)
def stacks_are_within_the_qai(tile: Tile) -> Iterator[Mismatch]:
    """The STK has the QAI's mean, does not exceed its maximum, and varies if the QAI says that it does."""
    if (most := tile.qai.count("STACK_MAX")) is None:
        raise CannotCheck(phrase("the QAI gives no STACK_MAX"))
    name, stacks, wrong = tile.rasters["stk"].name, tile.pixels.statistics["stk"], _wrong_mean(tile)
    deviation = tile.qai.number("STACK_STDEV") or 0
    if stacks.maximum > most:
        wrong = Mismatch(name, "STACK_MAX", f"at most {most}", stacks.maximum)
    elif not wrong and stacks.minimum == stacks.maximum and deviation > _ROUNDING and _means(tile):
        wrong = Mismatch(name, "STACK_STDEV", f"a deviation of {deviation:.3g}", f"{stacks.maximum:g} throughout")
    if wrong and not is_destroyed(tile, "stk") and not any(_gross_stacks(tile)):
        yield wrong


def unless_explained(tile: Tile, mismatches: Iterable[Mismatch]) -> Iterator[Mismatch]:
    """An error in the heights is held back if it may follow from a damaged DSM or MSK."""
    for mismatch in unless_destroyed(tile, ("dsm", "msk"), mismatches):
        if any(_gross_mask(tile)):
            raise CannotCheck(phrase("the MSK is not the one that the QAI counts"))
        yield mismatch


def _allowed(tile: Tile) -> dict[str, float]:
    """The most of the tile that each class may cover.

    A class may shrink after the QAI has counted it, as when the Caspian's sea was filled. Only filled pixels may grow.
    """
    resampled = tile.qai.class_counts(qai.RESAMPLED_BLOCK)
    counts = resampled or tile.qai.class_counts(qai.SOURCE_BLOCK)
    if not counts or not (total := sum(counts)):
        return {}
    valid, cloud, water, sea = counts
    # Versions 1 and 2 left some latitudes unfilled, and it is not said what the QAI then counts as left.
    left = tile.qai.count(f"{qai.FILLED_BLOCK}NUM_CLOUDSNOW") if resampled and not tile.version.is_legacy else None
    most = {
        "valid": valid + water,
        "cloud": cloud if left is None else left,
        "water": water,
        "sea": sea,
        "filled": max(tile.qai.filled, cloud + water),
        "no-data": 0,
    }
    return {name: count / total for name, count in most.items()}


def _tolerance(tile: Tile) -> float:
    return _GROSS if tile.qai.class_counts(qai.RESAMPLED_BLOCK) else _GROSS_IN_SOURCE


def _is_of_one_size(tile: Tile) -> bool:
    """If not, every count differs, and that is the finding of the QAI's totals or of the grid."""
    counts = tile.qai.class_counts(qai.RESAMPLED_BLOCK)
    return not counts or sum(counts) == tile.pixels.mask_counts.sum()


def _gross_mask(tile: Tile) -> Iterator[Mismatch]:
    if not tile.has("msk.pixels") or not tile.has("qai") or not (allowed := _allowed(tile)):
        return
    if tile.has("id") and any(counts_are_of_this_tile(tile)):
        return
    pixels, name = tile.pixels, tile.rasters["msk"].name
    counts = np.array([*pixels.mask_counts[:4], pixels.filled, pixels.mask_counts[mask.NO_DATA]])
    found = dict(zip(allowed, counts / counts.sum(), strict=True))
    worst = max(found, key=lambda each: found[each] - allowed[each])
    if found[worst] > allowed[worst] + _tolerance(tile):
        yield Mismatch(
            name, message=f"{found[worst]:.1%} of the mask is {worst}, and the QAI allows {allowed[worst]:.1%}."
        )
    elif abs(pixels.filled - tile.qai.filled) >= SOME_PIXELS:  # else a source may only have another code
        keys = [
            f"{qai.FILLED_BLOCK}NUM_FILLED_{each.qai_name}" for each in mask.SOURCES if not pixels.filled_from(each)
        ]
        if lost := [key for key in keys if (tile.qai.count(key) or 0) >= SOME_PIXELS]:
            message = "The mask has no pixel from a fill source that the QAI counts."
            yield Mismatch(name, lost[0], tile.qai.count(lost[0]), 0, message, len(lost))


def _means(tile: Tile) -> tuple[float, float, float] | None:
    """The QAI's mean, then the STK's over the tile and over its valid pixels: the QAI's may be either."""
    stacks, stated = tile.pixels.statistics["stk"], tile.qai.number("STACK_AVERAGE")
    blocks = [tile.qai.class_counts(each) for each in (qai.SOURCE_BLOCK, qai.RESAMPLED_BLOCK)]
    valid = min((counts[mask.VALID] / sum(counts) for counts in blocks if counts and sum(counts)), default=0)
    if (
        stated is None
        or not tile.is_in_place("stk")
        or not stacks.valid
        or valid * stacks.pixels < SOME_PIXELS
        or not tile.qai.has_source
    ):
        return None
    # A mean beyond the QAI's own maximum is the QAI's fault.
    return (stated, stacks.mean, stacks.mean / valid) if stated <= (tile.qai.count("STACK_MAX") or 0) else None


def _wrong_mean(tile: Tile) -> Mismatch | None:
    if (means := _means(tile)) and not means[1] - _ROUNDING <= means[0] <= means[2] + _ROUNDING:
        return Mismatch(tile.rasters["stk"].name, "STACK_AVERAGE", f"a mean of {means[0]:.3g}", f"{means[1]:.3g}")
    return None


def _gross_stacks(tile: Tile) -> Iterator[Mismatch]:
    if (means := _means(tile)) and (wrong := _wrong_mean(tile)):
        stated, least, most = means
        stacks = tile.pixels.statistics["stk"]
        if most < stated / 4 or least > (tile.qai.count("STACK_MAX") or 0) or stacks.minimum == stacks.maximum:
            yield wrong
