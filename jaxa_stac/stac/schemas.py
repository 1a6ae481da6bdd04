"""JSON Schema checks without a network: our schemas, and those that pystac and pyproj ship."""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import jsonschema_rs

from jaxa_stac.delivery.paths import file_url

_PACKAGE = Path(__file__).resolve().parent.parent
FOLDER = _PACKAGE / "schemas" if (_PACKAGE / "schemas").is_dir() else _PACKAGE.parent / "schemas"
"""Inside the package in a wheel, beside it in a checkout."""

_OURS = re.compile(r".*/schemas/([a-z0-9-]+/v[0-9.]+/schema\.json)", re.S)
_SHIPPED = (
    (r"https://schemas\.stacspec\.org/(v[0-9.]+)/[a-z]+-spec/json-schema/([a-z-]+\.json)",
     "pystac.validation", r"jsonschemas/stac-spec/\1/\2"),
    (r"https://geojson\.org/schema/(\w+\.json)", "pystac.validation", r"jsonschemas/geojson/\1"),
    (r"https://stac-extensions\.github\.io/([a-z_-]+)/(v[0-9.]+)/schema\.json",
     "pystac.extensions", r"json-schema/\1/\2.json"),
    # Datacube names PROJJSON 0.4, which nothing ships. 0.7 extends it.
    (r"https://proj\.org/schemas/v0\.[2-7]/projjson\.schema\.json",
     "pyproj", "proj_dir/share/proj/projjson.schema.json"),
)  # fmt: skip

Loader = Callable[[str], dict[str, Any]]


class UnknownSchemaError(LookupError):
    """No local copy of the schema at this URL."""


@dataclass(frozen=True)
class SchemaFault:
    schema: str
    field: str
    message: str
    is_of_object: bool


def extension_url(name: str, version: str = "v1.0.0") -> str:
    """One of our extensions, where it is installed. A catalog rewrites this to its own copy."""
    return file_url(FOLDER / name / version / "schema.json")


@lru_cache(maxsize=256)
def carried_name(url: str) -> str | None:
    """For a URL in the form that a catalog of ours gives its schemas, the path under its `schemas` folder."""
    match = _OURS.fullmatch(url)
    return match[1] if match else None


@lru_cache(maxsize=256)
def own_schema(url: str) -> str | None:
    """The path under `FOLDER` of the schema that this URL names, whichever catalog's copy it is."""
    name = carried_name(url)
    return name if name and (FOLDER / name).is_file() else None


@cache
def load_schema(url: str) -> dict[str, Any]:
    url = url.removesuffix("#")
    for path in _local_copies(url):
        if path.is_file():
            schema: dict[str, Any] = json.loads(path.read_text(encoding="utf-8"))
            # The copy answers for the URL asked for, so that its relative references resolve from there.
            return schema if own_schema(url) else {**schema, "$id": url}
    raise UnknownSchemaError(url)


def _local_copies(url: str) -> Iterator[Path]:
    if ours := own_schema(url):
        yield FOLDER / ours
    for pattern, package, template in _SHIPPED:
        if (match := re.fullmatch(pattern, url)) and (spec := find_spec(package)):
            name = match.expand(template).replace("/item-assets/", "/item_assets/")  # pystac's spelling
            yield from (Path(folder, name) for folder in spec.submodule_search_locations or ())
            if package == "pyproj":  # built against the system's PROJ, it ships no data of its own
                from pyproj.datadir import get_data_dir

                yield Path(get_data_dir(), "projjson.schema.json")


@lru_cache(maxsize=256)
def _validator(url: str, load: Loader) -> jsonschema_rs.Validator | None:
    """None if the schema, or one that it refers to, is not here or is no schema."""
    # Local hrefs hold spaces and braces, and pystac needs them unescaped, so IRIs are not held to their format.
    any_text = dict.fromkeys(("iri", "iri-reference"), bool)
    try:
        return jsonschema_rs.validator_for(load(url), formats=any_text, retriever=load)  # type: ignore[arg-type]
    except (UnknownSchemaError, ValueError, RecursionError, jsonschema_rs.ReferencingError):
        return None


def core_schema_url(stac_type: str, version: str) -> str:
    kind = "item" if stac_type == "Feature" else stac_type.lower()
    return f"https://schemas.stacspec.org/v{version}/{kind}-spec/json-schema/{kind}.json"


def schema_urls(document: Mapping[str, Any]) -> list[str]:
    """The core schema of an Item, Collection or Catalog, then those of its extensions."""
    return [core_schema_url(document["type"], document["stac_version"]), *document.get("stac_extensions", ())]


def schema_faults(document: dict[str, Any], url: str, load: Loader = load_schema) -> Iterator[SchemaFault]:
    """Raises UnknownSchemaError for a schema that `load` lacks. By default it has those that are installed."""
    if (validator := _validator(url, load)) is None:
        raise UnknownSchemaError(url)
    if not validator.is_valid(document):
        for error in validator.iter_errors(document):
            cause = _cause(error)
            yield SchemaFault(
                url, "/" + "/".join(map(str, cause.instance_path)), cause.message, isinstance(cause.instance, dict)
            )


def _cause(error: jsonschema_rs.ValidationError) -> jsonschema_rs.ValidationError:
    """Extensions are `oneOf` an Item and a Collection. The deepest error names the field that is wrong."""
    branches = getattr(error.kind, "context", None) or ()
    relevant = [branch for branch in branches if not any(each.instance_path == ["type"] for each in branch)]
    causes = [_cause(each) for branch in relevant for each in branch]
    return max(causes, key=lambda each: len(each.instance_path), default=error)
