"""`serve` beside stac-fastapi-pgstac, over HTTP on 127.0.0.1, on the same synthetic Items."""

import json
import random
import time
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import timedelta
from http.client import HTTPConnection
from itertools import islice
from pathlib import Path
from typing import Any

from benchmarks.harness import Case, Row, as_fast, compare
from benchmarks.search_archive import EXAMPLE, MISSION, SCENES, START, items
from scripts import servers

SEARCHES_PER_ROUND = 20
Search = dict[str, Any]


def boxes_and_times(days: int = 7, degrees: int = 2, **fixed: Any) -> Iterator[Search]:
    """No two are alike, since pgstac remembers searches."""
    chance = random.Random(1)
    while True:
        west, south = chance.uniform(-180, 180 - degrees), chance.uniform(-60, 70 - degrees)
        start = START + chance.random() * (MISSION - timedelta(days))
        period = "/".join(f"{each:%Y-%m-%dT%H:%M:%SZ}" for each in (start, start + timedelta(days)))
        yield {"bbox": [west, south, west + degrees, south + degrees], "datetime": period, "limit": 10, **fixed}


def years_of_scenes() -> Iterator[Search]:
    return boxes_and_times(days=365, degrees=20, collections=SCENES)


def post(url: str, searches: Iterable[Search]) -> list[bytes]:
    """On one connection, uncompressed. Raises for any answer but a 200."""
    answers = []
    with closing(HTTPConnection(url.removeprefix("http://"), timeout=120)) as connection:
        for body in searches:
            connection.request("POST", "/search", json.dumps(body).encode(), {"Content-Type": "application/json"})
            response = connection.getresponse()
            answers.append(response.read())
            if response.status != 200:
                raise OSError(f"{response.status} from {url}: {answers[-1]!r}")
    return answers


def seconds_to_first_answer(catalog: Path) -> float:
    start = time.perf_counter()
    with servers.stac_api(catalog) as url:
        post(url, [{}])
        return time.perf_counter() - start


def case(name: str, url: str, searches: Iterator[Search]) -> Case:
    return Case(name, lambda: post(url, islice(searches, SEARCHES_PER_ROUND)), per=SEARCHES_PER_ROUND)


def beside_pgstac(work: str, ours: str, theirs: str, searches: Iterator[Search]) -> Row:
    """Raises unless the two servers give the same Items."""
    own = list(islice(searches, 10 * SEARCHES_PER_ROUND))
    # pgstac orders the Items of one instant its own way.
    ordered = [each | {"sortby": [{"field": name, "direction": "desc"} for name in ("datetime", "id")]} for each in own]
    pages = [[_facts(page) for page in post(url, ordered[-3:])] for url in (ours, theirs)]
    if pages[0] != pages[1] or not any(pages[0]):
        raise AssertionError(f"the two servers do not give the same Items for {own[-1]}")
    return compare(case(work, ours, iter(own)), case("stac-fastapi-pgstac", theirs, iter(own)), as_fast(3))


def _facts(page: bytes) -> list[tuple[str, Any]]:
    return [(item["id"], item["properties"]) for item in json.loads(page)["features"]]


def load_pgstac(dsn: str, counts: Mapping[str, int]) -> None:
    """With pypgstac's loader in its quickest mode, and with an index on `conformance:status`."""
    import psycopg
    from pypgstac.db import PgstacDB
    from pypgstac.load import Loader, Methods

    from jaxa_stac.catalog.export import pgstac
    from jaxa_stac.catalog.export.source import Source

    def load(name: str) -> None:
        with PgstacDB(dsn) as database:
            Loader(database).load_items(items(name, counts[name]), Methods.insert, chunksize=10_000)

    servers.install_pgstac(dsn)
    pgstac.export(Source(EXAMPLE), dsn)  # for the Collections and the queryables
    with psycopg.connect(dsn, autocommit=True, options="-c search_path=pgstac,public") as connection:
        connection.execute("DELETE FROM items")
        with ThreadPoolExecutor(3) as pool:  # so that the loader and the database work at once
            list(pool.map(load, sorted(counts, key=lambda name: -counts[name])))
        connection.execute("UPDATE queryables SET property_index_type = 'BTREE' WHERE name = 'conformance:status'")
        connection.execute("VACUUM ANALYZE")
        connection.execute("CHECKPOINT")
