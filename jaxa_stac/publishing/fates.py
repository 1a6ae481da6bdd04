"""The second step of a build: from the staged products and their published neighbours, the fate of each.

Nothing here touches the catalog or the cache, and the order of the products does not matter.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from jaxa_stac.catalog.layout import Address
from jaxa_stac.conformance.report import Finding, ProductKey, ProductReport, Status, file_path, has_errors, key_of
from jaxa_stac.conformance.rules import ERROR
from jaxa_stac.language.phrases import join, phrase
from jaxa_stac.publishing.ids import Claims
from jaxa_stac.publishing.item import refusal, unfinished
from jaxa_stac.publishing.staged import Published, Staged
from jaxa_stac.validation.comparisons import Comparison

_MOST_NAMED = 6
Catalog = Mapping[Address, Sequence[Published]]
"""The Items that the staged products have the ids of, and their neighbours."""


class Terms(NamedTuple):
    compare: Callable[[Sequence[ProductReport], Sequence[ProductReport]], Comparison]
    """Runs the rules across the products of a run and published ones."""
    replace: bool
    include_invalid: bool

    def allows(self, report: ProductReport) -> bool:
        return report.status is Status.PASSED or self.include_invalid


@dataclass(frozen=True, slots=True)
class Fate:
    staged: Staged
    report: ProductReport
    """The final verdict."""
    reason: str = ""
    """Why it is left out."""
    is_put: bool = False
    """Whether its Item is to be written. Otherwise, unless it is left out, the Item has it already."""


class Decision(NamedTuple):
    fates: list[Fate]
    comparison: Comparison
    """Its findings include those about Items that are not in the run."""
    doubted: set[Address]
    """The Items that the comparison fails, or may."""


def decide(staged: Sequence[Staged], catalog: Catalog, terms: Terms) -> Decision:
    """No fate takes an Item out of the catalog."""
    # Of two products with one id, the first keeps it. One that the catalog has already comes first.
    run = sorted(staged, key=lambda each: (bool(each.draft), not as_published(each, catalog), key_of(each.report)))
    comparison, claims = _settle(run, catalog, terms)

    neighbours = [(each.report, address) for address, own in catalog.items() for each in own if each.report]
    in_catalog = {key_of(report): address for report, address in neighbours}
    in_catalog |= {key_of(each.report): each.address for each in run if as_published(each, catalog)}
    for report, address in sorted(neighbours, key=lambda each: key_of(each[0])):
        comparison.findings += _charges(report, address, comparison)
    doubted = {in_catalog[key] for key, each in comparison.verdicts.items() if key in in_catalog and has_errors(each)}

    def fate(product: Staged) -> Fate:
        report, same = comparison.verdict(product.report), as_published(product, catalog)
        if product.reason:
            return Fate(product, report, product.reason)
        if refused := claims.refused.get(key_of(report)):
            return Fate(product, *refused)
        if not terms.allows(report):
            return Fate(product, report, _why_held(report, comparison, in_catalog))
        if not same and not comparison.is_complete:
            return left_out(product, report, phrase("it could not be compared with the other products"))
        is_as_stored = not product.draft and (same is None or same.status is report.status)
        return Fate(product, report, is_put=claims.gives_files(product) and not is_as_stored)

    return Decision([_saying_what_stays(fate(each), catalog) for each in run], comparison, doubted)


def left_out(staged: Staged, report: ProductReport, reason: str) -> Fate:
    """For a reason that is no finding, so that the run is incomplete."""
    return Fate(staged, unfinished(report, reason), reason)


def _settle(run: Sequence[Staged], catalog: Catalog, terms: Terms) -> tuple[Comparison, Claims]:
    """Compare the catalog as it would be with these products in it.

    A product that fails leaves its place to the published one that it would have replaced, or to a namesake in the run.
    Then the rest are compared again. A product that is refused its place is not compared, lest it vouch for others.
    """
    comparison, compared = Comparison(), None
    while True:
        claims = Claims(catalog, may_replace=terms.replace)
        for each in run:
            if not each.reason and terms.allows(report := comparison.verdict(each.report)):
                claims.add(each, report)
        published = claims.staying()
        if (line_up := (set(claims.refused), set(map(key_of, published)))) == compared:
            return comparison, claims
        failed = {key: each for key, each in comparison.verdicts.items() if has_errors(each)}
        products = [failed.get(key_of(each.report), each.report) for each in run]
        products = [replace(each, fingerprint=None) if key_of(each) in claims.refused else each for each in products]
        again = terms.compare(products, [failed.get(key_of(each), each) for each in published])
        comparison = replace(again, verdicts=again.verdicts | failed, ties=again.ties | comparison.ties)
        compared = line_up


def as_published(product: Staged, catalog: Catalog) -> Published | None:
    return next((each for each in catalog.get(product.address, ()) if each.checksums == product.checksums), None)


def _charges(published: ProductReport, address: Address, comparison: Comparison) -> Iterator[Finding]:
    """The errors of an Item that is not in the run. In a tie it is the newcomer that is held back."""
    for each in comparison.verdict(published).findings if key_of(published) not in comparison.ties else ():
        if each.gates(ERROR):
            advice = phrase("Remove the Item {id}, or build it again from sound files.", id=address[-1])
            yield replace(each, path=file_path(published, each), message=join(" ", (each.message, advice)))


def _why_held(report: ProductReport, comparison: Comparison, in_catalog: Mapping[ProductKey, Address]) -> str:
    key = key_of(report)
    if not (rivals := comparison.ties.get(key)):
        if key in in_catalog and key in comparison.verdicts:
            return phrase("it fails beside the other products, so remove its Item or build it again from sound files")
        return refusal(report)
    if key not in in_catalog and (
        items := {in_catalog[each][-1] for each in map(key_of, rivals) if each in in_catalog}
    ):
        return phrase(
            "the comparison cannot tell whether it or the published {ids} is at fault. Find out which: remove what is"
            " wrong from the catalog, or get sound files, and build again. For a turned product, more neighbours in the"
            " same build may settle it",
            ids=some_of(items),
        )
    return phrase(
        "the comparison cannot tell which products are at fault. Find out which, and build without them. For a turned"
        " product, more neighbours in the same build may settle it"
    )


def some_of(ids: Collection[str]) -> str:
    return ", ".join([*sorted(ids)[:_MOST_NAMED], *["…"] * (len(ids) > _MOST_NAMED)])


def _saying_what_stays(fate: Fate, catalog: Catalog) -> Fate:
    if not fate.reason or not catalog.get(address := fate.staged.address):
        return fate
    reason = phrase("{reason} (its earlier Item, {item_id}, stays)", reason=fate.reason, item_id=address[-1])
    return replace(fate, reason=reason)
