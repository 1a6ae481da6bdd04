"""Synthetic catalogs on a coarse grid of places and times, so that queries often fall exactly on an edge."""

import json
import random
from datetime import UTC, datetime, timedelta, timezone

COLLECTIONS = ("rain", "scenes", "tiles")
LONGITUDES = (-180, -179.5, -170, -0.1, 0, 139.000001, 139.000002, 170, 179.5, 180)
LATITUDES = (-90, -10, 0, 35.000001, 35.000002, 60, 90)
# Closer together than 32 bits can tell, and on both sides of 1970.
INSTANTS = [
    start + timedelta(microseconds=step)
    for start in (datetime(1969, 12, 31, 15, tzinfo=UTC), datetime(2021, 1, 1, tzinfo=UTC))
    for step in (-1, 0, 1, 500_000, 86_400_000_000)
]
ZONES = (UTC, timezone(timedelta(hours=9)), timezone(timedelta(hours=-3, minutes=-30)))
NUMBERS = (-1, 0, 0.1388888888888889, 2.5, 30, 72.81944444444444)
WORDS = ("", "Alos", "alos", "a_b", "a%b", "a*b", "a[b]", "it's", "森林", "x'); DROP TABLE items;--")
STATUSES = ("passed", "failed", "incomplete")
TAGS = ("HH", "HV", "VV")


def text(instant, zone=UTC):
    return instant.astimezone(zone).isoformat().replace("+00:00", "Z")


def ring(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def item(item_id, collection="tiles", geometry=None, **properties):
    return {
        "type": "Feature",
        "stac_version": "1.1.0",
        "id": item_id,
        "collection": collection,
        "geometry": geometry or {"type": "Polygon", "coordinates": [ring(0, 0, 1, 1)]},
        "bbox": [0, 0, 1, 1],
        "properties": {"datetime": "2020-01-01T00:00:00Z", **properties},
        "links": [],
        "assets": {},
    }


def geometry(choose):
    """`choose` picks one of a sequence."""

    def span(values):
        low = choose(range(len(values) - 1))
        return values[low], values[choose(range(low + 1, len(values)))]

    (west, east), (south, north) = span(LONGITUDES), span(LATITUDES)
    box = ring(west, south, east, north)
    across = [[ring(choose((170, 179.5)), south, 180, north)], [ring(-180, south, choose((-170, -179.5)), north)]]
    return choose(
        [
            {"type": "Polygon", "coordinates": [box]},
            {"type": "Polygon", "coordinates": [[box[0], box[1], box[3], box[0]]]},
            {"type": "Polygon", "coordinates": [ring(-180, -90, 180, 90), ring(-170, -10, 170, 60)[::-1]]},
            {"type": "MultiPolygon", "coordinates": across},
            {"type": "LineString", "coordinates": [box[0], box[2]]},
            {"type": "Point", "coordinates": box[0]},
        ]
    )


def _varied_item(chance, number):
    def when(instant):
        return text(instant, chance.choice(ZONES))

    start, middle, end = sorted(chance.choices(INSTANTS, k=3))
    span = {"start_datetime": when(start), "end_datetime": when(end)}
    times = chance.choice([{"datetime": when(middle)}, {"datetime": None, **span}, {"datetime": when(middle), **span}])
    optional = {
        "x:number": chance.choice(NUMBERS),
        "word": chance.choice(WORDS),
        "conformance:status": chance.choice(STATUSES),
        "flag": chance.random() < 0.5,
        "created": when(chance.choice(INSTANTS)),
        "tags": chance.sample(TAGS, chance.randrange(4)),
        "nested": {"rms": chance.choice(NUMBERS), "deep": {"er": chance.choice(NUMBERS)}},
        "mixed": chance.choice([*NUMBERS, *WORDS, None]),
    }
    properties = times | {name: value for name, value in optional.items() if chance.random() < 0.75}
    # Each id is in every Collection.
    made = item(f"item-{number // 3}", COLLECTIONS[number % 3], geometry(chance.choice), **properties)
    if number % 20 == 0:
        made["geometry"] = None
    return made


_chance = random.Random(6)
VARIED = [_varied_item(_chance, number) for number in range(60)]


def write(folder, items):
    """Catalog, Collections, a sub-catalog in each, Items. Like a build, it leaves unchanged Items alone."""
    names = sorted({each["collection"] for each in items})
    for name in names:
        own = [each for each in items if each["collection"] == name]
        for each in own:
            _save(folder / name / "shelf" / f"{each['id']}.json", each)
        _save(folder / name / "shelf/catalog.json", _node("shelf", "item", [f"./{each['id']}.json" for each in own]))
        extent = {"spatial": {"bbox": [[-180, -90, 180, 90]]}, "temporal": {"interval": [[None, None]]}}
        collection = _node(name, "child", ["./shelf/catalog.json"])
        _save(
            folder / name / "collection.json", collection | {"type": "Collection", "license": "other", "extent": extent}
        )
    draft = folder / "draft"
    _save(draft, _node("synthetic", "child", [f"./{name}/collection.json" for name in names]))
    draft.replace(folder / "catalog.json")
    return folder


def _node(name, rel, hrefs):
    links = [{"rel": rel, "href": href} for href in hrefs]
    return {"type": "Catalog", "stac_version": "1.1.0", "id": name, "description": "Synthetic.", "links": links}


def _save(path, document):
    path.parent.mkdir(parents=True, exist_ok=True)
    if not path.exists() or path.read_text() != json.dumps(document):
        path.write_text(json.dumps(document))
