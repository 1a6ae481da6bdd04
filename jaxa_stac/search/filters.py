"""Walks CQL2 JSON and writes the condition for the index. A missing value makes a comparison unknown, as in SQL."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from jaxa_stac.search import limits, times
from jaxa_stac.search.limits import QueryError, shown
from jaxa_stac.search.shapes import bbox_area, geojson_area, is_number
from jaxa_stac.search.sql import Statement

_COMPARISONS = {each: each for each in ("=", "<>", "<", "<=", ">", ">=")}
_SPATIAL = {f"s_{each}": each for each in ("equals", "touches", "overlaps", "crosses", "within", "contains")}
_CONVERSE = {"within": "contains", "contains": "within"}
# The first period runs from a to b, the second from c to d.
_TEMPORAL = {
    "t_intersects": "a <= d AND b >= c",
    "t_disjoint": "a > d OR b < c",
    "t_equals": "a = c AND b = d",
    "t_before": "b < c",
    "t_after": "a > d",
    "t_meets": "b = c",
    "t_metby": "a = d",
    "t_overlaps": "a < c AND b > c AND b < d",
    "t_overlappedby": "a > c AND a < d AND b > d",
    "t_starts": "a = c AND b < d",
    "t_startedby": "a = c AND b > d",
    "t_during": "a > c AND b < d",
    "t_contains": "a < c AND b > d",
    "t_finishes": "a > c AND b = d",
    "t_finishedby": "a < c AND b = d",
}
_ARRAY = {
    "a_contains": "NOT EXISTS ({b} EXCEPT {a})",
    "a_containedby": "NOT EXISTS ({a} EXCEPT {b})",
    "a_equals": "NOT EXISTS ({a} EXCEPT {b}) AND NOT EXISTS ({b} EXCEPT {a})",
    "a_overlaps": "EXISTS ({a} INTERSECT {b})",
}
# json_each gives false as 0, and one instant can be written in many ways.
_ELEMENTS = (
    "SELECT type IN ('true', 'false'), "
    "coalesce(CASE WHEN value GLOB '????-??-???*' THEN CAST(instant(value) AS BLOB) END, value) FROM json_each({})"
)
_TEXTUAL = {"string", "timestamp", "date"}
_LIKE_PARTS = re.compile(r"\\?.", re.DOTALL)


class _End(NamedTuple):
    """Of a period. A date lasts all day, so it starts at its first instant and ends at its last."""

    sql: str
    is_date: bool = False
    instant: int | None = None
    """Of a literal."""


def condition(expression: Any, statement: Statement) -> str:
    return _Walk(statement).predicate(expression, depth=1)


class _Walk:
    def __init__(self, statement: Statement) -> None:
        self._sql = statement
        self._operators = 0
        # Each with its number of arguments.
        self._leaves: dict[str, tuple[Callable[..., str], int]] = {
            **dict.fromkeys(_COMPARISONS, (self._comparison, 2)),
            **dict.fromkeys([*_SPATIAL, "s_intersects", "s_disjoint"], (self._spatial, 2)),
            **dict.fromkeys(_TEMPORAL, (self._temporal, 2)),
            **dict.fromkeys(_ARRAY, (self._array, 2)),
            "between": (self._between, 3),
            "in": (self._in, 2),
            "like": (self._like, 2),
            "isnull": (self._is_null, 1),
        }

    def predicate(self, node: Any, depth: int) -> str:
        if isinstance(node, bool):
            self._count(depth)
            return "1" if node else "0"
        if not isinstance(node, dict) or not isinstance(node.get("op"), str) or not isinstance(node.get("args"), list):
            raise QueryError(f"{shown(node)} is not a condition")
        self._count(depth)
        op, args = node["op"].lower(), node["args"]
        if op in ("and", "or") and args:
            return f"({(' AND ' if op == 'and' else ' OR ').join(self.predicate(each, depth + 1) for each in args)})"
        if op == "not" and len(args) == 1:
            return f"NOT {self.predicate(args[0], depth + 1)}"
        if op not in self._leaves and op not in ("and", "or", "not"):
            raise QueryError(f"the operator {shown(node['op'])} is not supported")
        if op not in self._leaves or len(args) != self._leaves[op][1]:
            wanted = self._leaves[op][1] if op in self._leaves else 1 if op == "not" else 2
            raise QueryError(f"{node['op']} takes {wanted} argument{'s' * (wanted > 1)}, not {len(args)}")
        return f"({self._leaves[op][0](op, *args)})"

    def _count(self, depth: int) -> None:
        self._operators += 1
        if depth > limits.FILTER_DEPTH:
            raise QueryError(f"it is nested more than {limits.FILTER_DEPTH} deep")
        if self._operators > limits.FILTER_OPERATORS:
            raise QueryError(f"it has more than {limits.FILTER_OPERATORS} operators")

    def _comparison(self, op: str, left: Any, right: Any) -> str:
        kind = self._common_kind(left, right)
        return f"{self._scalar(left, kind)} {_COMPARISONS[op]} {self._scalar(right, kind)}"

    def _between(self, _: str, value: Any, low: Any, high: Any) -> str:
        return f"{self._comparison('>=', value, low)} AND {self._comparison('<=', value, high)}"

    def _in(self, _: str, value: Any, choices: Any) -> str:
        if not isinstance(choices, list) or any(map(_property, choices)):
            raise QueryError(f"IN takes a list of literals, not {shown(choices)}")
        kind = self._common_kind(value, *choices)
        return f"{self._scalar(value, kind)} {self._sql.one_of([_literal(each, kind) for each in choices])}"

    def _like(self, _: str, value: Any, pattern: Any) -> str:
        if not isinstance(pattern, str) or len(pattern) > limits.LIKE_CHARACTERS:
            raise QueryError(f"LIKE takes a text of at most {limits.LIKE_CHARACTERS} characters, not {shown(pattern)}")
        # SQLite's LIKE ignores case, and CQL2's does not.
        glob = _LIKE_PARTS.sub(lambda part: _as_glob(part[0]), pattern)
        return f"{self._scalar(value, 'string')} GLOB {self._sql.bind(glob)}"

    def _is_null(self, _: str, value: Any) -> str:
        if not (name := _property(value)):
            raise QueryError(f"IS NULL takes a property, not {shown(value)}")
        return f"{self._sql.value(name)} IS NULL"

    def _spatial(self, op: str, left: Any, right: Any) -> str:
        if [_property(left), _property(right)] not in (["geometry", None], [None, "geometry"]):
            raise QueryError(f"{op} compares the property geometry with a geometry or a bbox")
        literal = right if _property(left) else left
        is_bbox = isinstance(literal, dict) and literal.keys() == {"bbox"}
        area = bbox_area(literal["bbox"]) if is_bbox else geojson_area(literal)
        if op not in _SPATIAL:
            return f"{'NOT ' * (op == 's_disjoint')}{self._sql.intersects(area)}"
        predicate = _SPATIAL[op]
        return self._sql.relates(area, _CONVERSE.get(predicate, predicate) if literal is right else predicate)

    def _temporal(self, op: str, left: Any, right: Any) -> str:
        ends = dict(zip("abcd", (*self._period(left), *self._period(right)), strict=True))

        def compare(match: re.Match[str]) -> str:
            one, sign, two = ends[match[1]], match[2], ends[match[3]]
            if sign == "=" and (one.is_date or two.is_date):  # a time coincides with the date that it falls on
                return f"{_midnight(one.sql)} = {_midnight(two.sql)}"
            return f"{one.sql} {sign} {two.sql}"

        return re.sub(r"([ab]) (\S+) ([cd])", compare, _TEMPORAL[op])

    def _period(self, node: Any) -> tuple[_End, _End]:
        ends = node["interval"] if isinstance(node, dict) and "interval" in node else [node, node]
        if not isinstance(ends, list) or len(ends) != 2:
            raise QueryError(f"an interval has two ends, not {shown(ends)}")
        if list(map(_property, ends)) == ["start_datetime", "end_datetime"]:
            return _End("begins"), _End("ends")  # which an Item with only a datetime has too
        first, last = self._end(ends[0], is_last=False), self._end(ends[1], is_last=True)
        if first.instant is not None and last.instant is not None and first.instant > last.instant:
            raise QueryError(f"the interval {shown(ends)} starts after it ends")
        return first, last

    def _end(self, node: Any, is_last: bool) -> _End:
        rest_of_day = is_last * (times.DAY - 1)
        if name := _property(node):
            value = self._scalar(node, "timestamp")
            holds_dates = self._sql.kinds_of(name) == {"string"}  # or texts that are no time at all
            return _End(f"({value} + {rest_of_day})", is_date=True) if holds_dates else _End(value)
        is_date = _kind(node) == "date" or times.is_date(node)
        if node == times.OPEN_END:
            instant = times.LATEST if is_last else times.EARLIEST
        else:
            instant = int(_literal(node, "date")) + rest_of_day if is_date else int(_literal(node, "timestamp"))
        return _End(self._sql.bind(instant), is_date, instant)

    def _array(self, op: str, left: Any, right: Any) -> str:
        arrays = []
        for node in (left, right):
            if _property(node):
                arrays.append(self._scalar(node, "array"))
            elif isinstance(node, list):
                arrays.append(self._sql.bind_json(list(map(_element, node))))
            else:
                raise QueryError(f"{op} takes a property or a list of values, not {shown(node)}")
        a, b = map(_ELEMENTS.format, arrays)
        return f"CASE WHEN {arrays[0]} IS NOT NULL AND {arrays[1]} IS NOT NULL THEN {_ARRAY[op].format(a=a, b=b)} END"

    def _common_kind(self, *operands: Any) -> str:
        """As what the operands are compared."""
        literals = [node for node in operands if not _property(node)]
        held = [self._sql.kinds_of(name) for node in operands if (name := _property(node))]
        kinds = {_kind(node) for node in literals} or set().union(*held) & {"number", "boolean", "timestamp"}
        if kinds == {"string"} and {"timestamp"} in held:  # clients often leave out TIMESTAMP()
            return "date" if all(map(times.is_date, literals)) else "timestamp"
        if len(kinds) > 1:
            raise QueryError(f"a {' cannot be compared with a '.join(sorted(kinds)[:2])}")
        return kinds.pop() if kinds else "string"

    def _scalar(self, node: Any, kind: str) -> str:
        if not (name := _property(node)):
            value = _literal(node, kind)
            # SQLite reads a decimal a little differently from Python, so both sides of a comparison go its way.
            return f"json_extract({self._sql.bind_json(value)}, '$')" if kind == "number" else self._sql.bind(value)
        held = self._sql.kinds_of(name)
        if held and held.isdisjoint(_TEXTUAL if kind in _TEXTUAL else {kind}):
            advice = "; use A_CONTAINS or A_OVERLAPS" * (held == {"array"})
            raise QueryError(f"{shown(name)} is of type {' or '.join(sorted(held))}, not {kind}{advice}")
        if kind != "date":
            return self._sql.value(name, kind)
        return _midnight(self._sql.value(name, "timestamp"))


def _midnight(instant: str) -> str:
    return f"({instant} - ({instant} % {times.DAY} + {times.DAY}) % {times.DAY})"


def _element(node: Any) -> str | float:
    """Of an array. A time is given as its text, as it is in an Item."""
    kind = _kind(node)
    value = _literal(node, kind)
    return node[kind] if isinstance(node, dict) else value


def _property(node: Any) -> str | None:
    name = node.get("property") if isinstance(node, dict) else None
    return name.removeprefix("properties.") if isinstance(name, str) else None


def _kind(node: Any) -> str:
    if isinstance(node, str | bool):
        return "string" if isinstance(node, str) else "boolean"
    if is_number(node):
        return "number"
    if isinstance(node, dict) and list(node) in (["timestamp"], ["date"]):
        return "date" if "date" in node else "timestamp"
    if isinstance(node, dict) and "op" in node:
        raise QueryError(f"the operator {shown(node['op'])} is not supported in a value")
    raise QueryError("use IS NULL to look for null" if node is None else f"{shown(node)} is not a value")


def _literal(node: Any, kind: str) -> str | float:
    found = _kind(node)
    if kind in ("timestamp", "date") and found in (kind, "string"):
        text = node[kind] if found == kind else node
        return times.require_day(text) if kind == "date" else times.require_instant(text)
    if found != kind:
        raise QueryError(f"{shown(node)} is not a {kind}")
    value: str | float = node
    return value


def _as_glob(part: str) -> str:
    if part in ("%", "_"):
        return "*" if part == "%" else "?"
    return f"[{part[-1]}]" if part[-1] in "*?[" else part[-1]
