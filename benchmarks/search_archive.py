"""Synthetic catalogs in the proportions of a real archive, from the example catalog's Items."""

import random
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

import orjson

from benchmarks.harness import SHRINK
from jaxa_stac.catalog.read import read_catalog

START = datetime(2006, 1, 1, tzinfo=UTC)
MISSION = timedelta(days=1935)
EXAMPLE = Path(__file__).resolve().parent.parent / "catalogs/example"
SCENES = ["alos-palsar-l15", "alos-avnir2-l1b2", "alos-prism-l1b2"]
# Global hours and months, one-degree tiles that span years, and small scenes of some seconds.
_COLLECTIONS = ["gsmap-hourly", "gsmap-monthly", "aw3d30", *SCENES]
HUNDRED_THOUSAND = dict(zip(_COLLECTIONS, (59_900, 100, 24_000, 8000, 4000, 4000), strict=True))
MILLION = dict(zip(_COLLECTIONS, (239_700, 300, 24_000, 368_000, 184_000, 184_000), strict=True))
FAILED_SHARE = 0.01
_ITEMS_PER_SUBCATALOG = 1000


def size(counts: Mapping[str, int]) -> str:
    return f"{sum(len(range(0, count, SHRINK)) for count in counts.values()):,} synthetic Items"


def items(name: str, count: int) -> Iterator[dict[str, Any]]:
    """The same ones each time. A shrunk archive is a thinner one, over the same years."""
    template = next(each.document for each in read_catalog(EXAMPLE) if each.document.get("collection") == name)
    chance = random.Random(name)
    return (_item(template, number, chance) for number in range(0, count, SHRINK))


def write_archive(folder: Path, counts: Mapping[str, int]) -> None:
    for name, count in counts.items():
        remaining, children = items(name, count), list[str]()
        while batch := list(islice(remaining, _ITEMS_PER_SUBCATALOG)):
            (subcatalog := folder / name / str(len(children))).mkdir(parents=True)
            files = {f"{item['id']}.json": item for item in batch}
            for file, document in (files | {"catalog.json": _catalog("item", list(files))}).items():
                (subcatalog / file).write_bytes(orjson.dumps(document))
            children.append(f"{subcatalog.name}/catalog.json")
        collection = orjson.loads((EXAMPLE / name / "collection.json").read_bytes())
        (folder / name / "collection.json").write_bytes(orjson.dumps(collection | {"links": _links("child", children)}))
    root = _catalog("child", [f"{name}/collection.json" for name in counts])
    (folder / "catalog.json").write_bytes(orjson.dumps(root))


def _item(template: dict[str, Any], number: int, chance: random.Random) -> dict[str, Any]:
    name = template["collection"]
    if name.startswith("gsmap"):
        length = timedelta(hours=1) if name == "gsmap-hourly" else timedelta(days=30)
        start = START + number * length
        ring = [[-180.0, -90.0], [180.0, -90.0], [180.0, 90.0], [-180.0, 90.0]]
    elif name == "aw3d30":
        start, length = START + chance.random() * MISSION / 4, MISSION * 0.75
        y, x = divmod(number * 7919 % (360 * 160), 360)
        ring = [[x - 180.0, y - 80.0], [x - 179.0, y - 80.0], [x - 179.0, y - 79.0], [x - 180.0, y - 79.0]]
    else:
        start, length = START + chance.random() * MISSION, timedelta(seconds=9)
        west, south = chance.uniform(-179, 178), chance.uniform(-60, 70)
        ring = [[west + 0.1, south], [west + 0.8, south + 0.1], [west + 0.7, south + 0.7], [west, south + 0.6]]
    first, last = (f"{each.isoformat()[:19]}Z" for each in (start, start + length - timedelta(seconds=1)))
    properties = {"datetime": first, "start_datetime": first, "end_datetime": last}
    properties["conformance:status"] = "failed" if chance.random() < FAILED_SHARE else "passed"
    xs, ys = zip(*ring, strict=True)
    return template | {
        "id": f"{name}-{number}",
        "geometry": {"type": "Polygon", "coordinates": [[*ring, ring[0]]]},
        "bbox": [min(xs), min(ys), max(xs), max(ys)],
        "properties": template["properties"] | properties,
    }


def _links(rel: str, hrefs: list[str]) -> list[dict[str, str]]:
    return [{"rel": rel, "href": f"./{href}"} for href in hrefs]


def _catalog(rel: str, hrefs: list[str]) -> dict[str, Any]:
    about = {"type": "Catalog", "stac_version": "1.1.0", "id": "synthetic", "description": "Synthetic."}
    return about | {"links": _links(rel, hrefs)}
