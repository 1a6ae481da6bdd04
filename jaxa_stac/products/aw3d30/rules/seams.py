"""Tiles against their neighbours in the run."""

import posixpath
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from jaxa_stac.conformance.report import ProductReport, has_errors
from jaxa_stac.conformance.rules import ERROR, WARNING, Mismatch, RuleSet
from jaxa_stac.products.aw3d30.seams import EAST, NORTH, OPPOSITE, SIDES, Edges, Seam
from jaxa_stac.products.aw3d30.spec.documents import V21, V41
from jaxa_stac.products.aw3d30.spec.grid import TileId
from jaxa_stac.products.family import Delivered

rules: RuleSet[Delivered] = RuleSet()
TILING = (V41.section("2.1"), V21.section("2.1"))
EDGES = "edges"
_OFFSETS = ((1, 0), (-1, 0), (0, -1), (0, 1))


@dataclass(frozen=True, eq=False, slots=True)
class _Tile:
    report: ProductReport
    id: TileId
    edges: Edges

    @property
    def dsm_name(self) -> str:
        assert self.report.fingerprint
        return posixpath.basename(self.report.fingerprint.hrefs["dsm"])

    def seam(self, side: int, other: "_Tile", turn: str | None = None) -> Seam:
        return Seam(self.edges.edge(side, turn), other.edges.edge(OPPOSITE[side]))


class _Mosaic:
    def __init__(self, delivered: Delivered) -> None:
        self._cells: dict[TileId, list[_Tile]] = defaultdict(list)
        for report, packed in delivered.having(EDGES):
            # A tile with errors of its own casts no doubt on its neighbours.
            if (cell := TileId.parse(report.id[:8])) and not has_errors(report):
                self._cells[cell].append(_Tile(report, cell, Edges(packed)))
        self.broken = [
            (tile, side, other)
            for tiles in self._cells.values()
            for tile in tiles
            for side, other in self._neighbours(tile)
            if side in (NORTH, EAST) and tile.seam(side, other).is_broken
        ]

    def _neighbours(self, tile: _Tile) -> Iterator[tuple[int, _Tile]]:
        for side, (north, east) in enumerate(_OFFSETS):
            cell = TileId(tile.id.south + north, (tile.id.west + east + 180) % 360 - 180)
            yield from ((side, other) for other in self._cells.get(cell, ()))

    def _repair(self, tile: _Tile) -> tuple[str, list[_Tile]] | None:
        """The turn that mends most broken seams and breaks no matching one, with the neighbours that it then meets."""
        seams = [(side, other, tile.seam(side, other)) for side, other in self._neighbours(tile)]
        repairs = []
        for turn in tile.edges.possible_turns:
            changes = [(other, before, tile.seam(side, other, turn)) for side, other, before in seams]
            mended = [other for other, before, after in changes if before.is_broken and after.is_match]
            if mended and not any(before.is_match and after.is_broken for _, before, after in changes):
                repairs.append((turn, mended))
        return max(repairs, key=lambda each: len(each[1]), default=None)

    def turned(self) -> dict[_Tile, tuple[str, list[_Tile]]]:
        """Where turning either of two tiles mends their seam, it is the one that mends more. In a tie, both."""
        suspects = dict.fromkeys(tile for first, _, second in self.broken for tile in (first, second))
        repairs = {tile: repair for tile in suspects if (repair := self._repair(tile))}
        return {
            tile: (turn, mended)
            for tile, (turn, mended) in repairs.items()
            if any(other not in repairs or len(repairs[other][1]) <= len(mended) for other in mended)
        }


@rules.rule("aw3d30.seams.turned", ERROR, *TILING, real=True)
def no_turn_mends_a_seam(delivered: Delivered) -> Iterator[Mismatch]:
    """No DSM would meet its neighbours only if it were flipped, mirrored or transposed.

    Where two tiles have no other neighbour and no coast to tell which of them is turned, both fail.
    """
    turned = _Mosaic(delivered).turned()
    for tile, (turn, mended) in turned.items():
        message = (
            f"The DSM is {turn}: only when that is undone does it meet {', '.join(each.report.id for each in mended)}."
        )
        if all(each in turned for each in mended):
            message += " Or that tile is the one that is turned: their seam cannot tell."
        yield Mismatch(tile.dsm_name, message=message, product=tile.report)


@rules.rule("aw3d30.seams.step", WARNING, *TILING, real=True)
def neighbours_meet(delivered: Delivered) -> Iterator[Mismatch]:
    """The heights along a tile's edge continue those of its neighbour in the run."""
    mosaic = _Mosaic(delivered)
    turned = mosaic.turned()
    for tile, side, other in mosaic.broken:
        if tile not in turned and other not in turned:
            seam = tile.seam(side, other)
            message = (
                f"The heights step by {seam.step:.0f} m on average across the seam with {other.report.id}, "
                f"and by {seam.roughness:.0f} m between the pixels beside it."
            )
            yield Mismatch(tile.dsm_name, f"{SIDES[side]} edge", message=message, product=tile.report)
