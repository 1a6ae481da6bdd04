"""Tiles against their neighbours."""

import posixpath
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from jaxa_stac.conformance.blame import Dispute, Pair, blame
from jaxa_stac.conformance.report import ProductReport, is_published, key_of
from jaxa_stac.conformance.rules import ERROR, WARNING, Mismatch, RuleSet
from jaxa_stac.formats.repairs import moves
from jaxa_stac.products.aw3d30.seams import EAST, NORTH, OPPOSITE, SIDES, Edges, Seam
from jaxa_stac.products.aw3d30.spec.documents import V21, V41
from jaxa_stac.products.aw3d30.spec.grid import TileId
from jaxa_stac.products.aw3d30.tiling import adjacent
from jaxa_stac.products.family import Delivered

rules: RuleSet[Delivered] = RuleSet()
TILING = (V41.section("2.1"), V21.section("2.1"))
EDGES = "edges"


@dataclass(frozen=True, slots=True)
class _Tile:
    report: ProductReport
    edges: Edges

    def seam(self, side: int, other: "_Tile", turn: str | None = None) -> Seam:
        return Seam(self.edges.edge(side, turn), other.edges.edge(OPPOSITE[side]))

    def mending_turn(self, side: int, other: "_Tile") -> str | None:
        return next((turn for turn in self.edges.possible_turns if self.seam(side, other, turn).is_match), None)


class _Mosaic:
    def __init__(self, delivered: Delivered) -> None:
        self._cells: dict[TileId, list[_Tile]] = defaultdict(list)
        for report, packed in delivered.sound(EDGES):
            if cell := TileId.parse(report.id[:8]):
                self._cells[cell].append(_Tile(report, Edges(packed)))
        self.broken = [(tile, side, other) for tile, side, other in self._seams() if tile.seam(side, other).is_broken]
        on_a_coast = (each.report for own in self._cells.values() for each in own if not each.edges.possible_turns)
        self.turned = blame(self._disputes(), self._agreements(), confirmed=on_a_coast)

    def _seams(self) -> Iterator[tuple[_Tile, int, _Tile]]:
        for cell, tiles in self._cells.items():
            for side in (NORTH, EAST):
                others = self._cells.get(adjacent(cell)[side], ())
                yield from ((tile, side, other) for tile in tiles for other in others)

    def _disputes(self) -> Iterator[Dispute[str]]:
        """A flip along the seam mends it whichever tile is flipped. Any other turn shows which tile it was."""
        for tile, side, other in self.broken:
            own, others = tile.mending_turn(side, other), other.mending_turn(OPPOSITE[side], tile)
            first, second = (tile, other) if own else (other, tile)
            if turn := own or others:
                yield Dispute(first.report, second.report, turn, moves(turn), is_firsts_fault=not (own and others))

    def _agreements(self) -> Iterator[Pair]:
        for tile, side, other in self._seams():
            along = "flipped top to bottom" if side == EAST else "mirrored left to right"
            if tile.seam(side, other).is_match and not tile.seam(side, other, along).is_match:
                yield tile.report, other.report


def _dsm_name(tile: ProductReport) -> str:
    assert tile.fingerprint
    return posixpath.basename(tile.fingerprint.hrefs["dsm"])


@rules.rule("aw3d30.seams.turned", ERROR, *TILING, real=True)
def no_turn_mends_a_seam(delivered: Delivered) -> Iterator[Mismatch]:
    """No DSM would meet its neighbours only if it were flipped, mirrored or transposed.

    Where two tiles have no other neighbour and no coast to tell which of them is turned, both fail.
    """
    for each in delivered.survey(_Mosaic).turned:
        who, whom = (f"The DSM or that of {each.other.id}", "the other") if each.is_tie else ("The DSM", each.other.id)
        message = f"{who} is {each.detail}: only when that is undone does it meet {whom}."
        yield each.mismatch(_dsm_name(each.product), message)


@rules.rule("aw3d30.seams.step", WARNING, *TILING, real=True)
def neighbours_meet(delivered: Delivered) -> Iterator[Mismatch]:
    """The heights along a tile's edge continue those of its neighbour."""
    mosaic = delivered.survey(_Mosaic)
    turned = {key_of(each.product) for each in mosaic.turned}
    for tile, side, other in mosaic.broken:
        if turned.isdisjoint((key_of(tile.report), key_of(other.report))):
            if is_published(tile.report):  # a warning reaches the user only on a product of the run
                tile, side, other = other, OPPOSITE[side], tile
            seam = tile.seam(side, other)
            message = (
                f"The heights step by {seam.step:.0f} m on average across the seam with {other.report.id}, "
                f"and by {seam.roughness:.0f} m between the pixels beside it."
            )
            yield Mismatch(_dsm_name(tile.report), f"{SIDES[side]} edge", message=message, product=tile.report)
