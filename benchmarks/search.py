"""The index and the API on 100,000 synthetic Items."""

import os
import shutil
import statistics
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from pathlib import Path

import orjson

from benchmarks.harness import Row, as_fast, at_most, benchmark, duration, medians, ratio_row
from benchmarks.search_archive import EXAMPLE, HUNDRED_THOUSAND, size, write_archive
from benchmarks.search_servers import (
    beside_pgstac,
    boxes_and_times,
    case,
    load_pgstac,
    post,
    seconds_to_first_answer,
    years_of_scenes,
)
from jaxa_stac.catalog.cache import cache_folder
from scripts import servers

CLIENTS = 16
SEARCHES = 800
ROUNDS = 3


@benchmark("Search")
def search(folder: Path) -> Iterator[Row]:
    write_archive(folder, HUNDRED_THOUSAND)
    yield from _starts(folder)
    with servers.stac_api(folder) as ours:
        yield _clients(ours)
        outlines = boxes_and_times(days=365, degrees=60, limit=1000, fields={"include": ["geometry", "bbox"]})
        [seconds] = medians(case("", ours, outlines), rounds=1, warm_up=False)
        yield Row("A page of 1,000 footprints, with `fields`", duration(seconds))

        work = f"A bbox and time search of {size(HUNDRED_THOUSAND)}"
        if not servers.postgres_programs():
            [seconds] = medians(case(work, ours, boxes_and_times()))
            yield Row(work, duration(seconds), "not measured: needs PostgreSQL with PostGIS")
            return
        with servers.postgres() as dsn:
            load_pgstac(dsn, HUNDRED_THOUSAND)
            with servers.pgstac_api(dsn) as theirs:
                yield beside_pgstac(work, ours, theirs, boxes_and_times())
                yield beside_pgstac("The same for a year of ALOS scenes in 20°", ours, theirs, years_of_scenes())


def _starts(catalog: Path) -> Iterator[Row]:
    """From the command's start to its first answer."""
    paths = list(map(str, catalog.rglob("*.json")))
    os.sync()  # or the index would wait for the catalog to reach the disk
    rounds = []
    for _ in range(ROUNDS):
        shutil.rmtree(cache_folder())
        rounds.append([_seconds_to_parse(paths), *map(seconds_to_first_answer, (catalog, catalog, EXAMPLE))])
    parse, first, again, least = map(statistics.median, zip(*rounds, strict=True))
    work = f"`serve` starting on {size(HUNDRED_THOUSAND)}, building its index on all cores"
    yield ratio_row(work, first, "reading and parsing them with orjson, on one", parse, at_most(3))
    yield ratio_row("`serve` starting again on them", again, "the first start", first, at_most(0.02))
    yield ratio_row("The same", again, "starting on the example catalog", least)


def _seconds_to_parse(paths: list[str]) -> float:
    start = time.perf_counter()
    for path in paths:
        with open(path, "rb") as stream:  # noqa: PTH123
            orjson.loads(stream.read())
    return time.perf_counter() - start


def _clients(url: str) -> Row:
    """The clients take their searches from one list. Raises unless they get the answers that one client gets."""
    searches = list(islice(boxes_and_times(), SEARCHES))
    expected = sorted(post(url, searches))

    def run(clients: int) -> tuple[float, float]:
        remaining, start, own_start = iter(searches), time.perf_counter(), time.process_time()
        with ThreadPoolExecutor(clients) as pool:
            answers = list(pool.map(post, [url] * clients, [remaining] * clients))
        seconds, own_seconds = time.perf_counter() - start, time.process_time() - own_start
        if sorted(answer for own in answers for answer in own) != expected:
            raise AssertionError(f"{clients} clients got other answers")
        return seconds / SEARCHES, own_seconds / seconds

    rounds = [(run(1)[0], *run(CLIENTS)) for _ in range(ROUNDS)]
    one, many, busy = map(statistics.median, zip(*rounds, strict=True))
    work = f"A search among {CLIENTS} clients' ({1 / many:,.0f} a second; the clients take {busy:.0%} of a core)"
    return ratio_row(work, many, "one client", one, as_fast(1.6))
