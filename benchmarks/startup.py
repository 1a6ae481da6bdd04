"""How soon the command answers."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Case, Row, at_most, benchmark, compare


@benchmark("`--help`")
def help_text(folder: Path) -> Iterator[Row]:
    def python(*arguments: str) -> None:
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True, cwd=folder)

    yield compare(
        Case("`--help`", lambda: python("-m", "jaxa_stac", "--help")),
        Case("importing rasterio and pystac", lambda: python("-c", "import rasterio, pystac")),
        at_most(0.5),
        rounds=11,
    )
