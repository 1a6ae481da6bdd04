"""What a product may do to the Item that has its id: update it, leave it, or nothing."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from jaxa_stac.catalog.layout import Address
from jaxa_stac.conformance.delivery_rules import DUPLICATE_ID
from jaxa_stac.conformance.engine import finding
from jaxa_stac.conformance.report import ProductKey, ProductReport, key_of
from jaxa_stac.conformance.rules import Mismatch
from jaxa_stac.language.phrases import phrase
from jaxa_stac.publishing.item import unfinished
from jaxa_stac.publishing.staged import Published, Staged
from jaxa_stac.validation.comparisons import duplicate_id


class Claims:
    """Which products each Item would be made of. Within one run, the first to claim an asset keeps it."""

    def __init__(self, catalog: Mapping[Address, Sequence[Published]], *, may_replace: bool) -> None:
        self._holders: dict[Address, Sequence[Published | Staged]] = dict(catalog)
        self._catalog, self._may_replace = catalog, may_replace
        self.refused: dict[ProductKey, tuple[ProductReport, str]] = {}
        """The verdict on each product that may not have its place, and the reason."""

    def add(self, product: Staged, report: ProductReport) -> None:
        holders, keys = self._holders.get(product.address, ()), product.checksums.keys()
        rivals = [each for each in holders if not keys.isdisjoint(each.checksums)]
        others = [each for each in holders if keys.isdisjoint(each.checksums)]
        held = {key: checksum for each in rivals for key, checksum in each.checksums.items()}
        changed = {key for key in keys & held.keys() if held[key] != product.checksums[key]}
        lacking, item_id = ", ".join(sorted(held.keys() - keys)), product.address[-1]
        namesake = next((each.report.path for each in rivals if isinstance(each, Staged)), None)
        published = self._catalog.get(product.address, ())
        joined = [each for each in published if any(each.checksums == other.checksums for other in others)]
        if any(each.checksums == product.checksums for each in published):
            joined = []

        if changed and (namesake or not (self._may_replace or _is_redelivery(product, changed, rivals))):
            self._refuse(_with_clash(report, item_id, namesake), phrase("another product has its id"))
        elif changed and lacking and not self._may_replace:
            reason = phrase(
                "{item_id} would lose {lacking}; deliver those too, or build with --replace",
                item_id=item_id,
                lacking=lacking,
            )
            self._refuse(report, reason)
        elif joined and report.status is not product.report.status:
            reason = phrase("it fails beside the other products, so it does not join their Item")
            self.refused[key_of(report)] = report, reason
        elif trouble := next((each.trouble for each in joined if each.trouble), ""):
            self._refuse(report, trouble)
        elif (not lacking and keys != held.keys()) or (not namesake and (self._may_replace or not lacking)):
            self._holders[product.address] = [*others, product]
        # Otherwise the Item has these very files already, from another copy of the product.

    def gives_files(self, product: Staged) -> bool:
        own = (each for each in self._holders.get(product.address, ()) if isinstance(each, Staged))
        return key_of(product.report) in (key_of(each.report) for each in own)

    def staying(self) -> list[ProductReport]:
        """The published products that nothing replaces, and that can be compared."""
        holders = (each for own in self._holders.values() for each in own)
        return [each.report for each in holders if isinstance(each, Published) and each.report]

    def _refuse(self, report: ProductReport, reason: str) -> None:
        self.refused[key_of(report)] = unfinished(report, reason), reason


def _is_redelivery(product: Staged, changed: set[str], rivals: Sequence[Published | Staged]) -> bool:
    """Whether each changed file is where the Item's own was read from."""
    return all(any(product.origins[key] in each.origins.get(key, ()) for each in rivals) for key in changed)


def _with_clash(report: ProductReport, item_id: str, namesake: str | None) -> ProductReport:
    if namesake:
        clash = duplicate_id(report, item_id, namesake)
    else:
        message = phrase(
            "The catalog has an Item {item_id} with other content, which is not known to have come from here. If"
            " this product supersedes it, build with --replace.",
            item_id=item_id,
        )
        clash = finding(DUPLICATE_ID, Mismatch(report.path, message=message))
    return replace(report, findings=(*report.findings, clash))
