"""The links of the API's documents. Nothing else in an Item changes."""

import posixpath
import re
from typing import Any
from urllib.parse import quote

from jaxa_stac.catalog.sites import is_url
from jaxa_stac.delivery.hrefs import split_href
from jaxa_stac.stac import schemas

JSON, GEOJSON, JSON_SCHEMA = "application/json", "application/geo+json", "application/schema+json"
QUERYABLES = "http://www.opengis.net/def/rel/ogc/1.0/queryables"
_WAY_INTO_ARCHIVES = re.compile(r"^(?:/vsi(?:zip|tar)/(?:\{(?:/vsigzip/)?)?)+")


def link(rel: str, href: str, media_type: str = JSON, **more: Any) -> dict[str, Any]:
    return {"rel": rel, "href": href, "type": media_type, **more}


def collection_url(base: str, collection_id: str) -> str:
    return f"{base}/collections/{quote(collection_id, safe='')}"


def link_collection(collection: dict[str, Any], base: str) -> dict[str, Any]:
    url = collection_url(base, collection["id"])
    own = [link("parent", f"{base}/"), link("items", f"{url}/items", GEOJSON)]
    return _link(collection, base, link("self", url), *own, link(QUERYABLES, f"{url}/queryables", JSON_SCHEMA))


def link_item(item: dict[str, Any], base: str) -> dict[str, Any]:
    parent = collection_url(base, item["collection"])
    url = f"{parent}/items/{quote(item['id'], safe='')}"
    return _link(item, base, link("self", url, GEOJSON), link("parent", parent), link("collection", parent))


def local_files(document: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """The assets and links that name a file of this machine, by their path under the document's URL."""
    holders = [("assets", *each) for each in document.get("assets", {}).items()]
    holders += [("links", str(number), each) for number, each in enumerate(_own_links(document))]
    return {
        f"{kind}/{key}/{posixpath.basename(holder['href'])}": holder
        for kind, key, holder in holders
        if _is_local(holder["href"])
    }


def _link(document: dict[str, Any], base: str, itself: dict[str, Any], *others: dict[str, Any]) -> dict[str, Any]:
    for path, holder in local_files(document).items():
        holder["href"] = f"{itself['href']}/files/{quote(path)}"
    document["links"] = [itself, link("root", f"{base}/"), *others, *_own_links(document)]
    extensions = document.get("stac_extensions") or []
    for at, url in enumerate(extensions):
        if str(url).startswith("file:") and (name := schemas.own_schema(url)):
            extensions[at] = f"{base}/schemas/{name}"
    return document


def _own_links(document: dict[str, Any]) -> list[dict[str, Any]]:
    return [each for each in document["links"] if each["rel"] != "collection"]


def _is_local(href: str) -> bool:
    if is_url(href):
        return False
    # How the outermost file's name starts is enough, and finding its end would be half the cost of a search.
    outer = split_href(_WAY_INTO_ARCHIVES.sub("", href))[0]
    return not is_url(outer) and not outer.startswith("/vsi")
