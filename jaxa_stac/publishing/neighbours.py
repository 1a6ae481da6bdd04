"""Reads from the catalog what the fates of staged products depend on: the Items with their ids, and those around."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from jaxa_stac.catalog.hrefs import AssetUrls
from jaxa_stac.catalog.layout import Address, subfolders
from jaxa_stac.catalog.write.contributions import Contribution, local_names, stored_contributions
from jaxa_stac.catalog.write.fingerprints import parts_of
from jaxa_stac.catalog.write.folders import item_address
from jaxa_stac.config.options import Options
from jaxa_stac.conformance.report import Fingerprint, NotChecked, ProductReport, Status
from jaxa_stac.delivery.scratch import scratch
from jaxa_stac.errors import FormatError, LimitError
from jaxa_stac.language.phrases import phrase, plural
from jaxa_stac.products.family import Delivered, Product
from jaxa_stac.products.registry import family_of
from jaxa_stac.publishing.cache import BuildCache
from jaxa_stac.publishing.fates import Decision, Terms, decide
from jaxa_stac.publishing.remove import collection_text
from jaxa_stac.publishing.staged import Published, Staged
from jaxa_stac.validation.product import check_product

_MOST_NAMED = 4


class Neighbours:
    def __init__(self, folder: Path, cache: BuildCache, urls: AssetUrls, options: Options) -> None:
        self._folder, self._cache, self._urls, self._options = folder, cache, urls, options
        self._catalog: dict[Address, list[Published]] = {}
        self._run: dict[Address, list[Staged]] = defaultdict(list)
        self._places: dict[Address, dict[str | None, list[Address]]] = {}
        """By sub-catalog, its Items by their place."""
        self._without_fingerprints: set[Address] = set()

    def decide(self, staged: Sequence[Staged], terms: Terms) -> Decision:
        """While an Item is in doubt, more of its neighbours are read, so that it has all the support that there is."""
        for each in staged:
            self._run[each.address].append(each)
        self._run.pop((), None)
        self._read(self._run)
        newcomers = {address for address, own in self._run.items() if any(map(self._is_new, own))}
        self._read(around := self._around(newcomers))
        uncompared = sorted(address[-1] for address in around & self._without_fingerprints)
        self._read(self._around(self._run.keys() - newcomers))

        decision, rings = decide(staged, self._catalog, terms), 1
        while more := self._around(decision.doubted) - self._catalog.keys():
            for _ in range(rings := 2 * rings):
                self._read(more)
                more = self._around(more) - self._catalog.keys()
            decision = decide(staged, self._catalog, terms)
        if uncompared:
            decision.comparison.not_checked.append(_not_compared(uncompared))
        return decision

    def _is_new(self, product: Staged) -> bool:
        return not product.reason and all(
            each.checksums != product.checksums for each in self._catalog[product.address]
        )

    def _around(self, addresses: Iterable[Address]) -> set[Address]:
        """The Items that are compared with those at these addresses."""
        places: set[tuple[str, str]] = set()
        kinds = subfolders(self._folder)
        for kind, *_, item_id in addresses:
            if kind in kinds and (place := family_of(kind).place(kind, item_id)):
                places.update((kind, each) for each in family_of(kind).places_around(kind, place))
        return {address for each in places for address in self._at(*each)}

    def _at(self, kind: str, place: str) -> list[Address]:
        text = _text(kind)
        if not (address := text and item_address(text, place)):
            return []
        if (parent := address[:-1]) not in self._places:
            self._places[parent] = defaultdict(list)
            for name in subfolders(self._folder.joinpath(*parent)):
                self._places[parent][family_of(kind).place(kind, name)].append((*parent, name))
        return self._places[parent].get(place, [])

    def _read(self, addresses: Iterable[Address]) -> None:
        for address in set(addresses) - self._catalog.keys():
            stored = stored_contributions(self._folder.joinpath(*address))
            held = [each.checksums() for each in stored]
            run = [each for each in self._run.get(address, ()) if not each.reason]
            new = [each for each in run if each.checksums not in held]
            self._catalog[address] = [self._published(address, each, run, new) for each in stored]

    def _published(self, address: Address, stored: Contribution, run: list[Staged], new: list[Staged]) -> Published:
        """`run` are the staged products of its Item, and `new` those of them that the Item lacks."""
        checksums, assets = stored.checksums(), stored.item["assets"]
        origins = {
            key: [
                href
                for each in new
                if (href := each.origins.get(key))
                and (assets[key]["href"] in (href, self._urls.public(href)) or self._cache.was_at(href, checksum))
            ]
            for key, checksum in checksums.items()
            if new
        }
        published = Published(checksums=checksums, status=stored.status(), origins=origins)
        # Without a newcomer, the forms of an Item need not be compared with each other again.
        if published.status is Status.FAILED or (run and not new) or any(each.checksums == checksums for each in run):
            return published
        report = self._report(address, stored)
        if stored.fingerprint:
            return replace(published, report=report)
        if not new:
            self._without_fingerprints.add(address)
        elif any(each.checksums.keys().isdisjoint(checksums) for each in new) and family_of(report.kind).has_forms:
            return self._read_again(published, report)
        return published

    def _report(self, address: Address, stored: Contribution) -> ProductReport:
        assets, folder = stored.item["assets"], self._folder.joinpath(*address)
        beside = {key: (folder / name).as_posix() for key, name in local_names(assets).items()}
        hrefs = {key: beside.get(key) or self._urls.local(assets[key]["href"]) for key in stored.keys}
        own = stored.report["products"][0] if stored.report else {}
        parts = parts_of(stored.fingerprint) if stored.fingerprint else {}
        return ProductReport(
            kind=address[0],
            id=own.get("id", address[-1]),
            path=f"{address[-1]}/{own.get('path', '')}".removesuffix("/"),
            status=Status.PASSED,
            fingerprint=Fingerprint(parts, hrefs, address[-1], stored.checksums()),
        )

    def _read_again(self, published: Published, report: ProductReport) -> Published:
        """For a form that was stored without its fingerprint, and that another is to join."""
        try:
            with scratch(self._options.limits):
                files = Delivered(products=()).files(report)
                again = check_product(Product(report.kind, report.id, report.path, files), self._options).report
        except (FormatError, LimitError, OSError) as error:
            trouble = phrase(
                "it cannot be compared with the {keys} of its Item ({error}); build both together",
                keys=", ".join(published.checksums),
                error=error,
            )
            return replace(published, trouble=trouble)
        assert report.fingerprint
        assert again.fingerprint
        fingerprint = replace(report.fingerprint, parts=again.fingerprint.parts)
        return replace(published, report=replace(report, fingerprint=fingerprint))


def _not_compared(ids: Sequence[str]) -> NotChecked:
    reason = plural(
        "the new products were not compared with {count:,} Item beside them that has no fingerprint ({ids}); building"
        " its files again gives it one",
        "the new products were not compared with {count:,} Items beside them that have no fingerprints ({ids});"
        " building their files again gives them those",
        len(ids),
        ids=", ".join([*ids[:_MOST_NAMED], *["…"] * (len(ids) > _MOST_NAMED)]),
    )
    return NotChecked("*", reason)


_text = cache(collection_text)
