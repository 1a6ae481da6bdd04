"""The root and the Collections: the files in which the publisher's own text is kept."""

import posixpath
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.read import CatalogError, Record, parse_document
from jaxa_stac.catalog.sites import Site
from jaxa_stac.catalog.write.choices import Choices
from jaxa_stac.catalog.write.store import Key, Store
from jaxa_stac.stac.collections import CollectionText, new_collection
from jaxa_stac.stac.summary import ItemSummary

_ROOT = {
    "type": "Catalog",
    "stac_version": "1.1.0",
    "id": "jaxa-stac",
    "title": "Earth-observation products",
    "description": "Earth-observation products, checked against their format documents.",
}


def read_own(store: Store, key: Key) -> dict[str, Any] | None:
    """None if it is absent or empty. A damaged one raises, since writing over it would lose the publisher's text."""
    if not (data := (store.read(key) or b"").strip()):
        return None
    path = str(store.location(key))
    try:
        record = Record(path, parse_document(data, path), Site(""))
    except CatalogError as error:
        raise CatalogError(path, f"{error.cause}. Mend it, or delete it to get the default text") from error
    if record.links() != record.document.get("links"):
        raise CatalogError(path, "needs a list of links, each with a rel and an href")
    for field, kind in (("summaries", dict), ("item_assets", dict), ("assets", dict), ("stac_extensions", list)):
        if not isinstance(record.document.get(field, kind()), kind):
            raise CatalogError(path, f"has {field} of the wrong type")
    return record.document


def collection_document(
    text: CollectionText,
    summary: ItemSummary,
    children: list[dict[str, Any]],
    earlier: Mapping[str, Any] | None,
    is_gone: Callable[[dict[str, Any]], bool],
) -> dict[str, Any]:
    """`is_gone` tells the links that an earlier build wrote, to what is no longer there."""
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
    kept = _own_links(document["links"], children, is_gone, replaced=("root", "parent"))
    return {**document, "links": [*layout.upward_links((text.id,)), *kept, *children]}


def root_document(store: Store, choices: Choices, changed: set[str]) -> dict[str, Any]:
    """`changed` are the Collections that may be new."""

    def is_gone(link: dict[str, Any]) -> bool:
        """A Collection's folder may be deleted by hand, to withdraw the whole of it."""
        name = layout.child_name((), link)
        return bool(name and not store.is_away((name,)) and store.read((name, layout.COLLECTION)) is None)

    def link_to(name: str) -> dict[str, Any] | None:
        collection = read_own(store, (name, layout.COLLECTION))
        return collection and layout.link("child", f"./{name}/{layout.COLLECTION}", collection.get("title") or name)

    unchanged = {name: link for name, link in (store.links(()) or {}).items() if name not in changed}
    children = [
        link for name in sorted({*store.children(()), *changed}) if (link := unchanged.get(name) or link_to(name))
    ]
    earlier = read_own(store, (layout.CATALOG,))
    document = {**(earlier or _ROOT), layout.FORMAT_FIELD: layout.FORMAT_VERSION, **choices.fields(store)}
    kept = _own_links(document.pop("links", ()), children, is_gone, replaced=("root", "self"))
    itself = [layout.link("self", f"{choices.base_url}/{layout.CATALOG}")] if choices.base_url else []
    return {
        **document,
        "links": [layout.link("root", f"./{layout.CATALOG}", "Root catalog"), *itself, *kept, *children],
    }


def _item_asset(fresh: Mapping[str, Any], earlier: Any) -> dict[str, Any]:
    """The media type is a fact of the Items. The rest is text."""
    own = {key: each for key, each in earlier.items() if key != "type"} if isinstance(earlier, dict) else {}
    return {**fresh, **own}


def _own_links(
    links: Iterable[dict[str, Any]],
    children: list[dict[str, Any]],
    is_gone: Callable[[dict[str, Any]], bool],
    replaced: tuple[str, ...],
) -> list[dict[str, Any]]:
    targets = {posixpath.normpath(link["href"]) for link in children}
    return [
        link
        for link in links
        if link["rel"] not in replaced
        and not (link["rel"] in ("child", "item") and (posixpath.normpath(link["href"]) in targets or is_gone(link)))
    ]
