"""Morittai (もりったい) forestry deliveries: a stereo project with its photos and terrain, and sheets for analysis."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from jaxa_stac.conformance.report import Unrecognised
from jaxa_stac.delivery.file import File
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.family import Coverage, Family, NoItemError, Product, ReadOptions
from jaxa_stac.products.morittai.facts import Reading
from jaxa_stac.products.morittai.find import find_members
from jaxa_stac.products.morittai.fingerprints import fingerprint
from jaxa_stac.products.morittai.members import Member
from jaxa_stac.products.morittai.reader import read_member
from jaxa_stac.products.morittai.rules import RULES, delivery
from jaxa_stac.products.morittai.settings import Settings, parse_settings
from jaxa_stac.products.morittai.spec.document import KINDS, SPECIFICATION

if TYPE_CHECKING:
    from jaxa_stac.stac.layers import Picture


class Morittai(Family[Reading]):
    name = "morittai"
    kinds = KINDS
    parts = ("project", "photos", "terrain", "image", "world", "shp", "shx", "dbf")
    documents = (SPECIFICATION,)
    rules = RULES
    delivery_rules = delivery.rules
    order = 20

    def configure(self, table: Mapping[str, Any]) -> Settings:
        return parse_settings(table)

    def find(self, files: Sequence[File], options: ReadOptions) -> Iterable[Product | Unrecognised]:
        return find_members(files, options.settings)

    def read(self, product: Product, options: ReadOptions) -> Reading:
        assert isinstance(product, Member)
        return read_member(product, options)

    def coverage(self, facts: Reading) -> Coverage:
        return Coverage(facts.bbox)

    def fingerprint(self, facts: Reading) -> Mapping[str, bytes]:
        return fingerprint(facts)

    def item(self, facts: Reading) -> NoReturn:
        raise NoItemError(
            phrase("Morittai deliveries carry no acquisition date, so they are checked but make no Items")
        )

    def collection(self, kind: str) -> None:
        return None

    def preview(self, facts: Reading, size: int) -> Picture | None:
        from jaxa_stac.products.morittai.render import preview

        return preview(facts, size)

    def generators(self) -> Mapping[str, Callable[..., Path]]:
        from jaxa_stac.products.morittai.synth import generate

        return {self.name: generate}


FAMILY = Morittai()
