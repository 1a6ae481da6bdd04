"""What each product contributes to an Item. Usually there is one; two forms of one granule make two."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.write.files import from_json
from jaxa_stac.catalog.write.placement import read_item
from jaxa_stac.stac.conformance import SOURCE_CHECKSUM, verdict_fields
from jaxa_stac.stac.items import declare_extensions

_STRUCTURAL = ("root", "parent", "collection")


@dataclass(frozen=True)
class Contribution:
    item: dict[str, Any]
    """The Item as if this were its only product, without the links that place it in a catalog."""
    keys: tuple[str, ...]
    """Of the assets that are delivered files or conversions of them, sorted. The others are derived."""
    report: dict[str, Any] | None
    """The JSON report of this product alone. None if a stored one is lost."""

    def checksums(self) -> dict[str, str]:
        """Of the files as they were delivered."""
        assets = ((key, self.item["assets"][key]) for key in self.keys)
        return {key: asset.get(SOURCE_CHECKSUM) or asset["file:checksum"] for key, asset in assets}


class CannotMergeError(Exception):
    """The message says why two products cannot share an Item."""


def stored_contributions(folder: Path) -> list[Contribution]:
    """Empty if the folder holds no Item that can be read."""
    if (item := read_item(folder)) is None:
        return []
    try:
        groups = next(link[layout.KEYS_FIELD] for link in item["links"] if layout.KEYS_FIELD in link)
        links = [link for link in item["links"] if link["rel"] not in _STRUCTURAL and layout.KEYS_FIELD not in link]
        whole = from_json(folder / layout.REPORT) or {}
        products = whole.get("products", ())
        delivered = {key for group in groups for key in group}
        contributions = []
        for index, keys in enumerate(groups):
            own = {*keys, *(item["assets"].keys() - delivered if index == 0 else ())}
            assets = {key: asset for key, asset in item["assets"].items() if key in own}
            report = None
            if len(products) == len(groups):
                report = {**whole, "status": products[index]["status"], "products": [products[index]]}
            contributions.append(Contribution({**item, "links": links, "assets": assets}, tuple(keys), report))
            contributions[-1].checksums()
    except (StopIteration, KeyError, TypeError, AttributeError):
        return []
    return contributions


def assemble(contributions: Sequence[Contribution], address: layout.Address) -> tuple[dict[str, Any], dict[str, Any]]:
    """The Item and its report, the same in whichever order the contributions arrived.

    The contribution whose first key sorts first gives the properties and the derived assets.
    """
    ordered = sorted(contributions, key=lambda contribution: contribution.keys)
    reports = [contribution.report for contribution in ordered if contribution.report]
    if len(reports) != len(ordered):
        raise CannotMergeError(f"the {layout.REPORT} of the Item that it belongs to is damaged")
    products = [product for report in reports for product in report["products"]]
    verdict = verdict_fields(products)
    report = {**reports[0], "status": verdict["conformance:status"], "products": products}
    first = ordered[0].item
    assets = {
        **first["assets"],
        **{key: contribution.item["assets"][key] for contribution in ordered[1:] for key in contribution.keys},
    }
    if len(ordered) > 1 and len(set(names := list(local_names(assets).values()))) != len(names):
        raise CannotMergeError("another file of its Item has the same name")
    links = [
        *layout.upward_links(address),
        layout.link("collection", "../" * (len(address) - 1) + layout.COLLECTION, "Collection"),
        {
            **layout.link("describedby", f"./{layout.REPORT}", "Conformance report"),
            layout.KEYS_FIELD: [list(contribution.keys) for contribution in ordered],
        },
        *first["links"],
    ]
    item = {**first, "properties": first["properties"] | verdict, "links": links, "assets": assets}
    item["collection"] = address[0]
    if len(ordered) > 1:
        declare_extensions(item)
    return item, report


def local_names(assets: Mapping[str, Mapping[str, Any]]) -> dict[str, str]:
    """By key, the file names of the assets that lie beside their Item."""
    return {key: asset["href"][2:] for key, asset in assets.items() if asset["href"].startswith("./")}
