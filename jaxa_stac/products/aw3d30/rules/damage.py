"""Rasters that are destroyed. Each gets one finding, of the first cause in `_CAUSES` that fits."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from jaxa_stac.conformance.rules import ERROR, CannotCheck, Mismatch, RuleSet
from jaxa_stac.formats.blank_rows import describe_rows
from jaxa_stac.formats.repairs import is_byte_swapped
from jaxa_stac.formats.shoreline import FINEST, LAKE
from jaxa_stac.formats.statistics import Places
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.aw3d30.facts import Tile
from jaxa_stac.products.aw3d30.orientation import GROSS
from jaxa_stac.products.aw3d30.samples import SIDE
from jaxa_stac.products.aw3d30.spec import mask
from jaxa_stac.products.aw3d30.spec.documents import V21, V41

rules: RuleSet[Tile] = RuleSet()
TABLE = (V41.table(1), V21.table(1))
DSM = ("dsm.pixels",)

SOME_PIXELS = 1000
"""About a square kilometre: more than rounding or a new coastline explains."""
_BEYOND_BLUNDERS = (-2000, 20_000)
"""Version 2.2 is published with heights from -1,054 m to 15,355 m."""
_LAND_IN_A_ROW = 0.1


@rules.rule("aw3d30.dsm.byte-order", ERROR, *TABLE, needs=DSM, real=True, split_from="aw3d30.dsm.heights")
def bytes_are_in_order(tile: Tile) -> Iterator[Mismatch]:
    """The heights do not become terrain only when the two bytes of each are swapped."""
    yield from _finding(tile, "dsm", _swapped)


@rules.rule("aw3d30.dsm.impossible-heights", ERROR, *TABLE, needs=DSM, real=True, split_from="aw3d30.dsm.heights")
def heights_are_possible(tile: Tile) -> Iterator[Mismatch]:
    """Heights below -500 m or above 9,000 m are no more than a blunder in a sound tile.

    They are more if they fill a hundredth of it, or if there are 500 and one is below -2,000 m or above 20,000 m.
    """
    yield from _finding(tile, "dsm", _impossible)


@rules.rule("aw3d30.dsm.constant", ERROR, *TABLE, needs=DSM, real=True)
def heights_vary(tile: Tile) -> Iterator[Mismatch]:
    """The DSM holds more than one value, unless the tile may be all sea, lake or cloud."""
    yield from _finding(tile, "dsm", _constant)


@rules.rule("aw3d30.pixels.turned", ERROR, V41.section("2.1"), V21.section("2.1"), real=True)
def rasters_are_the_right_way_round(tile: Tile) -> Iterator[Mismatch]:
    """No raster would fit the shoreline, or the mask, only if it were flipped, mirrored or transposed."""
    if not tile.pixels.samples:
        raise CannotCheck(tile.unavailable.get("dsm.pixels", phrase("no raster could be read")))
    parts: dict[tuple[str, str], list[str]] = defaultdict(list)
    for part, turn in tile.turns.items():
        if any(_finding(tile, part, _turned)):
            parts[turn].append(part)
    for (turn_name, reference), turned in parts.items():
        names = f"The {' and the '.join(map(str.upper, turned))} {'is' if len(turned) == 1 else 'are'} {turn_name}"
        message = f"{names}: land and sea fit the shoreline only when that is undone."
        if reference == "msk":
            message = f"{names}, or else the MSK is: they fit each other only when that is undone."
        yield Mismatch(tile.rasters[turned[0]].name, message=message, count=len(turned))


@rules.rule("aw3d30.dsm.blank", ERROR, *TABLE, needs=DSM, real=True, split_from="aw3d30.dsm.holes")
def heights_were_written(tile: Tile) -> Iterator[Mismatch]:
    """No whole rows of 0 m lie over land.

    Land is where the mask says valid. Without a mask it is where the shoreline says so, if the rows begin abruptly.
    """
    yield from _finding(tile, "dsm", _blank)


@rules.rule("aw3d30.stk.blank", ERROR, *TABLE, needs=("stk.pixels", "msk.pixels"))
def stacks_were_written(tile: Tile) -> Iterator[Mismatch]:
    """No whole rows of the STK are 0 where the mask says that heights were measured."""
    yield from _finding(tile, "stk", _blank)


def is_destroyed(tile: Tile, part: str) -> bool:
    if not tile.has(f"{part}.pixels"):
        return False
    return any(cause(tile, part) for cause in _CAUSES[part]) or (part == "msk" and tile.pixels.unknown_codes.count > 0)


def unless_destroyed(tile: Tile, parts: Iterable[str], mismatches: Iterable[Mismatch]) -> Iterator[Mismatch]:
    """An error that may follow from a destroyed raster is held back, so that a waiver leaves the tile incomplete."""
    if found := list(mismatches):
        for part in parts:
            if is_destroyed(tile, part):
                raise CannotCheck(phrase("the {part}'s pixels are damaged", part=part.upper()))
    yield from found


def at_places(tile: Tile, part: str, places: Places, expected: object, found: object = None) -> Iterator[Mismatch]:
    if places.count:
        location = "; ".join(f"row {row}, column {column}" for row, column, _ in places.first)
        values = ", ".join(dict.fromkeys(f"{value:g}" for _, _, value in places.first))
        yield Mismatch(tile.rasters[part].name, location, expected, found or values, count=places.count)


def _swapped(tile: Tile, part: str) -> Mismatch | None:
    if tile.pixels.odd_rows and is_byte_swapped(np.concatenate(tile.pixels.odd_rows)):
        message = "The two bytes of each height are swapped: they are terrain only when read the other way round."
        return Mismatch(tile.rasters[part].name, None, "little-endian", "big-endian", message)
    return None


def _impossible(tile: Tile, part: str) -> Mismatch | None:
    heights, places = tile.pixels.statistics[part], tile.pixels.implausible_heights
    is_absurd = heights.minimum < _BEYOND_BLUNDERS[0] or heights.maximum > _BEYOND_BLUNDERS[1]
    if places.count >= (500 if is_absurd else heights.pixels / 100):
        found = next(at_places(tile, part, places, "{} to {}".format(*mask.PLAUSIBLE_HEIGHTS)))
        return replace(found, message=f"{places.count:,} pixels hold a height that no place on Earth has.")
    return None


def _constant(tile: Tile, part: str) -> Mismatch | None:
    heights = tile.pixels.statistics[part]
    if heights.minimum < heights.maximum:
        return None
    if not heights.valid:
        message = "Every pixel is void, though from version 3 voids are filled."
        return None if tile.version.is_legacy else Mismatch(tile.rasters[part].name, message=message)
    if heights.valid < heights.pixels // 2 or not tile.has("id"):
        return None
    has_land = np.count_nonzero(tile.coast.land) >= GROSS
    is_sea = heights.maximum == 0 and tile.pixels.mask_counts[mask.VALID] < SOME_PIXELS
    if has_land or not (is_sea or (tile.coast.surface == LAKE).any()):
        return Mismatch(tile.rasters[part].name, message=f"Every height is {heights.maximum:g} m, which no land is.")
    return None


def _turned(tile: Tile, part: str) -> Mismatch | None:
    return Mismatch(tile.rasters[part].name) if part in tile.turns else None


def _blank(tile: Tile, part: str) -> Mismatch | None:
    blank_rows, samples = tile.pixels.blank_rows[part], tile.pixels.samples
    if not tile.is_in_place(part) or not (runs := blank_rows.runs()):
        return None
    if tile.is_in_place("msk"):
        land = (samples["msk"].grid == mask.VALID).mean(axis=1)
        if is_destroyed(tile, "msk") or (part == "stk" and tile.quality and not tile.quality.has_source):
            return None
    elif part == "dsm" and not tile.coast.has_ice_front:
        land, runs = tile.coast.land.mean(axis=1).repeat(SIDE // FINEST), blank_rows.holes(floor=0)
    else:
        return None
    is_land, numbers = land >= _LAND_IN_A_ROW, samples[part].row_numbers

    def is_over_land(rows: range) -> bool:
        first, last = np.searchsorted(numbers, [rows.start, rows.stop])
        # A few rows may lie between two samples.
        return bool(is_land[first:last].any() if first < last else is_land[max(first - 1, 0) : first + 1].all())

    if holes := list(filter(is_over_land, runs)):
        message = "Whole rows are 0 where there is land: that part of the file was never written, or was wiped."
        return Mismatch(tile.rasters[part].name, describe_rows(holes), message=message, count=len(holes))
    return None


Cause = Callable[[Tile, str], Mismatch | None]
_CAUSES: dict[str, tuple[Cause, ...]] = {
    "dsm": (_swapped, _impossible, _constant, _turned, _blank),
    "msk": (_turned,),
    "stk": (_turned, _blank),
}


def _finding(tile: Tile, part: str, cause: Cause) -> Iterator[Mismatch]:
    earlier = _CAUSES[part][: _CAUSES[part].index(cause)]
    if (found := cause(tile, part)) and not any(each(tile, part) for each in earlier):
        yield found
