"""What a filter can name: the fields of our extension schemas, and whatever else the Items hold."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any

from jaxa_stac.catalog.instants import instant
from jaxa_stac.delivery.paths import file_url
from jaxa_stac.stac import schemas

Trait = tuple[str, str]
"""A property's name and the kind of its value, or the name of one of our schemas and `SCHEMA`."""

SCHEMA = "schema"
CORE: dict[str, dict[str, Any]] = {
    "id": {"description": "The Item's id.", "type": "string"},
    "collection": {"description": "The Collection's id.", "type": "string"},
    "geometry": {"description": "The footprint.", "format": "geometry-any"},
    "datetime": {"description": "When the data was acquired.", "type": "string", "format": "date-time"},
}

_KINDS = {str: "string", int: "number", float: "number", bool: "boolean", list: "array", dict: "object"}
_own_schema = lru_cache(maxsize=256)(schemas.own_schema)


def traits(item: Mapping[str, Any]) -> Iterator[Trait]:
    for name, value in item["properties"].items():
        if kind := _KINDS.get(type(value)):
            yield name, "timestamp" if kind == "string" and value[4:5] == "-" and instant(value) is not None else kind
    for url in item.get("stac_extensions") or ():
        if isinstance(url, str) and (schema := _own_schema(url)):
            yield schema, SCHEMA


def kinds_by_name(found: Iterable[Trait]) -> dict[str, set[str]]:
    kinds = defaultdict(set)
    for name, kind in found:
        if kind != SCHEMA:
            kinds[name].add(kind)
    return dict(kinds)


def queryables(found: set[Trait]) -> dict[str, dict[str, Any]]:
    """A JSON Schema for each name, for Items with these traits."""
    fields = {name: _inferred(kinds) for name, kinds in kinds_by_name(found).items()}
    for schema in sorted(name for name, kind in found if kind == SCHEMA):
        fields.update(_declared(schema))
    return CORE | {name: fields[name] for name in sorted(fields) if name not in CORE}


def _inferred(kinds: set[str]) -> dict[str, Any]:
    if kinds == {"timestamp"}:
        return {"type": "string", "format": "date-time"}
    types = sorted({kind.replace("timestamp", "string") for kind in kinds})
    return {"type": types[0] if len(types) == 1 else types}


def _declared(name: str) -> dict[str, Any]:
    schema = schemas.load_schema(file_url(schemas.FOLDER / name))
    fields: dict[str, Any] = _inlined(schema["definitions"]["fields"]["properties"], schema["definitions"])
    return fields


def _inlined(node: Any, definitions: Mapping[str, Any]) -> Any:
    """A reference into the extension's schema would lead nowhere in a document of queryables."""
    if isinstance(node, list):
        return [_inlined(each, definitions) for each in node]
    if not isinstance(node, dict):
        return node
    own = {key: _inlined(value, definitions) for key, value in node.items() if key != "$ref"}
    return _inlined(definitions[node["$ref"].rpartition("/")[2]], definitions) | own if "$ref" in node else own
