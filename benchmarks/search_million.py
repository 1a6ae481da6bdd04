"""`python -m benchmarks search_million`: the index and the API on a million synthetic Items."""

import os
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle, repeat
from pathlib import Path

import psutil

from benchmarks.child import in_child
from benchmarks.harness import AbsentError, Row, benchmark, duration, memory_row
from benchmarks.search_archive import MILLION, size, write_archive
from benchmarks.search_servers import beside_pgstac, boxes_and_times, load_pgstac, post, years_of_scenes
from jaxa_stac.catalog.cache import cache_folder
from scripts import servers

_SETTLING_SECONDS = 120


@benchmark("Search of a million Items", only_by_name=True)
def million(folder: Path) -> Iterator[Row]:
    if not servers.postgres_programs():
        raise AbsentError("needs PostgreSQL with PostGIS")
    with servers.postgres() as dsn:
        with ThreadPoolExecutor(1) as pool:
            written = pool.submit(in_child, write_archive, folder, MILLION)
            load_pgstac(dsn, MILLION)
            written.result()
        os.sync()

        usage = in_child(_index, folder)
        yield Row(f"First index of {size(MILLION)}", duration(usage.seconds))
        yield memory_row("Its peak memory, in the process that writes it", usage.peak_bytes)
        yield Row("Its size on disk", f"{_megabytes(cache_folder())}, for {_megabytes(folder)} of Items")

        start = time.perf_counter()
        with servers.stac_api(folder) as ours:
            post(ours, [{}])
            yield Row("`serve` starting again on them", duration(time.perf_counter() - start))
            processes = [each for each in psutil.Process().children(recursive=True) if "serve" in each.cmdline()]
            _wait_until_idle(processes)
            with servers.pgstac_api(dsn) as theirs:
                yield from _searches(ours, theirs)
            held = sum(each.memory_full_info().pss for each in processes)
            yield memory_row(f"The memory of `serve`'s {len(processes)} processes after these", held)


def _searches(ours: str, theirs: str) -> Iterator[Row]:
    yield beside_pgstac("A bbox and time search", ours, theirs, boxes_and_times())
    yield beside_pgstac("The same for a year of ALOS scenes in 20°", ours, theirs, years_of_scenes())
    yield beside_pgstac("A Collection's first page", ours, theirs, cycle({"collections": [name]} for name in MILLION))
    for status, share in (("failed", "1 %"), ("passed", "99 %")):
        search = {"filter": {"op": "=", "args": [{"property": "conformance:status"}, status]}}
        yield beside_pgstac(f"`conformance:status = '{status}'`, which {share} are", ours, theirs, repeat(search))


def _index(catalog: Path) -> None:
    from jaxa_stac.search.index import open_index
    from jaxa_stac.workers.execution import run_as_command

    run_as_command()
    with open_index(catalog):
        pass


def _megabytes(folder: Path) -> str:
    total = sum(os.path.getsize(f"{parent}/{name}") for parent, _, names in os.walk(folder) for name in names)  # noqa: PTH202
    return f"{total / 1e6:,.0f} MB"


def _wait_until_idle(processes: list[psutil.Process]) -> None:
    """Until the server has looked for changes, which would otherwise fall on some rows and not on others."""
    deadline = time.monotonic() + _SETTLING_SECONDS
    while time.monotonic() < deadline and max(each.cpu_percent(interval=3) for each in processes) > 5:
        pass
