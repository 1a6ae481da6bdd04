"""Two workers against one, through the command, with its start-up and the writing of the catalog."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.harness import AbsentError, Case, Row, as_fast, benchmark, compare
from benchmarks.terrain import write_tiles
from jaxa_stac.workers.execution import available_cores

TILES = 120


@benchmark("Two workers against one")
def two_workers(folder: Path) -> Iterator[Row]:
    if available_cores() < 2:
        raise AbsentError("needs two cores")
    tiles, output = folder / "tiles", folder / "catalog"
    write_tiles(tiles, "land", (f"N034E{number:03}" for number in range(TILES)))
    os.sync()  # or the kernel would take a core to write them out

    def case(name: str, workers: int) -> Case:
        command = [sys.executable, "-m", "jaxa_stac", "build", tiles, "--output", output, "--workers", str(workers)]
        run = partial(subprocess.run, command, check=True, capture_output=True, cwd=folder)
        return Case(name, run, partial(shutil.rmtree, output, ignore_errors=True))

    two = case(f"`build` of {TILES} AW3D30 tiles, two workers", 2)
    yield compare(two, case("one worker", 1), as_fast(1.7), rounds=3)
