"""What each product contributes to an Item. Usually there is one; each form or file of a GSMaP granule is one."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.layout import Address
from jaxa_stac.catalog.write.fingerprints import record_among
from jaxa_stac.catalog.write.placement import read_item
from jaxa_stac.catalog.write.store import Store
from jaxa_stac.conformance.report import Status
from jaxa_stac.language.phrases import phrase
from jaxa_stac.stac.conformance import SOURCE_CHECKSUM, verdict_fields
from jaxa_stac.stac.items import declare_extensions
from jaxa_stac.stac.schemas import carried_name

_ADDED_FIELD = "jaxa-stac:added"
"""On the link to the report: for each product after the first, the properties and derived assets that it gave."""
_STRUCTURAL = ("root", "parent", "collection")


@dataclass(frozen=True)
class Contribution:
    item: dict[str, Any]
    """The Item as if this were its only product, without the links that place it in a catalog."""
    keys: tuple[str, ...]
    """Of the assets that are delivered files or conversions of them, sorted. The others are derived."""
    report: dict[str, Any] | None
    """The JSON report of this product alone. None if a stored one is lost."""
    fingerprint: dict[str, Any] | None = None
    """As it is stored. None for a product that a release without fingerprints published."""
    folder: Path | None = None
    """Where its files wait, if they are not yet beside the Item."""
    added: Sequence[str] | None = None
    """For a stored one that was not the first: the properties in `item` that are known to be its own."""

    def checksums(self) -> dict[str, str]:
        return delivered_checksums(self.item, self.keys)

    def status(self) -> Status:
        """That of the whole Item, if its own report is lost."""
        stated = self.report["status"] if self.report else self.item["properties"].get("conformance:status")
        return next((each for each in Status if each == stated), Status.INCOMPLETE)


def delivered_checksums(item: Mapping[str, Any], keys: Sequence[str]) -> dict[str, str]:
    """Of the files as they were delivered, even where an asset is a conversion."""
    return {key: item["assets"][key].get(SOURCE_CHECKSUM) or item["assets"][key]["file:checksum"] for key in keys}


def delivered_keys(item: Mapping[str, Any]) -> set[str]:
    """Those of a stored Item's assets that are delivered files or conversions of them. Empty if it is damaged."""
    try:
        return {key for link in item["links"] for group in link.get(layout.KEYS_FIELD, ()) for key in group}
    except (KeyError, TypeError, AttributeError):
        return set()


class CannotMergeError(Exception):
    """The message says why two products cannot share an Item."""


def stored_contributions(store: Store, address: Address, *, items_only: bool = False) -> list[Contribution]:
    """Empty if the folder holds no Item that can be read. `items_only` leaves out their reports and fingerprints."""
    if (item := read_item(store, address)) is None:
        return []
    whole, records = (None if items_only else store.read_json((*address, each)) for each in layout.BESIDE_AN_ITEM)
    try:
        record = next(link for link in item["links"] if layout.KEYS_FIELD in link)
        groups = record[layout.KEYS_FIELD]
        added = record.get(_ADDED_FIELD) or [[] for _ in groups]
        links = [link for link in item["links"] if link["rel"] not in _STRUCTURAL and layout.KEYS_FIELD not in link]
        products = whole.get("products", ()) if whole else ()
        contributions = []
        for index, (keys, own) in enumerate(zip(groups, added, strict=True)):
            foreign = {key for group in (*groups, *added) for key in group} - {*keys, *own}
            properties = {key: value for key, value in item["properties"].items() if key not in foreign}
            owned = {*keys, *own} if index else item["assets"].keys() - foreign
            assets = {key: asset for key, asset in item["assets"].items() if key in owned}
            report = None
            if whole and len(products) == len(groups):
                report = {**whole, "status": products[index]["status"], "products": [products[index]]}
            alone = {**item, "properties": properties, "links": links, "assets": assets}
            fingerprint = record_among(records, delivered_checksums(alone, keys))
            contributions.append(Contribution(alone, tuple(keys), report, fingerprint, added=own if index else None))
    except (StopIteration, KeyError, TypeError, AttributeError, ValueError):
        return []
    return contributions


def assemble(contributions: Sequence[Contribution], address: Address) -> dict[str, dict[str, Any]]:
    """By file name, the Item, its report and its fingerprints: the same in whichever order the contributions came.

    The contribution whose first key sorts first gives the properties and the derived assets. Each later one that covers
    the same box adds those that are still lacking.
    """
    ordered = sorted(contributions, key=lambda contribution: contribution.keys)
    reports = [contribution.report for contribution in ordered if contribution.report]
    if len(reports) != len(ordered):
        raise CannotMergeError(phrase("the {report} of the Item that it belongs to is damaged", report=layout.REPORT))
    products = [product for report in reports for product in report["products"]]
    verdict = verdict_fields(products)
    report = {**reports[0], "status": verdict["conformance:status"], "products": products}
    first = ordered[0].item
    properties, assets = first["properties"] | verdict, dict(first["assets"])
    added = [[], *(_add(each, properties, assets, first["bbox"]) for each in ordered[1:])]
    if len(ordered) > 1 and len(set(names := list(local_names(assets).values()))) != len(names):
        raise CannotMergeError(phrase("another file of its Item has the same name"))
    links = [
        *layout.upward_links(address),
        layout.link("collection", "../" * (len(address) - 1) + layout.COLLECTION, "Collection"),
        {
            **layout.link("describedby", f"./{layout.REPORT}", "Conformance report"),
            layout.KEYS_FIELD: [list(contribution.keys) for contribution in ordered],
            **({_ADDED_FIELD: added} if any(added) else {}),
        },
        *first["links"],
    ]
    item = {**first, "properties": properties, "links": links, "assets": assets}
    item["collection"] = address[0]
    if len(ordered) > 1:
        item["stac_extensions"] = [_latest(url, ordered) for url in item["stac_extensions"]]
        declare_extensions(item)
    fingerprints = {"products": [each.fingerprint for each in ordered if each.fingerprint]}
    return {layout.item_file(address[-1]): item, layout.REPORT: report, layout.FINGERPRINTS: fingerprints}


def _add(later: Contribution, properties: dict[str, Any], assets: dict[str, Any], bbox: list[float]) -> list[str]:
    """Returns the keys of the properties and derived assets that it added."""
    has_same_box, own = later.item["bbox"] == bbox, later.item["properties"]
    known = (key for key in own if has_same_box and (later.added is None or key in later.added))
    fields = {key: own[key] for key in known if key not in properties}
    files = {
        key: asset
        for key, asset in later.item["assets"].items()
        if key in later.keys or (has_same_box and key not in assets)
    }
    properties |= fields
    assets |= files
    return [key for key in (*fields, *files) if key not in later.keys]


def _latest(url: str, contributions: Sequence[Contribution]) -> str:
    """Of the versions of one of our extensions that they name. Each allows the fields of those before it."""
    if not (name := carried_name(url)):
        return url
    prefix = f"{name.partition('/')[0]}/"
    urls = (url, *(each for contribution in contributions for each in contribution.item["stac_extensions"]))
    versions: dict[str, str] = {each: own for each in urls if (own := carried_name(each)) and own.startswith(prefix)}
    return max(versions, key=lambda each: [int(number) for number in re.findall("[0-9]+", versions[each])])


def local_names(assets: Mapping[str, Mapping[str, Any]]) -> dict[str, str]:
    """By key, the file names of the assets that lie beside their Item."""
    return {key: asset["href"][2:] for key, asset in assets.items() if asset["href"].startswith("./")}
