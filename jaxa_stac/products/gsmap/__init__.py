"""GSMaP, the Global Satellite Mapping of Precipitation: hours, days and months, in each form that JAXA gives."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from jaxa_stac.conformance.report import Unrecognised
from jaxa_stac.conformance.rules import RuleSet
from jaxa_stac.delivery.file import File
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.family import Coverage, Family, Product, ReadOptions
from jaxa_stac.products.gsmap.facts import Granule
from jaxa_stac.products.gsmap.fingerprint import fingerprint
from jaxa_stac.products.gsmap.names import Identity, parse_name
from jaxa_stac.products.gsmap.reader import read_granule
from jaxa_stac.products.gsmap.recognise import find_granules
from jaxa_stac.products.gsmap.rules import RULES, across, forms, series
from jaxa_stac.products.gsmap.spec.documents import DOCUMENT, EORC
from jaxa_stac.products.gsmap.spec.flat import FLAGS
from jaxa_stac.products.gsmap.spec.periods import Kind

if TYPE_CHECKING:
    import pystac

    from jaxa_stac.stac.collections import CollectionText
    from jaxa_stac.stac.layers import Layer, Picture


class Gsmap(Family[Granule]):
    name = "gsmap"
    kinds = tuple(kind.value for kind in Kind)
    documents = (DOCUMENT, EORC)
    has_forms = True
    rules = RULES
    delivery_rules = RuleSet(series.rules, forms.rules, across.rules)
    neighbour_rules = ("gsmap.series.turned",)
    order = 10

    def find(self, files: Sequence[File], options: ReadOptions) -> Iterable[Product | Unrecognised]:
        return find_granules(files)

    def archived_product(self, name: str) -> tuple[str, str] | None:
        named = parse_name(name)
        return (named.kind.value, named.id or name) if named else None

    def read(self, product: Product, options: ReadOptions) -> Granule:
        return read_granule(product, options)

    def coverage(self, facts: Granule) -> Coverage:
        # Flags have no time here, or they would stand in for a rate that an expected period lacks.
        period = None if facts.role in FLAGS.values() else facts.identity.period
        start, end = (period.start, period.stop) if period else (None, None)
        version = str(facts.identity.version) if facts.identity.version else None
        own_id = facts.identity.id if facts.kind is facts.filed_as else None
        return Coverage(facts.bbox, start, end, facts.split_footprint, version, id=own_id)

    def fingerprint(self, facts: Granule) -> Mapping[str, bytes]:
        return fingerprint(facts)

    def place(self, kind: str, item_id: str) -> str | None:
        identity = Identity.from_id(Kind(kind), item_id)
        return replace(identity, version=None).id if identity else None

    def places_around(self, kind: str, place: str) -> Iterable[str]:
        identity = Identity.from_id(Kind(kind), place)
        assert identity
        assert identity.period
        reach = across.REACH[identity.kind]
        return [str(replace(identity, period=identity.period + each).id) for each in range(-reach, reach + 1)]

    def item(self, facts: Granule) -> pystac.Item:
        from jaxa_stac.products.gsmap.stac import create_item

        return create_item(facts)

    def collection(self, kind: str) -> CollectionText:
        from jaxa_stac.products.gsmap.collection import collection_text

        return collection_text(Kind(kind))

    def layers(self, facts: Granule) -> Sequence[Layer]:
        from jaxa_stac.products.gsmap.render import layers

        return layers(facts)

    def misplacement(self, facts: Granule) -> str | None:
        if facts.role in FLAGS.values():
            return None
        return phrase("GDAL cannot place GSMaP's own files, and xarray takes their missing codes for rain")

    def preview(self, facts: Granule, size: int) -> Picture | None:
        from jaxa_stac.products.gsmap.render import rain_map

        return rain_map(facts, size)

    def generators(self) -> Mapping[str, Callable[..., Path]]:
        from jaxa_stac.products.gsmap.synth import generate_daily, generate_hourly, generate_monthly

        return dict(zip(self.kinds, (generate_hourly, generate_daily, generate_monthly), strict=True))


FAMILY = Gsmap()
