"""`serve` beside stac-fastapi-pgstac, over HTTP on 127.0.0.1, on the same synthetic Items."""

import json
import random
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from datetime import timedelta
from http.client import HTTPConnection
from pathlib import Path
from typing import Any

from benchmarks.harness import SHRINK, Case, Row, as_fast, benchmark, compare, duration, medians
from scripts import servers

ITEMS = 100_000 // SHRINK
CLIENTS = 16
ROUNDS = 7
SEARCHES_PER_ROUND = 20
Search = dict[str, Any]


@benchmark("Search")
def search(folder: Path) -> Iterator[Row]:
    from benchmarks.search_archive import write_archive

    catalog, size = folder / "catalog", f"{ITEMS:,} synthetic Items"
    write_archive(catalog, ITEMS)
    cache = {"XDG_CACHE_HOME": str(folder / "cache")}
    with ExitStack() as running:
        for occasion in ("building its index", "with its index built"):
            running.close()
            start = time.perf_counter()
            ours = running.enter_context(servers.stac_api(catalog, environment=cache))
            _post(ours, [{}])
            yield Row(f"`serve` starting on {size}, {occasion}", duration(time.perf_counter() - start))

        yield _concurrent(ours)
        work = f"A bbox and time search of {size}"
        if not servers.postgres_programs():
            [seconds] = medians(_case(work, ours), rounds=ROUNDS)
            yield Row(work, duration(seconds), "not measured: needs PostgreSQL with PostGIS")
            return
        theirs = running.enter_context(servers.pgstac_api(_loaded(running.enter_context(servers.postgres()), catalog)))
        _require_same_answers(ours, theirs)
        yield compare(_case(work, ours), _case("stac-fastapi-pgstac", theirs), as_fast(3), rounds=ROUNDS)
        scenes = {"collections": ["alos-palsar-l15", "alos-avnir2-l1b2", "alos-prism-l1b2"], "days": 365, "degrees": 20}
        yield compare(
            _case("The same for a year of ALOS scenes in 20°", ours, **scenes),
            _case("stac-fastapi-pgstac", theirs, **scenes),
            as_fast(3),
            rounds=ROUNDS,
        )


def _searches(days: int = 7, degrees: int = 2, **fixed: Any) -> Iterator[Search]:
    """No two are alike, since pgstac remembers searches."""
    from benchmarks.search_archive import MISSION, START

    chance = random.Random(1)
    while True:
        west, south = chance.uniform(-180, 180 - degrees), chance.uniform(-60, 70 - degrees)
        start = START + chance.random() * (MISSION - timedelta(days))
        period = "/".join(f"{each:%Y-%m-%dT%H:%M:%SZ}" for each in (start, start + timedelta(days)))
        yield {"bbox": [west, south, west + degrees, south + degrees], "datetime": period, "limit": 10, **fixed}


def _case(name: str, url: str, **kind: Any) -> Case:
    searches = _searches(**kind)
    return Case(name, lambda: _post(url, [next(searches) for _ in range(SEARCHES_PER_ROUND)]), per=SEARCHES_PER_ROUND)


def _post(url: str, searches: list[Search]) -> list[bytes]:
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


def _concurrent(url: str) -> Row:
    source = _searches()
    searches = [next(source) for _ in range(50)]
    expected = _post(url, searches)
    start = time.perf_counter()
    with ThreadPoolExecutor(CLIENTS) as pool:
        clients = [pool.submit(_post, url, searches) for _ in range(CLIENTS)]
    rate = CLIENTS * len(searches) / (time.perf_counter() - start)
    failed = sum(bool(client.exception()) or client.result() != expected for client in clients)
    measured = f"{rate:,.0f} searches a second; {failed} clients got an error or another answer"
    return Row(f"{CLIENTS} clients at once, {len(searches)} searches each", measured, target="0", met=not failed)


def _loaded(dsn: str, catalog: Path) -> str:
    import psycopg

    from jaxa_stac.catalog.export import pgstac
    from jaxa_stac.catalog.export.source import Source

    servers.install_pgstac(dsn)
    pgstac.export(Source(catalog), dsn)
    with psycopg.connect(dsn, autocommit=True) as connection:
        connection.execute("VACUUM ANALYZE")
    return dsn


def _require_same_answers(ours: str, theirs: str) -> None:
    source = _searches(days=6, limit=1000, fields={"include": ["id"]})
    searches = [next(source) for _ in range(5)]
    ids = [
        [{item["id"] for item in json.loads(page)["features"]} for page in _post(url, searches)]
        for url in (ours, theirs)
    ]
    if ids[0] != ids[1] or not any(ids[0]):
        raise AssertionError("the two servers do not find the same Items")
