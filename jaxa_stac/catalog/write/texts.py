"""The root and the Collections: the files in which the publisher's own text is kept."""

import posixpath
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.layout import subfolders
from jaxa_stac.catalog.read import CatalogError, read_record
from jaxa_stac.catalog.write.choices import Choices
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
    """None if it is absent or empty. A damaged one raises, since writing over it would lose the publisher's text."""
    if not path.exists() or not path.read_bytes().strip():
        return None
    try:
        record = read_record(str(path), None)
    except CatalogError as error:
        raise CatalogError(str(path), f"{error.cause}. Mend it, or delete it to get the default text") from error
    if record.links() != record.document.get("links"):
        raise CatalogError(str(path), "needs a list of links, each with a rel and an href")
    for field, kind in (("summaries", dict), ("item_assets", dict), ("assets", dict), ("stac_extensions", list)):
        if not isinstance(record.document.get(field, kind()), kind):
            raise CatalogError(str(path), f"has {field} of the wrong type")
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


def root_document(folder: Path, earlier: Mapping[str, Any] | None, choices: Choices) -> dict[str, Any]:
    def is_gone(link: dict[str, Any]) -> bool:
        """A Collection's folder may be deleted by hand, to withdraw the whole of it."""
        name = link["href"].removeprefix("./").removesuffix(f"/{layout.COLLECTION}")
        is_collection = link["href"] == f"./{name}/{layout.COLLECTION}" and layout.SAFE_NAME.fullmatch(name)
        is_away = (folder / name).is_symlink() and not (folder / name).exists()  # with the disk that it is on
        return bool(is_collection) and not is_away and not (folder / name / layout.COLLECTION).exists()

    children = [
        layout.link("child", f"./{name}/{layout.COLLECTION}", collection.get("title") or name)
        for name in subfolders(folder)
        if (collection := read_own(folder / name / layout.COLLECTION))
    ]
    document = {**(earlier or _ROOT), layout.FORMAT_FIELD: layout.FORMAT_VERSION, **choices.fields(folder)}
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
