"""The products of a run against each other: each sheet's layers, its DSM against its DTM, and seams."""

import posixpath
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.conformance.blame import Dispute, Pair, blame
from jaxa_stac.conformance.documents import Clause
from jaxa_stac.conformance.report import ProductReport, key_of
from jaxa_stac.conformance.rules import ERROR, WARNING, Mismatch, RuleSet
from jaxa_stac.formats.repairs import TURNS, moves
from jaxa_stac.language.phrases import join, phrase
from jaxa_stac.products.family import Delivered
from jaxa_stac.products.morittai import fingerprints, heights
from jaxa_stac.products.morittai.fingerprints import Cell
from jaxa_stac.products.morittai.layers import DSM, DTM
from jaxa_stac.products.morittai.spec import document as doc
from jaxa_stac.products.morittai.spec.rasters import to_metres

rules: RuleSet[Delivered] = RuleSet()
_FEWEST_POINTS = 8
_MUCH, _HARDLY_ANY = 0.25, 0.02
_BELOW, _CANOPY = 3, 100
"""Metres. A DSM from photos is good to 2.5 m, and no tree is as high as the second."""
_TORN, _JOINED = 30, 8
"""Metres, as the median step across a seam."""
_TURNS = {name: turn for name, turn in TURNS.items() if turn is not np.transpose}
_MISSING = {
    doc.ORTHO: phrase("The sheet has no orthophoto."),
    DTM: phrase("The sheet has no DTM."),
    DSM: phrase("The sheet has no DSM."),
    doc.POLYGONS: phrase("The sheet has no forest-type polygons."),
}


@dataclass(frozen=True)
class _Placed:
    report: ProductReport
    cell: Cell
    lattice: bytes | None
    pixels: bytes | None

    @property
    def metres(self) -> NDArray[Any]:
        """NaN where there is no height."""
        stored = np.frombuffer(self.lattice or b"", "<u2").reshape(heights.LATTICE, heights.LATTICE)
        return np.where(stored > 0, to_metres(stored.astype(np.float64)), np.nan)

    @property
    def clause(self) -> Clause:
        return {doc.TERRAIN: doc.DAT, DSM: doc.DSM}.get(self.cell.layer, doc.DTM)

    def mismatch(self, message: str, other: "_Placed") -> Mismatch:
        message = _naming(message, other.report)
        return Mismatch(_name(self.report), message=message, clause=self.clause, product=self.report)


def _name(report: ProductReport) -> str:
    return posixpath.basename(report.path)


def _naming(message: str, other: ProductReport) -> str:
    """With the other file and its folder, which may be all that tells a DTM from a DSM."""
    return phrase("{message} The other file is {label}.", message=message, label="/".join(other.path.split("/")[-2:]))


class _Grid:
    """The sheets and terrain files of a run, by their place."""

    def __init__(self, delivered: Delivered) -> None:
        lattices, pixels = (
            {report.path: part for report, part in delivered.sound(name)}
            for name in (fingerprints.LATTICE, fingerprints.PIXELS)
        )
        self.all = [
            _Placed(report, Cell.from_bytes(part), lattices.get(report.path), pixels.get(report.path))
            for report, part in delivered.having(fingerprints.CELL)
        ]
        self._at: dict[tuple[int, int], list[_Placed]] = defaultdict(list)
        for each in self.all:
            self._at[each.cell.column, each.cell.row].append(each)

    def at(self, cell: Cell, east: int = 0, north: int = 0) -> list[_Placed]:
        return [
            each
            for each in self._at.get((cell.column + east, cell.row + north), ())
            if each.cell.may_have_zone_of(cell)
        ]

    def partner(self, one: _Placed, layer: str, east: int = 0, north: int = 0) -> _Placed | None:
        """Of several, the one in the nearest folder, so that two deliveries in one run are not mixed."""
        others = [each for each in self.at(one.cell, east, north) if each.cell.layer == layer]
        folders = one.report.path.split("/")

        def nearness(other: _Placed) -> int:
            return len(posixpath.commonprefix([folders, other.report.path.split("/")]))

        nearest = max(others, key=nearness, default=None)
        return nearest if nearest and nearest.lattice and one.lattice else None

    def surfaces(self) -> Iterator[tuple[_Placed, _Placed]]:
        """Each DSM with its DTM."""
        return ((dsm, dtm) for dsm in self.all if dsm.cell.layer == DSM and (dtm := self.partner(dsm, DTM)))


