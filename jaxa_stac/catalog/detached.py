"""Items and Collections taken out of their static catalog, for an index, a database or a single file."""

import os
from typing import Any
from urllib.parse import quote

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.read import CatalogError, Record
from jaxa_stac.catalog.sites import is_relative, is_url, join_url, split_query

_STRUCTURE = frozenset({"self", "root", "parent", "child", "item", "collection"})


def detach(record: Record, *, public: bool = False) -> dict[str, Any]:
    """The document without the links that only hold the catalog together, and with absolute hrefs.

    Args:
        record: An Item or a Collection. An Item that names no Collection gets the one above it.
        public: Give files of the catalog their URL, where the root says where it is published.
    """
    document = {key: each for key, each in record.document.items() if key != layout.CONTENTS_FIELD}
    if not isinstance(document.get("id"), str) or not document["id"]:
        raise CatalogError(record.location, "has no id")
    assets = document.get("assets", {})
    if not isinstance(assets, dict) or not all(_has_href(asset) for asset in assets.values()):
        raise CatalogError(record.location, "has an asset without an href")
    if assets:
        document["assets"] = {key: _absolute(asset, record, public) for key, asset in assets.items()}
    document["links"] = [_absolute(link, record, public) for link in record.links() if link["rel"] not in _STRUCTURE]
    if record.type == "Item":
        if not isinstance(document.get("properties"), dict):
            raise CatalogError(record.location, "has no properties")
        if not (above := record.collection):
            raise CatalogError(record.location, "is in no Collection")
        if document.setdefault("collection", above.document.get("id")) != above.document.get("id"):
            raise CatalogError(record.location, f"names another Collection than {above.location}, which holds it")
        # An Item that names a Collection is not valid without a link to it.
        href = _published(above.location, record) if public else above.location
        document["links"].append({"rel": "collection", "href": href, "type": "application/json"})
    return document


def _has_href(asset: object) -> bool:
    return isinstance(asset, dict) and isinstance(asset.get("href"), str)


def _absolute(holder: dict[str, Any], record: Record, public: bool) -> dict[str, Any]:
    href: str = holder["href"]
    if is_url(href) and not href.startswith("file:"):
        return holder if public else {**holder, "href": _own_file(href, record) or href}
    target = record.resolve(href)
    if public and not is_url(target):
        bare, query = split_query(href)
        if record.self_url and is_relative(href) and not href.startswith("/"):
            target = join_url(record.self_url, href)
        elif (url := _published(target, record)) != target:
            target = url + (query if query and record.resolve(bare) == target else "")
    return {**holder, "href": target}


def _own_file(url: str, record: Record) -> str | None:
    """The path of a file beside the record that `build` has named by its URL, where it may not be served yet.

    None if the file is not here, as in a copy of only the JSON files of a bucket's catalog.
    """
    root = record
    while root.parent:
        root = root.parent
    if root.document.get(layout.HREFS_FIELD) != "absolute":
        return None
    folder, name = record.location.rpartition("/")[0], url.rpartition("/")[2]
    own = f"{root.document.get(layout.BASE_FIELD)}{folder.removeprefix(record.site.folder)}/{name}"
    return f"{folder}/{name}" if url == own and os.path.exists(f"{folder}/{name}") else None  # noqa: PTH110


def _published(path: str, record: Record) -> str:
    site = record.site
    if not site.url or not site.holds(path):
        return path
    return join_url(site.url, "./" + quote(path.removeprefix(f"{site.folder}/")))
