"""The LST, whose dates are the tile's only acquisition range."""

from collections.abc import Iterator

from jaxa_stac.conformance.rules import ERROR, Mismatch, RuleSet
from jaxa_stac.products.aw3d30.facts import Tile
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
