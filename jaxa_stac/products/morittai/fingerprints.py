"""What a reading leaves for the rules that compare the products of a run."""

import json
import math
from dataclasses import asdict, dataclass
from typing import Self

from jaxa_stac.products.morittai.facts import Reading
from jaxa_stac.products.morittai.spec import document as doc
from jaxa_stac.products.morittai.spec.mesh import Mesh
from jaxa_stac.products.morittai.spec.sheets import HEIGHT, WIDTH

PIXELS, CELL, LATTICE, EACH_SHEET = "pixels", "cell", "lattice", "each-sheet"


@dataclass(frozen=True)
class Cell:
    """Which layer of which sheet a product is, or which mesh."""

    layer: str
    zone: int | None
    column: int
    row: int
    """Counted northwards."""

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        return cls(**json.loads(data))

    def may_have_zone_of(self, other: "Cell") -> bool:
        return self.zone == other.zone or None in (self.zone, other.zone)


def fingerprint(reading: Reading) -> dict[str, bytes]:
    parts = {}
    if reading.each_sheet:
        parts[EACH_SHEET] = " ".join(reading.each_sheet).encode()
    if cell := _cell(reading):
        parts[CELL] = json.dumps(asdict(cell)).encode()
    if "heights" in reading.content:
        heights = reading.heights
        if heights.lattice is not None and heights.only_value is None:
            parts[LATTICE] = heights.lattice.astype("<u2").tobytes()
            # Two sheets of the sea may be equal, so there must be relief.
            if len(set(heights.lattice.ravel().tolist()) - {0}) > 1:
                parts[PIXELS] = heights.digest
    elif "pictures" in reading.content and (picture := reading.pictures.get(0)):
        # Two projects of one area may well have one index map.
        may_be_equal = picture.is_one_colour or reading.member.kind == doc.INDEX_MAP
        if not may_be_equal:
            parts[PIXELS] = picture.digest
    return parts


def _cell(reading: Reading) -> Cell | None:
    if reading.member.kind == doc.TERRAIN:
        return Cell(doc.TERRAIN, None, mesh.column, mesh.row) if (mesh := Mesh.parse(reading.member.id)) else None
    box = sheet.box if (sheet := reading.named_sheet) else None if reading.is_misplaced else reading.box_in_metres
    if not box or not (layer := reading.member.layer) or reading.member.kind in (doc.PHOTO, doc.INDEX_MAP):
        return None
    zone = sheet.zone if sheet else reading.zone
    column, row = math.floor((box[0] + box[2]) / 2 / WIDTH), math.floor((box[1] + box[3]) / 2 / HEIGHT)
    return Cell(layer, zone.number if zone else None, column, row)
