"""AW3D30, the ALOS World 3D 30 m surface model: one-degree tiles of three rasters and three text files."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from jaxa_stac.conformance.expected import Place
from jaxa_stac.conformance.report import Unrecognised
from jaxa_stac.delivery.file import File
from jaxa_stac.products.aw3d30 import names, render, tiling
from jaxa_stac.products.aw3d30.facts import Tile
from jaxa_stac.products.aw3d30.reader import read_tile
from jaxa_stac.products.aw3d30.rules import RULES, seams
from jaxa_stac.products.aw3d30.rules.damage import is_destroyed
from jaxa_stac.products.aw3d30.seams import Edges
from jaxa_stac.products.aw3d30.spec.documents import V21, V41
from jaxa_stac.products.aw3d30.spec.grid import TileId
from jaxa_stac.products.family import Coverage, Family, Product, ReadOptions

if TYPE_CHECKING:
    import pystac

    from jaxa_stac.stac.collections import CollectionText
    from jaxa_stac.stac.layers import Layer, Picture


class Aw3d30(Family[Tile]):
    name = "aw3d30"
    kinds = (names.KIND,)
    parts = names.PARTS
    documents = (V41, V21)
    rules = RULES
    delivery_rules = seams.rules
    neighbour_rules = ("aw3d30.seams.turned",)

    def find(self, files: Sequence[File], options: ReadOptions) -> Iterable[Product | Unrecognised]:
        return names.find_tiles(files)

    def archived_product(self, name: str) -> tuple[str, str] | None:
        match = names.ARCHIVE_NAME.match(name)
        return (names.KIND, match[0].upper()) if match else None

    def tiles(self, box: tuple[float, float, float, float]) -> Mapping[str, Place]:
        return tiling.tiles_in(box)

    def read(self, product: Product, options: ReadOptions) -> Tile:
        return read_tile(product, options)

    def coverage(self, facts: Tile) -> Coverage:
        return Coverage(facts.bbox, *facts.period, version=facts.version.label, item_id=facts.item_id)

    def fingerprint(self, facts: Tile) -> Mapping[str, bytes]:
        if not facts.is_in_place("dsm") or is_destroyed(facts, "dsm"):
            return {}
        turns = facts.shores["dsm"].possible_turns(facts.coast)
        parts = {seams.EDGES: Edges.of(facts.pixels.samples["dsm"].edges(), turns).packed}
        heights = facts.pixels.statistics["dsm"]
        # Two tiles of sea or of one lake are equal, and so may be the average and the median of an islet.
        if heights.minimum < heights.maximum and facts.naming.method != "MED":
            parts["pixels:dsm"] = facts.pixels.heights_hash.digest()
        return parts

    def place(self, kind: str, item_id: str) -> str:
        return item_id[:8]

    def places_around(self, kind: str, place: str) -> Iterable[str]:
        tile = TileId.parse(place)
        return map(str, tiling.adjacent(tile)) if tile else ()

    def item(self, facts: Tile) -> pystac.Item:
        from jaxa_stac.products.aw3d30.stac import create_item

        return create_item(facts)

    def collection(self, kind: str) -> CollectionText:
        from jaxa_stac.products.aw3d30.collection import COLLECTION

        return COLLECTION

    def layers(self, facts: Tile) -> Sequence[Layer]:
        return render.layers(facts)

    def preview(self, facts: Tile, size: int) -> Picture | None:
        return render.shaded_relief(facts, size)

    def generators(self) -> Mapping[str, Callable[..., Path]]:
        from jaxa_stac.products.aw3d30.synth import generate

        return {names.KIND: generate}


FAMILY = Aw3d30()
