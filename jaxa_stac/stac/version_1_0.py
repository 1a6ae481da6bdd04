"""Lets the core schemas of STAC 1.1, which pystac ships, give the verdict of those of 1.0, which no package does.

The schemas of 1.1 ask all that those of 1.0 ask, and more. So a document is shown to them without what is new.
"""

from typing import Any

_NEW_COMMON = {"bands", "data_type", "keywords", "nodata", "roles", "statistics", "unit"}
_LINK = {"rel", "href", "type", "title"}
_CATALOG = {"type", "id", "stac_extensions", "title", "description", "links"}
_COLLECTION = {*_CATALOG, "keywords", "license", "providers", "extent", "assets", "summaries"}


def as_version_1_1(document: dict[str, Any]) -> dict[str, Any]:
    """A copy that is valid 1.1 exactly if the document is valid 1.0. A fault keeps its place."""
    known = {"Catalog": _CATALOG, "Collection": _COLLECTION}.get(document["type"], set(document))
    copy = {key: value for key, value in document.items() if key in known} | {"stac_version": "1.1.0"}
    if "properties" in copy:
        copy["properties"] = _common(copy["properties"], _NEW_COMMON)
    if isinstance(assets := copy.get("assets"), dict):
        copy["assets"] = {key: _common(each, _NEW_COMMON - {"roles"}) for key, each in assets.items()}
    if isinstance(links := copy.get("links"), list):
        copy["links"] = [_common(each, set(each) - _LINK) if isinstance(each, dict) else each for each in links]
    if isinstance(providers := copy.get("providers"), list):  # a Collection's could have an empty name
        copy["providers"] = [
            each | {"name": "-"} if isinstance(each, dict) and each.get("name") == "" else each for each in providers
        ]
    match copy.get("extent"):
        case {"spatial": {"bbox": [_, _] as two} as spatial}:  # 1.1 wants one, or at least three
            copy["extent"] = {**copy["extent"], "spatial": {**spatial, "bbox": [*two, [0, 0, 0, 0]]}}
    return copy


def _common(fields: Any, unknown: set[str]) -> Any:
    """A description could be empty."""
    if not isinstance(fields, dict):
        return fields
    return {key: value for key, value in fields.items() if key not in unknown and (key, value) != ("description", "")}
