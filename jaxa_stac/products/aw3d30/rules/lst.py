"""The LST, whose dates are the tile's only acquisition range."""

from collections.abc import Iterator

from jaxa_stac.conformance.rules import ERROR, WARNING, Mismatch, RuleSet
from jaxa_stac.products.aw3d30.facts import Tile
from jaxa_stac.products.aw3d30.scenes import place_name
from jaxa_stac.products.aw3d30.spec.documents import MISSION, V21, V41

rules: RuleSet[Tile] = RuleSet()
TABLE = (V41.table(1), V21.table(1))
_COLUMNS = "scene id, type, orbit, path, frame, stereo mode, date"


@rules.rule("aw3d30.lst.layout", ERROR, *TABLE, needs=("lst",), real=True)
def lines_have_seven_columns(tile: Tile) -> Iterator[Mismatch]:
    """Each line gives a scene's id, type, orbit, path, frame, stereo mode and date, separated by commas."""
    for number, line in tile.lst.malformed:
        yield Mismatch(tile.lst.name, f"line {number}", _COLUMNS, line)
    if not tile.lst.scenes and not tile.lst.malformed and (tile.quality is None or tile.quality.has_source):
        yield Mismatch(tile.lst.name, "line 1", _COLUMNS, "no scene")


@rules.rule("aw3d30.lst.dates", ERROR, *TABLE, needs=("lst",), real=True)
def dates_are_in_the_mission(tile: Tile) -> Iterator[Mismatch]:
    """Each observation date is a day on which ALOS was in operation."""
    for scene in tile.lst.scenes:
        if scene.date is None:
            expected = f"{MISSION[0]:%Y%m%d} to {MISSION[1]:%Y%m%d}"
            yield Mismatch(tile.lst.name, f"line {scene.line}", expected, scene.date_text or "nothing")


@rules.rule("aw3d30.lst.orbits", ERROR, *TABLE, needs=("lst",), real=True)
def scenes_fit_their_orbits(tile: Tile) -> Iterator[Mismatch]:
    """Each scene's orbit and frame were flown, and its id, path and date are those of that orbit."""
    for scene in tile.lst.scenes:
        if scene.contradiction and scene.date:
            column, expected, found = scene.contradiction
            message = f"No scene that ALOS took has this line's {column}."
            yield Mismatch(tile.lst.name, f"line {scene.line}", expected, found, message)


@rules.rule("aw3d30.lst.elsewhere", ERROR, *TABLE, needs=("lst", "id"), real=True)
def list_is_not_another_tiles(tile: Tile) -> Iterator[Mismatch]:
    """The scenes do not gather over another place, more than 500 km from the tile."""
    if centre := tile.lst.gathering(tile.stray_scenes):
        message = f"The LST is another tile's: its scenes lie around {place_name(centre)}."
        yield Mismatch(tile.lst.name, None, f"scenes over {tile.id}", place_name(centre), message)


@rules.rule("aw3d30.lst.places", WARNING, *TABLE, needs=("lst", "id"), real=True)
def scenes_lie_over_the_tile(tile: Tile) -> Iterator[Mismatch]:
    """By its orbit and frame, each scene lies within 500 km of the tile."""
    if (strays := tile.stray_scenes) and not tile.lst.gathering(strays):
        lines = "; ".join(f"line {scene.line}" for scene in strays[:5])
        found = place_name(strays[0].position)
        yield Mismatch(tile.lst.name, lines, f"scenes over {tile.id}", found, count=len(strays))
