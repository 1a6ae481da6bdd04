"""Search by looking at every Item. It shares no code with the package."""

import operator
import re
from datetime import UTC, datetime, time
from functools import cmp_to_key

from shapely.geometry import LineString, Point, box, shape

COMPARE = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
FIRST, LAST = datetime.min.replace(tzinfo=UTC), datetime.max.replace(tzinfo=UTC)
TIMES = ("datetime", "start_datetime", "end_datetime", "created")
SPAN = {"interval": [{"property": "start_datetime"}, {"property": "end_datetime"}]}
RELATIONS = {
    "t_before": lambda one, two: one[1] < two[0],
    "t_meets": lambda one, two: _coincide(one[1], two[0]),
    "t_overlaps": lambda one, two: one[0] < two[0] < one[1] < two[1],
    "t_starts": lambda one, two: _coincide(one[0], two[0]) and one[1] < two[1],
    "t_during": lambda one, two: two[0] < one[0] and one[1] < two[1],
    "t_finishes": lambda one, two: _coincide(one[1], two[1]) and two[0] < one[0],
    "t_equals": lambda one, two: all(map(_coincide, one, two)),
    "t_intersects": lambda one, two: max(one[0], two[0]) <= min(one[1], two[1]),
    "t_disjoint": lambda one, two: max(one[0], two[0]) > min(one[1], two[1]),
}
INVERSES = {
    "t_after": "t_before",
    "t_metBy": "t_meets",
    "t_overlappedBy": "t_overlaps",
    "t_startedBy": "t_starts",
    "t_contains": "t_during",
    "t_finishedBy": "t_finishes",
}
SETS = {"a_contains": operator.ge, "a_containedBy": operator.le, "a_equals": operator.eq, "a_overlaps": operator.and_}


class EndOfDate(datetime):
    """The first or last instant of a date."""


def _coincide(one, two):
    if isinstance(one, EndOfDate) or isinstance(two, EndOfDate):
        return one.astimezone(UTC).date() == two.astimezone(UTC).date()
    return one == two


def search(items, query):
    found = [item for item in items if _matches(item, query)]
    order = [(each["field"], each["direction"]) for each in query.get("sortby", [])] or [("datetime", "desc")]

    def compare(one, two):
        for name, direction in [*order, ("id", "asc"), ("collection", "asc")]:
            a, b = _value(one, name), _value(two, name)
            if a != b:
                if a is None or b is None:
                    return 1 if a is None else -1
                less = (isinstance(a, str), a) < (isinstance(b, str), b)
                return -1 if less == (direction == "asc") else 1
        return 0

    return sorted(found, key=cmp_to_key(compare))


def _matches(item, query):
    place = {"bbox": query["bbox"]} if "bbox" in query else query.get("intersects")
    ends = query.get("datetime", "../..").split("/")
    return (
        item["collection"] in query.get("collections", [item["collection"]])
        and item["id"] in query.get("ids", [item["id"]])
        and (not place or (item["geometry"] and shape(item["geometry"]).intersects(_shape(item, place))))
        and RELATIONS["t_intersects"](_span(item), _period(item, {"interval": [ends[0], ends[-1]]}))
        and _truth(item, query.get("filter", True))
    )


def _value(item, name):
    name = name.removeprefix("properties.")
    if name in ("id", "collection", "geometry"):
        return item[name]
    value = item["properties"]
    for key in name.split("."):
        value = (value or {}).get(key)
    if name == "datetime":
        value = value or item["properties"]["start_datetime"]
    return datetime.fromisoformat(value) if value and name in TIMES else value


def _span(item):
    return tuple(_value(item, name) or _value(item, "datetime") for name in ("start_datetime", "end_datetime"))


def _period(item, node):
    if node == SPAN:
        return _span(item)
    if "property" in node:
        return (value, value) if (value := _value(item, node["property"])) else None
    if "interval" not in node:
        return _period(item, {"interval": [*node.values()] * 2})
    return tuple(
        unbounded if end == ".." else EndOfDate.combine(_time(end), clock, UTC) if len(end) == 10 else _time(end)
        for end, unbounded, clock in zip(node["interval"], (FIRST, LAST), (time.min, time.max), strict=True)
    )


def _time(text):
    return datetime.fromisoformat(text)


def _shape(item, node):
    if "property" in node:
        return item["geometry"] and shape(item["geometry"])
    if "bbox" not in node:
        return shape(node)
    west, south, east, north = node["bbox"]
    if west > east:
        halves = [west, south, 180, north], [-180, south, east, north]
        return _shape(item, {"bbox": halves[0]}).union(_shape(item, {"bbox": halves[1]}))
    if west == east and south == north:
        return Point(west, south)
    return LineString([(west, south), (east, north)]) if west == east or south == north else box(*node["bbox"])


def _compare(item, op, name, literal):
    value = _value(item, name["property"])
    if isinstance(literal, dict) and value:
        value = value.astimezone(UTC).date() if "date" in literal else value
        literal = _time(literal["date"]).date() if "date" in literal else _time(literal["timestamp"])
    if value is None or isinstance(value, str) != isinstance(literal, str):
        return None
    return COMPARE[op](value, literal)


def _all(truths):
    return False if False in truths else None if None in truths else True


def _not(truth):
    return None if truth is None else not truth


def _truth(item, node):
    """True, False, or None for unknown."""
    if isinstance(node, bool):
        return node
    op, args = node["op"], node["args"]
    if op == "and":
        return _all([_truth(item, each) for each in args])
    if op == "or":
        return _not(_all([_not(_truth(item, each)) for each in args]))
    if op == "not":
        return _not(_truth(item, args[0]))
    if op in COMPARE:
        return _compare(item, op, *args)
    if op == "between":
        return _all([_compare(item, ">=", args[0], args[1]), _compare(item, "<=", args[0], args[2])])
    if op == "in":
        return _not(_all([_compare(item, "<>", args[0], each) for each in args[1]]))
    if op.startswith("s_"):
        one, two = (_shape(item, each) for each in args)
        return getattr(one, op[2:])(two) if one and two else None
    if op.startswith("t_"):
        one, two = (_period(item, each) for each in (args[::-1] if op in INVERSES else args))
        return RELATIONS[INVERSES.get(op, op)](one, two) if one and two else None
    value = _value(item, args[0]["property"])
    if op == "isNull":
        return value is None
    if op == "like":
        parts = re.findall(r"\\.|.", args[1])
        pattern = "".join({"%": ".*", "_": "."}.get(part) or re.escape(part[-1]) for part in parts)
        return bool(re.fullmatch(pattern, value)) if isinstance(value, str) else None
    return None if value is None else bool(SETS[op](set(value), set(args[1])))
