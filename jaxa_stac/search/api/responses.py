"""JSON responses, and one form for every error."""

import json
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

import orjson
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from jaxa_stac.search.api.links import JSON
from jaxa_stac.search.limits import QueryError, QueryTimeoutError
from jaxa_stac.search.request import explain


def respond(document: Mapping[str, Any], media_type: str = JSON) -> Response:
    return Response(orjson.dumps(document), media_type=media_type)


def error_response(status: int, description: str, headers: Mapping[str, str] | None = None) -> Response:
    body = {"code": HTTPStatus(status).phrase.replace(" ", ""), "description": description}
    return Response(json.dumps(body), status, headers, JSON)


def add_error_handlers(app: FastAPI) -> None:
    async def handle(_: Request, error: Exception) -> Response:
        if isinstance(error, HTTPException):
            return error_response(error.status_code, error.detail, error.headers)
        if isinstance(error, RequestValidationError):
            return error_response(400, explain(error.errors()))
        return error_response(400 if isinstance(error, QueryError) else 503, str(error))

    for kind in (HTTPException, RequestValidationError, QueryError, QueryTimeoutError):
        app.add_exception_handler(kind, handle)
