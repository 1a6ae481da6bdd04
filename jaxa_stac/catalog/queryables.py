"""What a filter can name: the fields of our extension schemas, and whatever else the Items hold."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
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


def traits(item: Mapping[str, Any]) -> frozenset[Trait]:
    properties = item["properties"]
    timestamps = [
        name
        for name, value in properties.items()
        if type(value) is str and value[4:5] == "-" and instant(value) is not None
    ]
    extensions = [url for url in item.get("stac_extensions") or () if type(url) is str]
    return _traits(tuple(properties), tuple(map(type, properties.values())), tuple(timestamps), tuple(extensions))


@lru_cache(maxsize=256)  # most Items are like the one before
def _traits(
    names: tuple[str, ...], types: tuple[type, ...], timestamps: tuple[str, ...], extensions: tuple[str, ...]
) -> frozenset[Trait]:
    kinds = {name: _KINDS[kind] for name, kind in zip(names, types, strict=True) if kind in _KINDS}
    own = [(schema, SCHEMA) for url in extensions if (schema := schemas.own_schema(url))]
    return frozenset([*(kinds | dict.fromkeys(timestamps, "timestamp")).items(), *own])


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
