"""The root and the Collections: the files in which the publisher's own text is kept."""

from collections.abc import Iterable, Mapping, Set
from pathlib import Path
from typing import Any

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.read import CatalogError, read_record
from jaxa_stac.stac.collections import CollectionText, new_collection
from jaxa_stac.stac.summary import ItemSummary

_ROOT = {
    "type": "Catalog",
    "stac_version": "1.1.0",
    "id": "jaxa-stac",
    "title": "Earth-observation products",
    "description": "Earth-observation products, checked against their format documents.",
}


def read_own(path: Path) -> dict[str, Any] | None:
    """None if there is no such file. A damaged one raises, since writing over it would lose the publisher's text."""
    if not path.exists():
        return None
    record = read_record(str(path), None)
    if record.links() != record.document.get("links"):
        raise CatalogError(str(path), "needs a list of links, each with a rel and an href")
    for field, kind in (("summaries", dict), ("item_assets", dict), ("stac_extensions", list)):
        if not isinstance(record.document.get(field, kind()), kind):
            raise CatalogError(str(path), f"has {field} of the wrong type")
    return record.document


def collection_document(
    text: CollectionText,
    summary: ItemSummary,
    children: list[dict[str, Any]],
    earlier: Mapping[str, Any] | None,
    gone: Set[str],
) -> dict[str, Any]:
    """`gone` names the files and folders beside it whose earlier links are not the publisher's own."""
    fresh = new_collection(text, summary).to_dict(include_self_link=False, transform_hrefs=False)
    fresh["summaries"] = summary.summaries()
    document = fresh
    if earlier:
        own_summaries = {key: each for key, each in earlier.get("summaries", {}).items() if key not in text.summarised}
        own_assets = earlier.get("item_assets", {})
        document = {
            **earlier,
            **{key: fresh[key] for key in ("type", "id", "stac_version", "extent")},
            "summaries": dict(sorted({**own_summaries, **fresh["summaries"]}.items())),
            "item_assets": {key: _item_asset(each, own_assets.get(key)) for key, each in fresh["item_assets"].items()},
        }
    kept = _own_links(document["links"], children, gone)
    return {**document, "links": [*layout.upward_links((text.id,)), *kept, *children]}


def root_document(folder: Path, earlier: Mapping[str, Any] | None, base_url: str, *, is_public: bool) -> dict[str, Any]:
    children = []
    for path in sorted(folder.glob(f"*/{layout.COLLECTION}")):
        collection = read_own(path) or {}
        title = collection.get("title") or path.parent.name
        children.append(layout.link("child", f"./{path.parent.name}/{path.name}", title))
    document = {**(earlier or _ROOT), layout.FORMAT_FIELD: layout.FORMAT_VERSION, layout.BASE_FIELD: base_url}
    links = [link for link in document.pop("links", ()) if link["rel"] != "self"]
    # A Collection's folder may be deleted by hand, to withdraw the whole of it.
    gone = {name for link in links if (name := _first_name(link["href"])) and not (folder / name).exists()}
    return {
        **document,
        "links": [
            layout.link("root", f"./{layout.CATALOG}", "Root catalog"),
            *([layout.link("self", f"{base_url}/{layout.CATALOG}")] if is_public else []),
            *_own_links(links, children, gone),
            *children,
        ],
    }


def _item_asset(fresh: Mapping[str, Any], earlier: Any) -> dict[str, Any]:
    """The media type is a fact of the Items. The rest is text."""
    own = {key: each for key, each in earlier.items() if key != "type"} if isinstance(earlier, dict) else {}
    return {**fresh, **own}


def _own_links(links: Iterable[dict[str, Any]], children: list[dict[str, Any]], gone: Set[str]) -> list[dict[str, Any]]:
    managed = {*gone, *(_first_name(link["href"]) for link in children)}
    return [
        link
        for link in links
        if link["rel"] not in ("root", "parent")
        and not (link["rel"] in ("child", "item") and _first_name(link["href"]) in managed)
    ]


def _first_name(href: str) -> str:
    """Empty for an href that leads out of the folder."""
    name = href.removeprefix("./").partition("/")[0]
    return name if layout.SAFE_NAME.fullmatch(name) else ""
