"""The Query extension's `query` to CQL2 JSON."""

import json
import re
from collections.abc import Callable, Mapping
from typing import Any

from jaxa_stac.search.limits import QueryError, shown
from jaxa_stac.search.shapes import is_number

_COMPARISONS = {"eq": "=", "neq": "<>", "lt": "<", "lte": "<=", "gt": ">", "gte": ">="}
_PATTERNS = {"startsWith": "{}%", "endsWith": "%{}", "contains": "%{}%"}
_ON_ARRAYS = {"eq": "a_equals", "contains": "a_contains", "in": "a_overlaps"}
_OPERATORS = (*_COMPARISONS, *_PATTERNS, "in")


def parse_query(query: Mapping[str, Mapping[str, Any]], kinds_of: Callable[[str], set[str]]) -> Any:
    tests = [_test(name, kinds_of(name), *each) for name, operators in query.items() for each in operators.items()]
    return _node("and", *tests) if tests else True


def _test(name: str, kinds: set[str], operator: str, value: Any) -> dict[str, Any]:
    subject = {"property": name}
    if operator not in _OPERATORS:
        raise QueryError(f"{shown(operator)} is not one of {', '.join(_OPERATORS)}")
    if operator == "neq" and (value is None or kinds == {"array"}):
        return _node("not", _test(name, kinds, "eq", value))
    if operator == "eq" and value is None:
        return _node("isNull", subject)
    if operator in _ON_ARRAYS and kinds == {"array"}:
        return _node(_ON_ARRAYS[operator], subject, value if isinstance(value, list) else [value])
    if operator == "in":
        return _node("in", subject, value)
    if operator in _PATTERNS:
        if not isinstance(value, str):
            raise QueryError(f"{operator} takes a text, not {shown(value)}")
        return _node("like", subject, _PATTERNS[operator].format(re.sub(r"[%_\\]", r"\\\g<0>", value)))
    return _node("or", *(_node(_COMPARISONS[operator], subject, each) for each in _readings(value, kinds)))


def _readings(value: Any, kinds: set[str]) -> list[Any]:
    """What a value may stand for in a property of these kinds: pystac-client sends the 2 of `"rms<2"` as text."""
    try:
        parsed = json.loads(value.lower()) if isinstance(value, str) else None
    except (ValueError, RecursionError):
        parsed = None
    kind = "boolean" if isinstance(parsed, bool) else "number" if is_number(parsed) else None
    if not kind or (kinds and kind not in kinds):
        return [value]
    return [parsed, value] if "string" in kinds or not kinds else [parsed]


def _node(op: str, *args: Any) -> dict[str, Any]:
    return {"op": op, "args": list(args)}
