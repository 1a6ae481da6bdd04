"""A synthetic catalog in the proportions of a real archive, from the example catalog's Items."""

import random
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

import orjson

from jaxa_stac.catalog.export.source import Source

START = datetime(2006, 1, 1, tzinfo=UTC)
MISSION = timedelta(days=1935)
# Global hours, one-degree tiles that span years, and small scenes of some seconds.
SHARES = {
    "gsmap-hourly": 0.599,
    "gsmap-monthly": 0.001,
    "aw3d30": 0.24,
    "alos-palsar-l15": 0.08,
    "alos-avnir2-l1b2": 0.04,
    "alos-prism-l1b2": 0.04,
}
FULL = 100_000
_EXAMPLE = Path(__file__).resolve().parent.parent / "catalogs/example"
_ITEMS_PER_SHELF = 1000


def write_archive(folder: Path, count: int) -> None:
    source, chance = Source(_EXAMPLE), random.Random(0)
    templates = {item["collection"]: item for item in source.items()}
    for name, share in SHARES.items():
        # A smaller archive is a thinner one, over the same years.
        items = (
            _item(templates[name], number, chance) for number in range(0, round(FULL * share), max(1, FULL // count))
        )
        shelves = []
        for number, shelf in enumerate(_batches(items)):
            for item in shelf:
                _write(folder / f"{name}/{number}/{item['id']}.json", item)
            _write(folder / f"{name}/{number}/catalog.json", _catalog("item", [f"{each['id']}.json" for each in shelf]))
            shelves.append(f"{number}/catalog.json")
        _write(folder / name / "collection.json", source.collections[name] | {"links": _links("child", shelves)})
    _write(folder / "catalog.json", _catalog("child", [f"{name}/collection.json" for name in SHARES]))


def _item(template: dict[str, Any], number: int, chance: random.Random) -> dict[str, Any]:
    name = template["collection"]
    if name.startswith("gsmap"):
        length = timedelta(hours=1) if name == "gsmap-hourly" else timedelta(days=30)
        start = START + number * length
        ring = [(-180.0, -90.0), (180.0, -90.0), (180.0, 90.0), (-180.0, 90.0)]
    elif name == "aw3d30":
        start, length = START + chance.random() * MISSION / 4, MISSION * 0.75
        y, x = divmod(number * 7919 % (360 * 160), 360)
        ring = [(x - 180.0, y - 80.0), (x - 179.0, y - 80.0), (x - 179.0, y - 79.0), (x - 180.0, y - 79.0)]
    else:
        start, length = START + chance.random() * MISSION, timedelta(seconds=9)
        west, south = chance.uniform(-179, 178), chance.uniform(-60, 70)
        ring = [(west + 0.1, south), (west + 0.8, south + 0.1), (west + 0.7, south + 0.7), (west, south + 0.6)]
    first, last = (f"{each:%Y-%m-%dT%H:%M:%SZ}" for each in (start, start + length - timedelta(seconds=1)))
    times = {"datetime": template["properties"]["datetime"] and first, "start_datetime": first, "end_datetime": last}
    xs, ys = zip(*ring, strict=True)
    return template | {
        "id": f"{name}-{number}",
        "geometry": {"type": "Polygon", "coordinates": [[*ring, ring[0]]]},
        "bbox": [min(xs), min(ys), max(xs), max(ys)],
        "properties": template["properties"] | times,
    }


def _batches(items: Iterator[dict[str, Any]]) -> Iterator[list[dict[str, Any]]]:
    return iter(lambda: list(islice(items, _ITEMS_PER_SHELF)), [])


def _links(rel: str, hrefs: list[str]) -> list[dict[str, str]]:
    return [{"rel": rel, "href": f"./{href}"} for href in hrefs]


def _catalog(rel: str, hrefs: list[str]) -> dict[str, Any]:
    about = {"type": "Catalog", "stac_version": "1.1.0", "id": "synthetic", "description": "Synthetic."}
    return about | {"links": _links(rel, hrefs)}


def _write(path: Path, document: dict[str, Any]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(orjson.dumps(document))
