"""Serves local assets and our schemas. A URL only picks among the files that a document names, and is never a path."""

import re
from typing import Any

from fastapi import APIRouter, HTTPException
from fastapi.responses import FileResponse

from jaxa_stac.errors import FormatError, LimitError
from jaxa_stac.search.api.links import JSON_SCHEMA, local_files
from jaxa_stac.search.api.unpacked import UnpackedMembers
from jaxa_stac.search.index import Index
from jaxa_stac.stac import schemas

_MEDIA_TYPE = re.compile(r"[\w.+-]+/[\w.+-]+(;[ -~]*[!-~])?", re.ASCII)
# An HTML asset gets no say on the API's origin.
_INERT = {"X-Content-Type-Options": "nosniff", "Content-Security-Policy": "sandbox allow-scripts allow-popups"}


def file_routes(index: Index, members: UnpackedMembers) -> APIRouter:
    own_schemas = {path.relative_to(schemas.FOLDER).as_posix(): path for path in schemas.FOLDER.glob("*/*/schema.json")}

    def respond(document: dict[str, Any] | None, path: str) -> FileResponse:
        if not document or not (holder := local_files(document).get(path)):
            raise HTTPException(404, "the catalog names no such file")
        try:
            local = members.path(holder["href"])
            local.open("rb").close()
        except FileNotFoundError as error:
            raise HTTPException(404, "the catalog names this file, but it is not there") from error
        except (OSError, FormatError, LimitError) as error:
            cause = error.strerror if isinstance(error, OSError) else error
            raise HTTPException(500, f"the file cannot be read: {cause}") from error
        media_type = given if _MEDIA_TYPE.fullmatch(given := str(holder.get("type"))) else "application/octet-stream"
        # As a header, since starlette would call any text UTF-8, and some deliveries' text is not.
        return FileResponse(local, headers={**_INERT, "Content-Type": media_type})

    def item_file(collection_id: str, item_id: str, path: str) -> FileResponse:
        return respond(index.read(lambda snapshot: snapshot.item(collection_id, item_id)), path)

    def collection_file(collection_id: str, path: str) -> FileResponse:
        return respond(index.read(lambda snapshot: snapshot.collection(collection_id)), path)

    def schema(path: str) -> FileResponse:
        if path not in own_schemas:
            raise HTTPException(404, "there is no such schema")
        return FileResponse(own_schemas[path], media_type=JSON_SCHEMA)

    router = APIRouter(include_in_schema=False)
    for route, endpoint in (
        ("/collections/{collection_id}/items/{item_id}/files/{path:path}", item_file),
        ("/collections/{collection_id}/files/{path:path}", collection_file),
        ("/schemas/{path:path}", schema),
    ):
        router.add_api_route(route, endpoint, methods=["GET", "HEAD"])
    return router
