"""What stac-fastapi's routes call. Each method returns a finished response, which spares a pass of pydantic."""

from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode

import orjson
from fastapi import HTTPException, Request, Response

from jaxa_stac.catalog.queryables import queryables
from jaxa_stac.search import limits, query
from jaxa_stac.search.api.links import (
    GEOJSON,
    JSON,
    JSON_SCHEMA,
    QUERYABLES,
    collection_url,
    link,
    link_collection,
    link_item,
)
from jaxa_stac.search.api.responses import respond
from jaxa_stac.search.collection_search import find_collections
from jaxa_stac.search.fields import Selection
from jaxa_stac.search.index import Index
from jaxa_stac.search.limits import QueryError, shown
from jaxa_stac.search.request import CollectionSearch, Search
from jaxa_stac.search.snapshot import Snapshot

CONFORMANCE = [
    *(f"https://api.stacspec.org/v1.0.0/{name}" for name in ("core", "collections", "ogcapi-features", "item-search")),
    *(
        f"https://api.stacspec.org/v1.0.0/{name}#{extension}"
        for name in ("item-search", "ogcapi-features")
        for extension in ("sort", "fields", "query")
    ),
    "https://api.stacspec.org/v1.0.0-rc.2/item-search#filter",
    *(f"https://api.stacspec.org/v1.0.0-rc.1/collection-search{extension}" for extension in ("", "#free-text")),
    "http://www.opengis.net/spec/ogcapi-common-2/1.0/conf/simple-query",
    *(f"http://www.opengis.net/spec/ogcapi-features-1/1.0/conf/{name}" for name in ("core", "geojson")),
    *(f"http://www.opengis.net/spec/ogcapi-features-3/1.0/conf/{name}" for name in ("filter", "features-filter")),
    *(
        f"http://www.opengis.net/spec/cql2/1.0/conf/{name}"
        for name in (
            *("cql2-text", "cql2-json", "basic-cql2", "advanced-comparison-operators", "array-functions"),
            *("basic-spatial-functions", "basic-spatial-functions-plus", "spatial-functions", "temporal-functions"),
            # The same under their names in the draft of CQL2, which STAC's filter extension and its clients use.
            *("basic-spatial-operators", "spatial-operators", "temporal-operators", "array-operators"),
        )
    ),
]
OPENAPI = "application/vnd.oai.openapi+json;version=3.1"


