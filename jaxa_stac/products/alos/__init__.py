"""ALOS scenes in GeoTIFF: PRISM and AVNIR-2 at level 1B2, and PALSAR at level 1.5."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jaxa_stac.conformance.report import Unrecognised
from jaxa_stac.delivery.file import File
from jaxa_stac.products.alos import names, render
from jaxa_stac.products.alos.facts import Scene
from jaxa_stac.products.alos.grouping import find_scenes
from jaxa_stac.products.alos.reader import read_scene
from jaxa_stac.products.alos.rules import RULES
from jaxa_stac.products.alos.settings import Calibration, read_calibration
from jaxa_stac.products.alos.spec.documents import DOCUMENTS
from jaxa_stac.products.alos.spec.sensors import BANDS, SENSORS
from jaxa_stac.products.family import Coverage, Family, Product, ReadOptions

if TYPE_CHECKING:
    import pystac

    from jaxa_stac.stac.collections import CollectionText
    from jaxa_stac.stac.layers import Layer, Picture


class Alos(Family[Scene]):
    name = "alos"
    kinds = tuple(sensor.kind for sensor in SENSORS)
    parts = (*BANDS, "summary")
    documents = DOCUMENTS
    rules = RULES

    def configure(self, table: Mapping[str, Any]) -> Calibration:
        return read_calibration(table)

    def find(self, files: Sequence[File], options: ReadOptions) -> Iterable[Product | Unrecognised]:
        return find_scenes(files)

    def archived_product(self, name: str) -> tuple[str, str] | None:
        naming = names.archive_owner(name)
        return (naming.sensor.kind, str(naming)) if naming else None

    def read(self, product: Product, options: ReadOptions) -> Scene:
        return read_scene(product, options)

    def coverage(self, facts: Scene) -> Coverage:
        place, time = facts.footprint and facts.footprint[0], facts.acquisition
        start, end = (time.period or (time.centre, time.centre)) if time else (None, None)
        return Coverage(place.bbox, start, end, place.geometry) if place else Coverage(None, start, end)

    def fingerprint(self, facts: Scene) -> Mapping[str, bytes]:
        # Where JAXA has no DEM, a scene ordered with DEM correction may have the pixels of one without.
        option = facts.naming.letters.get("option", "").encode()
        return {f"pixels:{band}": pixels.digest + option for band, pixels in facts.pixels.items() if pixels.is_varied}

    def item(self, facts: Scene) -> pystac.Item:
        from jaxa_stac.products.alos.stac import create_item

        return create_item(facts)

    def collection(self, kind: str) -> CollectionText:
        from jaxa_stac.products.alos.collection import collection_text

        return collection_text(SENSORS[self.kinds.index(kind)])

    def layers(self, facts: Scene) -> Sequence[Layer]:
        return render.layers(facts)

    def misplacement(self, facts: Scene) -> str | None:
        from jaxa_stac.products.alos.gdal import misplacement

        return misplacement(facts)

    def preview(self, facts: Scene, size: int) -> Picture | None:
        return render.preview(facts, size)

    def generators(self) -> Mapping[str, Callable[..., Path]]:
        from jaxa_stac.products.alos.synth import GENERATORS

        return GENERATORS


FAMILY = Alos()
