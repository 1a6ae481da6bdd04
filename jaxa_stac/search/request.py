"""A search, in the one form that GET, POST and the command line all take."""

import json
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from jaxa_stac.search import limits
from jaxa_stac.search.limits import QueryError, shown


class _Strict(BaseModel):
    # A parameter that was ignored would give a wrong answer that looks right.
    model_config = ConfigDict(extra="forbid", strict=True)


class SortField(_Strict):
    field: str = Field(min_length=1)
    direction: Literal["asc", "desc"] = "asc"


class Fields(_Strict):
    include: list[str] | None = Field(default=None, max_length=limits.SELECTED_FIELDS)
    exclude: list[str] | None = Field(default=None, max_length=limits.SELECTED_FIELDS)


class Parameters(_Strict):
    """What a search of Items and one of Collections share."""

    bbox: list[float] | None = Field(None, description="West, south, east, north. West above east crosses 180°.")
    datetime: str | None = Field(None, description="An RFC 3339 time, or START/END with `..` for an open end.")
    token: str | None = Field(None, description="From the `next` link of the page before.")

    @classmethod
    def from_text(cls, parameters: Mapping[str, str]) -> Self:
        """From the parameters of a GET request."""
        body: dict[str, Any] = {}
        for name, text in parameters.items():
            if name == "filter" and (parameters.get("filter-lang") == "cql2-json" or text.lstrip().startswith("{")):
                convert: Callable[[str], Any] = json.loads
            else:
                convert = _CONVERTERS.get(name, str)
            try:
                if text or name == "fields":
                    body[name] = convert(text)
            except (ValueError, RecursionError) as error:
                raise QueryError(f"{name}: {shown(text)} cannot be read: {error}") from error
        try:
            return cls.model_validate(body)
        except ValidationError as error:
            raise QueryError(explain(error.errors())) from error


class Search(Parameters):
    collections: list[str] | None = Field(None, description="Collection ids.")
    ids: list[str] | None = Field(None, description="Item ids.")
    intersects: dict[str, Any] | None = Field(None, description="A GeoJSON geometry.")
    filter: Any = Field(None, description="A CQL2 expression.")
    filter_lang: Literal["cql2-text", "cql2-json"] | None = Field(None, alias="filter-lang", description="Its form.")
    filter_crs: Literal["http://www.opengis.net/def/crs/OGC/1.3/CRS84"] | None = Field(
        None, alias="filter-crs", description="Only CRS84."
    )
    query: dict[str, dict[str, Any]] | None = Field(None, description='Tests of properties, as {"gsd": {"lt": 5}}.')
    sortby: list[SortField] | None = Field(None, max_length=limits.SORT_FIELDS, description="By default -datetime.")
    fields: Fields = Field(default_factory=Fields, description="The parts of each Item to include or exclude.")
    limit: int | None = Field(None, ge=1, description=f"Items on a page. At most {limits.PAGE_ITEMS} are returned.")


class CollectionSearch(Parameters):
    q: list[str] | None = Field(None, description="Terms, any of which is in the id, title, description or keywords.")
    limit: int | None = Field(None, ge=1, description="Collections on a page. By default all.")


def explain(errors: Iterable[Mapping[str, Any]]) -> str:
    """Pydantic's first complaint, as a sentence."""
    error = next(iter(errors))
    place = ".".join(str(part) for part in error["loc"] if part != "body") or "the body"
    if error["type"] == "json_invalid":
        return f"the body is not JSON: {error['ctx']['error']}"
    if error["type"] == "extra_forbidden":
        return f"{shown(place)} is not a parameter of this request"
    return f"{place}: {error['msg']}"


def _names(text: str) -> list[str]:
    # An unescaped + in a URL arrives as a space.
    return [name for each in text.split(",") if (name := each.strip().removeprefix("+"))]


def _sortby(text: str) -> list[dict[str, str]]:
    return [
        {"field": name.removeprefix("-"), "direction": "desc" if name[0] == "-" else "asc"} for name in _names(text)
    ]


def _fields(text: str) -> dict[str, list[str]]:
    names = _names(text)
    include = [name for name in names if name[0] != "-"]
    exclude = [name[1:] for name in names if name[0] == "-"]
    return {"exclude": exclude} if exclude and not include else {"include": include, "exclude": exclude}


_CONVERTERS: dict[str, Callable[[str], Any]] = {
    "collections": lambda text: text.split(","),
    "ids": lambda text: text.split(","),
    "bbox": lambda text: [float(each) for each in text.split(",")],
    "intersects": json.loads,
    "query": json.loads,
    "q": lambda text: [term for each in text.split(",") if (term := each.strip())],
    "datetime": lambda text: text.replace(" ", "+") if "T" in text.upper() else text,
    "sortby": _sortby,
    "fields": _fields,
    "limit": int,
}