class Client:
    def __init__(self, index: Index) -> None:
        self._index = index

    def landing_page(self, request: Request) -> Response:
        base = request.state.base
        summary = self._index.read(lambda snapshot: snapshot.summary)
        links = [
            *(link(rel, f"{base}/") for rel in ("self", "root")),
            link("conformance", f"{base}/conformance"),
            link("data", f"{base}/collections"),
            *(link("search", f"{base}/search", GEOJSON, method=method) for method in ("GET", "POST")),
            link(QUERYABLES, f"{base}/queryables", JSON_SCHEMA),
            link("service-desc", f"{base}/api", OPENAPI),
            link("service-doc", f"{base}/api.html", "text/html"),
            *(link("child", collection_url(base, name)) for name in summary.collections),
        ]
        about = {key: value for key, value in summary.root.items() if value}
        return respond({"type": "Catalog", "stac_version": "1.1.0", **about, "conformsTo": CONFORMANCE, "links": links})

    def conformance(self, request: Request) -> Response:
        return respond({"conformsTo": CONFORMANCE})

    def all_collections(self, request: Request, **_: Any) -> Response:
        base, search = request.state.base, CollectionSearch.from_text(_parameters(request))
        every = self._index.read(
            lambda snapshot: [_collection(snapshot, each) for each in snapshot.summary.collections]
        )
        found = find_collections(every, search)
        # They are in the order of their ids, and a token is the last id of the page before.
        following = [each for each in found if each["id"] > (search.token or "")]
        page = [link_collection(each, base) for each in following[: search.limit]]
        page_link = _get_links(request, f"{base}/collections", JSON)
        links = [page_link("self", None), link("root", f"{base}/"), link("parent", f"{base}/")]
        if len(following) > len(page):
            links.append(page_link("next", page[-1]["id"]))
        return respond({"numberMatched": len(found), "numberReturned": len(page), "collections": page, "links": links})

    def get_collection(self, request: Request, collection_id: str) -> Response:
        collection = self._index.read(lambda snapshot: _collection(snapshot, collection_id))
        return respond(link_collection(collection, request.state.base))

    def get_item(self, request: Request, collection_id: str, item_id: str) -> Response:
        if not (item := self._index.read(lambda snapshot: snapshot.item(collection_id, item_id))):
            raise HTTPException(404, f"there is no Item {shown(item_id)} in a Collection {shown(collection_id)}")
        return respond(link_item(item, request.state.base), GEOJSON)

    def get_queryables(self, request: Request, collection_id: str | None = None) -> Response:
        summary = self._index.read(lambda snapshot: snapshot.summary)
        url, traits = request.state.base, summary.all_traits
        if collection_id is not None:
            self._index.read(lambda snapshot: _collection(snapshot, collection_id))
            url, traits = collection_url(url, collection_id), summary.traits[collection_id]
        header = {"$schema": "https://json-schema.org/draft/2019-09/schema", "$id": f"{url}/queryables"}
        body = {"title": "Queryables", "type": "object", "properties": queryables(traits), "additionalProperties": True}
        return respond(header | body, JSON_SCHEMA)

    def post_search(self, search: Search, request: Request) -> Response:
        for name in request.query_params:
            if name.replace("-", "_") in Search.model_fields:
                raise QueryError(f"{shown(name)} belongs in the body of a POST, not in its URL")
        url = f"{request.state.base}/search"

        def page_link(rel: str, token: str | None) -> dict[str, Any]:
            body = search.model_dump(by_alias=True, exclude_unset=True) | ({"token": token} if token else {})
            return link(rel, url, GEOJSON, method="POST", body=body)

        return self._page(request, search, page_link)

    def get_search(self, request: Request, **_: Any) -> Response:
        search = Search.from_text(_parameters(request))
        return self._page(request, search, _get_links(request, f"{request.state.base}/search"))

    def item_collection(self, request: Request, collection_id: str, **_: Any) -> Response:
        self._index.read(lambda snapshot: _collection(snapshot, collection_id))
        if request.query_params.get("collections", collection_id) != collection_id:  # pystac-client repeats it
            raise QueryError("collections: use /search for another Collection than the one in the path")
        search = Search.from_text(_parameters(request)).model_copy(update={"collections": [collection_id]})
        url = collection_url(request.state.base, collection_id)
        return self._page(request, search, _get_links(request, f"{url}/items"), link("collection", url))

    def _page(
        self,
        request: Request,
        search: Search,
        page_link: Callable[[str, str | None], dict[str, Any]],
        *other_links: dict[str, Any],
    ) -> Response:
        base = request.state.base
        page = self._index.read(lambda snapshot: query.run(snapshot, search, limits.QUERY_SECONDS))
        items, selection = page.items, Selection(search.fields) if "fields" in search.model_fields_set else None
        if not selection or selection.may_keep("links", "assets", "stac_extensions"):
            items = (link_item(item, base) for item in items)
        features = [
            orjson.Fragment(orjson.dumps(item)) for item in (map(selection.apply, items) if selection else items)
        ]
        links = [page_link("self", None), link("root", f"{base}/"), *other_links]
        if page.next_token:
            links.append(page_link("next", page.next_token))
        counts = {"numberMatched": page.matched, "numberReturned": len(features)}
        try:
            return respond({"type": "FeatureCollection", **counts, "features": features, "links": links}, GEOJSON)
        except TypeError as error:  # the links repeat the request
            raise QueryError(f"the request holds a value that is not JSON: {error}") from error


def _collection(snapshot: Snapshot, collection_id: str) -> dict[str, Any]:
    if not (collection := snapshot.collection(collection_id)):
        raise HTTPException(404, f"there is no Collection {shown(collection_id)}")
    return collection


def _parameters(request: Request) -> dict[str, str]:
    parameters: dict[str, str] = {}
    for name, value in request.query_params.multi_items():
        if name in parameters:
            raise QueryError(f"{shown(name)} is given twice; join its values with commas")
        parameters[name] = value
    if parameters.get("f") in ("json", "geojson"):  # OGC clients ask for the format so
        del parameters["f"]
    return parameters


def _get_links(request: Request, url: str, media_type: str = GEOJSON) -> Callable[[str, str | None], dict[str, Any]]:
    def page_link(rel: str, token: str | None) -> dict[str, Any]:
        parameters = urlencode({**request.query_params, **({"token": token} if token else {})})
        return link(rel, f"{url}?{parameters}" if parameters else url, media_type, method="GET")

    return page_link
