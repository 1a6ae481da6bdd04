"""CQL2 text to CQL2 JSON."""

import re
from contextlib import suppress
from typing import Any

import cql2

from jaxa_stac.search import limits
from jaxa_stac.search.limits import QueryError

# cql2 knows neither the escapes with a backslash nor the empty array.
_UNKNOWN_TO_CQL2 = re.compile(r"""(?P<text>'(?:[^'\\]|\\.)*+'?)|"[^"]*"?|(?P<before>[(,]\s*+)\(\s*+\)""", re.DOTALL)
_ESCAPES = {"'": "''", "a": "\a", "b": "\b", "t": "\t", "n": "\n", "v": "\v", "f": "\f", "r": "\r"}
_EMPTY_ARRAY = "()"
_QUOTED = re.compile(r"""'[^']*'|"[^"]*\"""")
_NUMBER = re.compile(r"(?<=[\s(,=<>])[-+]?\d[\d.]*(?:[eE][-+]?\d+)?(?=[\s,)]|$)")
_OPERATOR = re.compile(r"\b(?:not|and|or|is|in|like|between|div)\b|[<>!]=|<>|[-+*/%^=<>|]", re.IGNORECASE)
_EFFORT = 1 << 19
_SIGNS = 2000


def parse_text(text: str) -> Any:
    try:
        return _with_arrays(_parse(_UNKNOWN_TO_CQL2.sub(_rewritten, text)))
    except QueryError:
        if "\\'" in text:  # which may be the end of a text, as in 'C:\'
            with suppress(QueryError):
                return _parse(text)
        raise


def _rewritten(match: re.Match[str]) -> str:
    if match["text"]:
        return re.sub(r"\\.", lambda escape: _ESCAPES.get(escape[0][1], escape[0]), match[0])
    return f'{match["before"]}"{_EMPTY_ARRAY}"' if match["before"] else match[0]


def _with_arrays(node: Any) -> Any:
    """Puts back the empty arrays, and the brackets that cql2 drops from around a single time."""
    if not isinstance(node, dict) or "op" not in node:
        return [] if node == {"property": _EMPTY_ARRAY} else node
    args = list(map(_with_arrays, node["args"]))
    if node["op"].lower().startswith("a_"):
        args = [[each] if isinstance(each, dict) and each.keys() & {"timestamp", "date"} else each for each in args]
    return node | {"args": args}


def _parse(text: str) -> Any:
    _require_tractable(text)
    try:
        return cql2.parse_text(text).to_json()
    except Exception as error:  # cql2 raises a plain Exception for a bad geometry or time
        place = re.match(r"\s*--> (\d+):(\d+)", str(error))
        cause = f"at line {place[1]}, character {place[2]}" if place else f"({error})"
        raise QueryError(f"it is not CQL2 text {cause}") from error


def _require_tractable(text: str) -> None:
    """cql2 cannot be interrupted. A long chain of operators overflows its stack, and an error costs it twice the
    time for each bracket around it."""
    bare = _QUOTED.sub(lambda quoted: "x" * len(quoted[0]), text)
    if len(_OPERATOR.findall(_NUMBER.sub("0", bare))) > 2 * limits.FILTER_OPERATORS:
        raise QueryError(f"it has more than {limits.FILTER_OPERATORS} operators")
    if bare.count("-") > _SIGNS:  # any of which may be a subtraction
        raise QueryError("it is too long; send it as CQL2 JSON")
    depth = effort = 0
    for character in bare:
        depth = max(0, depth + (character in "([") - (character in ")]"))
        if depth > limits.FILTER_DEPTH:
            raise QueryError(f"it is nested more than {limits.FILTER_DEPTH} deep")
        if (effort := effort + (1 << depth)) > _EFFORT:
            raise QueryError("it is too long for its depth of brackets; send it as CQL2 JSON")
