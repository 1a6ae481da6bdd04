"""Pieces of SQL over the index. Whatever a request says is bound as a parameter, and never becomes SQL text."""

import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from itertools import product
from typing import Any

import orjson
import shapely

from jaxa_stac.search import tables
from jaxa_stac.search.limits import QueryError, shown
from jaxa_stac.search.shapes import Area, Box

_COLUMNS = {
    "id": ("id", "string"),
    "collection": ("collection", "string"),
    "geometry": ("shape", "geometry"),
    "datetime": ("datetime", "timestamp"),
    "start_datetime": ("start_datetime", "timestamp"),
    "end_datetime": ("end_datetime", "timestamp"),
}
_JSON_TYPES = {"string": "'text'", "number": "'integer', 'real'", "boolean": "'true', 'false'", "array": "'array'"}
_DOCUMENT = (
    "(SELECT as_text(document, sample) FROM item_documents, samples"
    " WHERE item_documents.key = items.key AND samples.collection = items.collection)"
)
_COLLECTIONS_PROBED = 16
_UNADDRESSABLE = re.compile(r'["\\\x00-\x1f\ud800-\udfff]')


class Statement:
    """The parameters that a search's SQL refers to."""

    def __init__(self, kinds: Mapping[str, set[str]]) -> None:
        self.parameters: dict[str, Any] = {}
        self.shape_tests: list[Callable[[bytes], bool]] = []
        """What the SQL function `shape_test(number, shape)` calls."""
        self.unknown_names: list[str] = []
        self._kinds = kinds

    def bind(self, value: str | float | None) -> str:
        if isinstance(value, str):
            self.require_text(value)
        name = f"p{len(self.parameters)}"
        self.parameters[name] = value
        return f":{name}"

    def bind_json(self, value: Any) -> str:
        for each in value if isinstance(value, list) else [value]:
            if isinstance(each, str):
                self.require_text(each)
        return self.bind(orjson.dumps(value).decode())

    def one_of(self, values: list[Any]) -> str:
        return f"IN (SELECT value FROM json_each({self.bind_json(values)}))"

    @staticmethod
    def require_text(value: str) -> None:
        if re.search("[\0\ud800-\udfff]", value):
            raise QueryError(f"{shown(value)} holds a NUL or half of a surrogate pair")

    def kinds_of(self, name: str) -> set[str]:
        """The kinds of value that Items have under this name. Empty for a name that none has, or a nested one."""
        name = name.removeprefix("properties.")
        return {_COLUMNS[name][1]} if name in _COLUMNS else self._kinds.get(name, set())

    def value(self, name: str, kind: str | None = None) -> str:
        """A property. NULL where it is missing, or of another kind than the one given."""
        name = name.removeprefix("properties.")
        if name in _COLUMNS and kind in (None, _COLUMNS[name][1]):
            return _COLUMNS[name][0]
        if name == tables.STATUS and kind in (None, "string") and self.kinds_of(name) == {"string"}:
            return "status"
        place = self._place(name)
        extracted = f"json_extract({place})"
        if kind is None:
            return extracted
        if kind == "timestamp":
            return f"instant({extracted})"
        return f"CASE WHEN json_type({place}) IN ({_JSON_TYPES[kind]}) THEN {extracted} END"

    def _place(self, name: str) -> str:
        """The JSON that holds a property, and its path there."""
        if not name or _UNADDRESSABLE.search(name):
            raise QueryError(f"{shown(name)} cannot be the name of a property")
        keys = [name] if name in self._kinds else name.split(".")
        if keys[0] not in self._kinds and name not in self.unknown_names:
            self.unknown_names.append(name)
        path = "".join(f'."{key}"' for key in keys)
        if len(keys) <= tables.SHALLOW_KEYS:
            return f"properties, {self.bind(f'${path}')}"
        return f"{_DOCUMENT}, {self.bind(f'$.properties{path}')}"

    def intersects(self, area: Area) -> str:
        """Boxes decide nearly every Item, and the shapes themselves the rest."""
        boxes = [tuple(map(self.bind, box)) for box in area.boxes]
        touching = [f"west <= {e} AND east >= {w} AND south <= {n} AND north >= {s}" for w, s, e, n in boxes]
        if area.fills_boxes:
            # One piece that lies between two opposite sides, and reaches the box, has a point in it.
            inside = (
                f"(west >= {w} AND east <= {e}) + (south >= {s} AND north <= {n}) + is_one_piece >= 2 AND {touches}"
                for (w, s, e, n), touches in zip(boxes, touching, strict=True)
            )
            certain = " OR ".join(["is_box", *inside])
        else:
            w, s, e, n = map(self.bind, area.shape.bounds)
            certain = f"is_box AND west <= {w} AND east >= {e} AND south <= {s} AND north >= {n}"
        return f"(({' OR '.join(touching)}) AND ({certain} OR {self.relates(area, 'intersects')}))"

    def relates(self, area: Area, predicate: str) -> str:
        """Whether the area stands in this relation to the Item's footprint."""
        shapely.prepare(area.shape)
        test = getattr(area.shape, predicate)
        # Global products share one footprint.
        self.shape_tests.append(lru_cache(maxsize=64)(lambda wkb: bool(test(shapely.from_wkb(wkb)))))
        return f"shape_test({len(self.shape_tests) - 1}, shape)"

    def near(self, boxes: tuple[Box, ...], days: tuple[float, float], collections: set[int]) -> str:
        """The keys of the Items that may match, from the R*Tree. Its 32-bit values are rounded outwards."""

        def overlaps(axis: str, low: float, high: float) -> str:
            return f" AND max_{axis} >= {self.bind(low)} AND min_{axis} <= {self.bind(high)}"

        period = overlaps("day", *days)
        places = [overlaps("x", west, east) + overlaps("y", south, north) for west, south, east, north in boxes]
        owners = (
            [overlaps("collection", each, each) for each in sorted(collections)]
            if len(collections) <= _COLLECTIONS_PROBED
            else []
        )
        probes = product(places or [""], owners or [""])
        return " UNION ".join(f"SELECT key FROM extents WHERE 1{period}{place}{owner}" for place, owner in probes)
