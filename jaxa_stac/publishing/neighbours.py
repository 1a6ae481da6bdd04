"""Reads from the catalog what the fates of staged products depend on: the Items with their ids, and those around."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import groupby
from operator import itemgetter

from jaxa_stac.catalog.hrefs import AssetUrls
from jaxa_stac.catalog.layout import Address
from jaxa_stac.catalog.write.contributions import Contribution, local_names, stored_contributions
from jaxa_stac.catalog.write.fingerprints import parts_of
from jaxa_stac.catalog.write.folders import item_address
from jaxa_stac.catalog.write.store import Store
from jaxa_stac.config.options import Options
from jaxa_stac.conformance.delivery_rules import SAME_PIXELS
from jaxa_stac.conformance.report import Fingerprint, NotChecked, ProductReport, Status
from jaxa_stac.delivery.paths import as_href
from jaxa_stac.delivery.scratch import scratch
from jaxa_stac.errors import FormatError, LimitError
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.family import Delivered, Product
from jaxa_stac.products.registry import family_of
from jaxa_stac.publishing.cache import BuildCache
from jaxa_stac.publishing.fates import Decision, Terms, as_published, decide, some_of
from jaxa_stac.publishing.remove import collection_text
from jaxa_stac.publishing.staged import Published, Staged
from jaxa_stac.validation.product import check_product

_BATCH = 200


class Neighbours:
    def __init__(self, store: Store, cache: BuildCache, urls: AssetUrls, options: Options) -> None:
        self._store, self._cache, self._urls, self._options = store, cache, urls, options
        self._catalog: dict[Address, list[Published]] = {}
        self._run: dict[Address, list[Staged]] = defaultdict(list)
        self._places: dict[Address, dict[str | None, list[Address]]] = {}
        """By sub-catalog, its Items by their place."""
        self._lacking_fingerprints: set[Address] = set()

    def decide(self, staged: Sequence[Staged], terms: Terms) -> Decision:
        """While an Item is in doubt, more of its neighbours are read, so that it has all the support that there is."""
        for each in staged:
            self._run[each.address].append(each)
        self._run.pop((), None)
        self._read(self._run)
        newcomers = {address for address, own in self._run.items() if any(map(self._is_new, own))}
        self._read(around := self._around(newcomers))
        uncompared = around & self._lacking_fingerprints
        self._read(self._around(self._run.keys() - newcomers))

        decision, rings = decide(staged, self._catalog, terms), 1
        while more := self._around(decision.doubted) - self._catalog.keys():
            for _ in range(rings := 2 * rings):
                self._read(more)
                more = self._around(more) - self._catalog.keys()
            decision = decide(staged, self._catalog, terms)
        published = {each.staged.address for each in decision.fates if not each.reason}
        decision.comparison.not_checked += _not_checked(uncompared, _without_fingerprints)
        decision.comparison.not_checked += _not_checked(
            self._alone(newcomers & published, published), _without_neighbours
        )
        return decision

    def _alone(self, newcomers: set[Address], run: set[Address]) -> Iterator[Address]:
        """The new Items with none around them, in a Collection that has others."""
        kinds = self._store.children(())
        if newcomers := {each for each in newcomers if each[0] in kinds and not self._catalog[each]}:
            known = {(each[0], _place(each)) for each in (*run, *filter(self._catalog.get, self._catalog))}
            for address in newcomers:
                kind, place = address[0], _place(address)
                around = {(kind, each) for each in family_of(kind).places_around(kind, place)} if place else set()
                if around and known.isdisjoint(around - {(kind, place)}):
                    yield address

    def _is_new(self, product: Staged) -> bool:
        return not product.reason and not as_published(product, self._catalog)

    def _around(self, addresses: Iterable[Address]) -> set[Address]:
        """The Items that are compared with those at these addresses."""
        places: set[tuple[str, str]] = set()
        kinds = self._store.children(())
        for address in addresses:
            if (kind := address[0]) in kinds and (place := _place(address)):
                places.update((kind, each) for each in family_of(kind).places_around(kind, place))
        return {address for each in places for address in self._at(*each)}

    def _at(self, kind: str, place: str) -> list[Address]:
        text = _text(kind)
        if not (address := text and item_address(text, place)):
            return []
        if (parent := address[:-1]) not in self._places:
            self._places[parent] = defaultdict(list)
            for name in self._store.children(parent):
                self._places[parent][_place((kind, name))].append((*parent, name))
        return self._places[parent].get(place, [])

    def _read(self, addresses: Iterable[Address]) -> None:
        def stored_at(address: Address) -> list[Contribution]:
            # The commit will list the folder anyway, and in a bucket one request then shows that an Item is new.
            is_absent = address in self._run and not self._store.entries(address)
            return [] if is_absent else stored_contributions(self._store, address)

        unread = sorted(set(addresses) - self._catalog.keys())
        for batch in (unread[start : start + _BATCH] for start in range(0, len(unread), _BATCH)):
            for address, stored in zip(batch, self._store.each(stored_at, batch), strict=True):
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
            self._lacking_fingerprints.add(address)
        elif any(each.checksums.keys().isdisjoint(checksums) for each in new) and family_of(report.kind).has_forms:
            return self._read_again(published, report)
        return published

    def _report(self, address: Address, stored: Contribution) -> ProductReport:
        assets = stored.item["assets"]
        beside = {key: as_href(self._store.location((*address, name))) for key, name in local_names(assets).items()}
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


def _place(address: Address) -> str | None:
    return family_of(address[0]).place(address[0], address[-1])


def _not_checked(addresses: Iterable[Address], reason: Callable[[str], str]) -> Iterator[NotChecked]:
    """Of the rules that need neighbours. `reason` is given the ids of one Collection."""
    for kind, own in groupby(sorted(addresses), itemgetter(0)):
        words = reason(some_of([each[-1] for each in own]))
        yield from (NotChecked(rule, words) for rule in (*family_of(kind).neighbour_rules, SAME_PIXELS.id))


def _without_fingerprints(ids: str) -> str:
    return phrase(
        "the new products were not compared with {ids}, stored without fingerprints; building their files again, from"
        " outside the catalog's folder, gives them those",
        ids=ids,
    )


def _without_neighbours(ids: str) -> str:
    return phrase("neither the run nor the catalog has a neighbour to compare {ids} with", ids=ids)


_text = cache(collection_text)