@rules.rule("morittai.sheet.layers", ERROR, doc.ORTHOPHOTOS, doc.DTM, doc.DSM, doc.FOREST_TYPES)
def sheets_have_their_layers(delivered: Delivered) -> Iterator[Mismatch]:
    """Each sheet has the layers that `each_sheet` lists under `[morittai]` in the config."""
    required = next((part.decode().split() for _, part in delivered.having(fingerprints.EACH_SHEET)), [])
    if not required:
        return
    grid = delivered.survey(_Grid)
    sheets = [each for each in grid.all if each.cell.layer != doc.TERRAIN]
    if not sheets:
        yield Mismatch("[morittai] each_sheet", None, ", ".join(required), message=phrase("The delivery has no sheet."))
    seen: set[_Placed] = set()
    for sheet in sheets:
        if sheet in seen:
            continue
        seen.update(same_sheet := grid.at(sheet.cell))
        layers = {each.cell.layer for each in same_sheet}
        for layer in (layer for layer in required if layer not in layers):
            message = _MISSING[layer]
            if layer in (DTM, DSM) and doc.ELEVATION in layers:
                advice = phrase(
                    "It has an elevation file whose name and folder say neither DTM nor DSM. Map that file to"
                    ' "morittai-dtm" or "morittai-dsm" under [morittai.kinds] in the config.'
                )
                message = join(" ", (message, advice))
            clause = {DTM: doc.DTM, DSM: doc.DSM}.get(layer) or doc.CLAUSE_OF_KIND[layer]
            yield Mismatch(sheet.report.id, expected=layer, message=message, clause=clause)


def _fraction(wrong: NDArray[np.bool_], gaps: NDArray[Any]) -> float:
    """Of the points at which both files have a height."""
    known = np.count_nonzero(~np.isnan(gaps))
    return float(np.count_nonzero(wrong) / known) if known >= _FEWEST_POINTS else np.nan


def _other_ground(dsm: _Placed, dtm: _Placed) -> str | None:
    def misfit(surface: NDArray[Any]) -> float:
        canopy = surface - dtm.metres
        return _fraction((canopy < -_BELOW) | (canopy > _CANOPY), canopy)

    # Under different ids, equal pixels are a finding of the delivery's own rules.
    if dsm.pixels and dsm.pixels == dtm.pixels and dsm.report.id == dtm.report.id:
        return phrase("The DSM and the DTM have the same pixels: one is a copy of the other.")
    if misfit(dsm.metres) > _MUCH and any(misfit(turn(dsm.metres)) < _HARDLY_ANY for turn in _TURNS.values()):
        return phrase("The DSM fits the DTM only when one of them is flipped or mirrored.")
    canopy = dsm.metres - dtm.metres
    if _fraction(abs(canopy) > _CANOPY, canopy) > _MUCH:
        return phrase("The DSM and the DTM are over 100 m apart on much of the sheet: one of them shows other ground.")
    return None


@rules.rule("morittai.elevation.same-ground", ERROR, doc.DSM, doc.DTM)
def surfaces_show_one_ground(delivered: Delivered) -> Iterator[Mismatch]:
    """A sheet's DSM and DTM show the same ground the same way up, and neither is a copy of the other."""
    pairs = delivered.survey(_Grid).surfaces()
    disputes = [Dispute(dsm.report, dtm.report, message) for dsm, dtm in pairs if (message := _other_ground(dsm, dtm))]
    for each in blame(disputes, delivered.survey(_Seams).joined):
        if not each.through:  # a copy of a DTM may join the DSMs around it
            yield each.mismatch(_name(each.product), _naming(each.detail, each.other))


