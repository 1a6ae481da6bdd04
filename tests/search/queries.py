"""Random searches of `catalogs.VARIED`, and their filters as CQL2 text."""

from shapely.geometry import shape

from tests.search import brute_force, catalogs
from tests.search.catalogs import INSTANTS, LATITUDES, LONGITUDES, NUMBERS, WORDS, ZONES

SPATIAL = ("intersects", "disjoint", "within", "contains", "equals", "touches", "overlaps", "crosses")
PATTERNS = ("a%", "A%", "%b", "a_b", r"a\_b", r"a\%b", "a*b", "a[b]", "__", "%", "", "%'%")
SORTABLE = ("datetime", "properties.datetime", "end_datetime", "created", "id", "collection")
SORTABLE += (
    "x:number",
    "properties.word",
    "flag",
    "nested.rms",
    "nested.deep.er",
    "mixed",
    "absent",
    "conformance:status",
)


def query(chance):
    place = chance.choice([{"bbox": _bbox(chance)}, {"intersects": catalogs.geometry(chance.choice)}])
    first, last = _ends(chance)
    fields = chance.sample(SORTABLE, chance.randint(1, 3))
    parts = [
        (0.4, place),
        (0.4, {"datetime": chance.choice([first, f"{first}/{last}", f"../{last}", f"{first}/.."])}),
        (0.25, {"collections": chance.sample([*catalogs.COLLECTIONS, "absent"], chance.randint(1, 2))}),
        (0.1, {"ids": [f"item-{number}" for number in chance.sample(range(22), 8)]}),
        (0.7, {"filter": _condition(chance, chance.randrange(3))}),
        (0.6, {"sortby": [{"field": name, "direction": chance.choice(["asc", "desc"])} for name in fields]}),
    ]
    return {name: value for share, part in parts if chance.random() < share for name, value in part.items()}


def _bbox(chance):
    (west, east), (south, north) = chance.choices(LONGITUDES, k=2), sorted(chance.choices(LATITUDES, k=2))
    return [west, south, east, north]


def _ends(chance):
    return [catalogs.text(each, chance.choice(ZONES)) for each in sorted(chance.choices(INSTANTS, k=2))]


def _node(op, *args):
    return {"op": op, "args": list(args)}


def _condition(chance, depth):
    if not depth:
        return leaf(chance)
    op = chance.choice(["and", "or", "not"])
    return _node(op, *(_condition(chance, chance.randrange(depth)) for _ in range(1 if op == "not" else 2)))


def leaf(chance):
    pick = chance.choice
    first, last = _ends(chance)
    days = sorted(each.date().isoformat() for each in chance.choices(INSTANTS, k=2))
    name, values = pick(
        [
            (pick(["x:number", "nested.rms", "nested.deep.er", "mixed", "absent"]), NUMBERS),
            (pick(["word", "mixed", "properties.word"]), WORDS),
            ("id", ("item-1", "item-10", "item-2")),
            pick([("conformance:status", catalogs.STATUSES), ("collection", catalogs.COLLECTIONS)]),
            ("flag", (True, False)),
            (pick(brute_force.TIMES), pick([[{"timestamp": first}, {"timestamp": last}], [{"date": d} for d in days]])),
        ]
    )
    subject = {"property": name}
    area = pick([{"bbox": _bbox(chance)}, catalogs.geometry(pick)])
    periods = [[first, last], [first, ".."], ["..", last], days]
    period = pick([*({"interval": ends} for ends in periods), {"timestamp": first}, {"date": days[0]}])
    places = chance.sample([{"property": "geometry"}, area], 2)
    spans = chance.sample([pick([brute_force.SPAN, {"property": pick(brute_force.TIMES)}]), period], 2)
    return pick(
        [
            *[_node(pick(list(brute_force.COMPARE)), subject, pick(values))] * 2,
            _node("between", subject, pick(values), pick(values)),
            _node("in", subject, chance.choices(values, k=chance.randint(1, 3))),
            _node("isNull", pick([subject, {"property": "geometry"}])),
            _node("like", {"property": pick(["word", "mixed"])}, pick(PATTERNS)),
            _node(
                pick(list(brute_force.SETS)), {"property": "tags"}, chance.sample(catalogs.TAGS, chance.randint(1, 2))
            ),
            *[_node(f"s_{pick(SPATIAL)}", *places)] * 2,
            *[_node(pick([*brute_force.RELATIONS, *brute_force.INVERSES]), *spans)] * 3,
        ]
    )


def as_text(node):
    if isinstance(node, str):
        return "'" + node.replace("'", "''") + "'"
    if isinstance(node, list):
        return f"({', '.join(map(as_text, node))})"
    if not isinstance(node, dict):
        return str(node).upper()
    if "type" in node:
        return shape(node).wkt
    if "op" not in node:
        [(kind, value)] = node.items()
        return value if kind == "property" else kind.upper() + as_text(value if isinstance(value, list) else [value])
    op, args = node["op"], [as_text(each) for each in node["args"]]
    if op[:2] in ("s_", "t_", "a_"):
        return f"{op.upper()}({', '.join(args)})"
    forms = {"not": "NOT ({})", "isNull": "{} IS NULL", "between": "{} BETWEEN {} AND {}"}
    forms |= {"and": "({}) AND ({})", "or": "({}) OR ({})"}
    return forms.get(op, f"{{}} {op.upper()} {{}}").format(*args)
