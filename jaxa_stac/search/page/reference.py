"""The API's requests as HTML, from its OpenAPI document."""

import re
from collections.abc import Mapping
from html import escape
from typing import Any


def reference(openapi: Mapping[str, Any]) -> str:
    return "\n".join(
        _request(method, path, operation, openapi["components"]["schemas"])
        for path, methods in sorted(openapi["paths"].items(), key=lambda each: (each[0].startswith("/_"), each[0]))
        for method, operation in sorted(methods.items())
    )


def _request(method: str, path: str, operation: Mapping[str, Any], schemas: Mapping[str, Any]) -> str:
    parameters = {each["name"]: each for each in operation.get("parameters", ())}
    note = ""
    if body := operation.get("requestBody"):
        name = body["content"]["application/json"]["schema"]["$ref"].rpartition("/")[2]
        parameters |= schemas[name]["properties"]
        note = "<small>with a JSON object as the body</small>"
    address = escape(path)
    if method == "get" and "{" not in path:
        address = f'<a href=".{address}{"?f=json" * (path == "/")}">{address}</a>'
    heading = f'<h2><span class="badge info">{method.upper()}</span><code>{address}</code>{note}</h2>'
    rows = "".join(
        f"<dt><code>{escape(name)}</code></dt><dd>{_with_code(each.get('description', ''))}</dd>"
        for name, each in parameters.items()
    )
    return f'<section>{heading}<dl class="facts">{rows}</dl></section>'


def _with_code(description: str) -> str:
    return re.sub("`([^`]*)`", r"<code>\1</code>", escape(description))
