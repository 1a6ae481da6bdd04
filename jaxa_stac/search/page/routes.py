"""The pages' URLs. Every address within a page is relative, so a page needs to know nothing of a proxy."""

import re
from collections.abc import Callable
from functools import cache
from string import Template
from typing import Any

import orjson
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route

from jaxa_stac.formats.shoreline import Box
from jaxa_stac.pages.chart import SCALE, WORLD, land
from jaxa_stac.pages.parts import embedded, policy, script_with, source, style_with
from jaxa_stac.search.page.reference import reference

_PACKAGE = "jaxa_stac.search.page"
_SCRIPTS = ("api.js", "search.js", "places.js", "items.js", "page.js")
_TILE_DEGREES = 30
_JAVAS_DEFAULT = "text/html, image/gif, image/jpeg,"
"""How the Accept header begins that Java's HttpURLConnection sends when a program sets none."""


def page_routes(landing_page: Callable[[Request], Response], openapi: Callable[[], dict[str, Any]]) -> list[Route]:
    def root(request: Request) -> Response:
        is_person = request.query_params.get("f") != "json" and prefers_html(request.headers.get("accept", ""))
        response = _search_page() if is_person else landing_page(request)
        response.headers.add_vary_header("Accept")
        return response

    def api_page(_: Request) -> Response:
        return _page("reference.html", requests=reference(openapi()))

    def shoreline(request: Request) -> Response:
        headers = {"Cache-Control": "max-age=86400"}
        return Response(_land(**request.path_params), media_type="application/json", headers=headers)

    return [
        Route("/", root),
        Route("/api.html", api_page),
        Route("/_page/land", shoreline),
        Route("/_page/land/{column:int}/{row:int}", shoreline),
    ]


def prefers_html(accept: str) -> bool:
    """Only if HTML is named, and ranked above JSON. A tie, such as `*/*`, is a program's."""
    ranks = {}
    for entry in accept.lower().split(","):
        given = re.search(r";\s*q=([01]?\.\d+|[01])", entry)
        ranks[entry.partition(";")[0].strip()] = float(given[1]) if given else 1.0
    json = next((ranks[name] for name in ("application/json", "application/*", "*/*") if name in ranks), 0)
    return ranks.get("text/html", 0) > json and not accept.startswith(_JAVAS_DEFAULT)


def _search_page() -> Response:
    chart = {"view": WORLD, "world": WORLD, "wraps": True, "layers": [], "scale": SCALE, "tile": _TILE_DEGREES}
    return _page("page.html", script=script_with(source(_PACKAGE, *_SCRIPTS)), chart=embedded(chart))


def _page(template: str, script: str = "", **markup: str) -> Response:
    style = style_with(source(_PACKAGE, "page.css"))
    headers = {
        "Content-Security-Policy": policy(style, script, "img-src 'self' data:", "connect-src 'self'"),
        "Referrer-Policy": "no-referrer",
        "X-Content-Type-Options": "nosniff",
    }
    text = Template(source(_PACKAGE, template)).substitute(markup, style=style, script=script)
    return HTMLResponse(text, headers=headers)


@cache
def _land(column: int | None = None, row: int = 0) -> bytes:
    """The world in outline, or one tile of it in detail, counted from the south-west."""
    if column is None:
        return _layer("l", WORLD)
    west, south = column * _TILE_DEGREES - 180, row * _TILE_DEGREES - 90
    if west >= 180 or south >= 90:
        raise HTTPException(404, "the map has no such tile")
    return _layer("i", (west, south, west + _TILE_DEGREES, south + _TILE_DEGREES))


def _layer(resolution: str, window: Box) -> bytes:
    """Its land reaches a little past the window, or a seam would show between neighbours."""
    west, south, east, north = window
    return orjson.dumps(land(resolution, (west - 0.1, south - 0.1, east + 0.1, north + 0.1)) | {"window": window})
