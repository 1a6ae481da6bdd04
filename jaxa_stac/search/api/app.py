"""Assembles the ASGI application."""

from collections.abc import Sequence
from importlib.metadata import version
from typing import Annotated, Any, cast

import attr
from fastapi import FastAPI, Query, Request, Response
from stac_fastapi.api.app import StacApi
from stac_fastapi.api.models import CollectionUri
from stac_fastapi.extensions import FilterExtension
from stac_fastapi.types.config import ApiSettings
from stac_fastapi.types.search import APIRequest
from starlette.middleware import Middleware
from starlette.middleware.body_limit import RequestBodyLimitMiddleware
from starlette.middleware.cors import CORSMiddleware
from starlette.routing import Route

from jaxa_stac.search import limits
from jaxa_stac.search.api.address import AddressMiddleware
from jaxa_stac.search.api.client import OPENAPI, Client
from jaxa_stac.search.api.files import file_routes
from jaxa_stac.search.api.responses import add_error_handlers, respond
from jaxa_stac.search.api.unpacked import UnpackedMembers
from jaxa_stac.search.index import Index
from jaxa_stac.search.page.routes import page_routes
from jaxa_stac.search.request import CollectionSearch, Parameters, Search


def create_app(
    index: Index, members: UnpackedMembers, *, base_url: str | None, cors_origins: Sequence[str], loopback: bool
) -> FastAPI:
    client = cast(Any, Client(index))  # stac-fastapi's own types have no room for a finished response
    app = FastAPI(
        title="jaxa-stac",
        version=version("jaxa-stac"),
        openapi_url="/api",
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
    )
    cors = Middleware(
        CORSMiddleware,
        allow_origins=cors_origins,
        allow_methods=["GET", "HEAD", "POST"],
        allow_headers=["Content-Type", "Range", "If-Range"],
        expose_headers=["Accept-Ranges", "Content-Range", "ETag"],
    )
    StacApi(
        app=app,
        # Constructed, so that a .env file in the working folder changes nothing.
        settings=ApiSettings.model_construct(),
        client=client,
        extensions=[FilterExtension(client=client)],
        search_post_request_model=Search,
        search_get_request_model=_get_model("SearchRequest", Search),
        items_get_request_model=_get_model("ItemsRequest", Search, CollectionUri, without="collections"),
        collections_get_request_model=_get_model("CollectionsRequest", CollectionSearch),
        # From the innermost out.
        middlewares=[
            Middleware(RequestBodyLimitMiddleware, max_body_size=limits.BODY_BYTES),
            Middleware(AddressMiddleware, base_url=base_url, loopback=loopback),
            *([cors] if cors_origins else []),
        ],
    )

    def description(request: Request) -> Response:
        return respond(app.openapi() | {"servers": [{"url": request.state.base}]}, OPENAPI)

    # Ahead of stac-fastapi's route, which labels FastAPI's OpenAPI 3.1 as 3.0.
    app.router.routes.insert(0, Route("/api", description))
    app.router.routes[:0] = page_routes(client.landing_page, app.openapi)
    app.include_router(file_routes(index, members))
    add_error_handlers(app)
    return app


def _get_model(
    name: str, model: type[Parameters], base: type[APIRequest] = APIRequest, without: str = ""
) -> type[APIRequest]:
    """Lists the parameters for OpenAPI. `from_text` reads them."""
    attributes = {
        key: attr.ib(default=None, type=Annotated[str | None, Query(alias=field.alias, description=field.description)])
        for key, field in model.model_fields.items()
        if key != without
    }
    return attr.make_class(name, attributes, bases=(base,))