@rules.rule("morittai.elevation.dsm-below-dtm", WARNING, doc.DSM, doc.DTM)
def canopy_is_above_the_ground(delivered: Delivered) -> Iterator[Mismatch]:
    """A DSM lies more than 3 m below its DTM on no more than a quarter of the sheet."""
    for dsm, dtm in delivered.survey(_Grid).surfaces():
        canopy = dsm.metres - dtm.metres
        if (below := _fraction(canopy < -_BELOW, canopy)) > _MUCH and not _other_ground(dsm, dtm):
            message = phrase(
                "The DSM lies below the DTM on {below:.0f} % of the sheet. The two may be exchanged.", below=100 * below
            )
            yield dsm.mismatch(message, dtm)


def _step(one: NDArray[Any], other: NDArray[Any], is_east: bool) -> float:
    steps = abs(one[:, -1] - other[:, 0] if is_east else one[0] - other[-1])
    known = steps[~np.isnan(steps)]
    return float(np.median(known)) if len(known) >= _FEWEST_POINTS else np.nan


def _is_mended(step: float, torn: float) -> bool:
    return step < min(_JOINED, torn / 4)


def _fit_one_way(one: NDArray[Any], other: NDArray[Any], is_east: bool) -> bool:
    """Whether they join, and would not if one were flipped along the seam. Edges of sea or of a plain join any way."""
    return _is_mended(_step(one, other, is_east), _step(one[::-1] if is_east else one[:, ::-1], other, is_east))


class _Seams:
    def __init__(self, delivered: Delivered) -> None:
        grid = delivered.survey(_Grid)
        self.torn: list[tuple[_Placed, _Placed, float]] = []
        self.joined: list[Pair] = []
        disputes: list[Dispute[_Placed]] = []
        for one, is_east in product(grid.all, (True, False)):
            if one.cell.layer != doc.ELEVATION and (other := grid.partner(one, one.cell.layer, is_east, not is_east)):
                if (step := _step(one.metres, other.metres, is_east)) > _TORN:
                    self.torn.append((one, other, step))
                    disputes += _turn_between(one, other, is_east, step)
                elif _fit_one_way(one.metres, other.metres, is_east):
                    self.joined.append((one.report, other.report))
        self.turned = blame(disputes, self.joined)


def _turn_between(one: _Placed, other: _Placed, is_east: bool, torn: float) -> Iterator[Dispute[_Placed]]:
    """The dispute, if turning either file mends their seam."""
    repairs = []
    for name, turn in _TURNS.items():
        for suspect, rest, pair in (
            (one, other, (turn(one.metres), other.metres)),
            (other, one, (one.metres, turn(other.metres))),
        ):
            if _is_mended(step := _step(*pair, is_east), torn):
                repairs.append((not _fit_one_way(*pair, is_east), step, name, suspect, rest))
    if repairs:
        may_be_chance, _, name, suspect, rest = min(repairs, key=lambda each: each[:3])
        is_sure = not may_be_chance and all(key_of(each[3].report) == key_of(suspect.report) for each in repairs)
        yield Dispute(suspect.report, rest.report, suspect, moves(name), is_firsts_fault=is_sure)


@rules.rule("morittai.heights.turned", ERROR, doc.DAT, doc.DTM, doc.DSM)
def heights_are_the_right_way_up(delivered: Delivered) -> Iterator[Mismatch]:
    """No terrain file or elevation sheet has to be flipped or mirrored to join its neighbour."""
    message = phrase("The heights join those of a neighbour only when one of the two is flipped or mirrored.")
    for each in delivered.survey(_Seams).turned:
        yield each.mismatch(_name(each.product), _naming(message, each.other), clause=each.detail.clause)


@rules.rule("morittai.heights.seam", WARNING, doc.DAT, doc.DTM, doc.DSM)
def neighbours_join(delivered: Delivered) -> Iterator[Mismatch]:
    """Neighbouring terrain files, DTMs and DSMs are within 30 m of each other along most of their common edge."""
    seams = delivered.survey(_Seams)
    turned = {key_of(each.product) for each in seams.turned}
    for one, other, step in seams.torn:
        if turned.isdisjoint((key_of(one.report), key_of(other.report))):
            yield one.mismatch(
                phrase("The heights are about {step:.0f} m from those of a neighbour along their edge.", step=step),
                other,
            )
