"""What a benchmark is made of.

A benchmark is a function marked `@benchmark`, in any module of this package. It gets an empty folder and yields rows:

    @benchmark("Sorting")
    def sorting(folder: Path) -> Iterator[Row]:
        yield compare(Case("`sorted`", lambda: sorted(data)), Case("`list`", lambda: list(data)), at_most(3))
        yield memory("`sorted`, 10 million numbers", sort_many, 10_000_000, under_mb=500)
"""

import gc
import os
import statistics
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmarks.child import in_child
from benchmarks.clock import clock

SHRINK = int(os.environ.get("JAXA_STAC_BENCH_SHRINK", "1"))
"""Divides the catalogs' sizes, for a quick look while tuning."""


class AbsentError(Exception):
    """Real data or a server that a benchmark needs is not here. Its row says so."""


_CORES = (1, 8, 64)
PROJECTION_COLUMNS = ("Archive", "Products", "Size", "1 core", "8 cores", "64 cores", "Reading at 64")


@dataclass(frozen=True)
class Projection:
    """A whole archive, from the cost of one product."""

    archive: str
    products: int
    bytes_each: float
    seconds_each: float
    serial_seconds_each: float
    """The part that the parent process does, and that no number of workers shortens."""

    def seconds(self, cores: int) -> float:
        parallel = max(0.0, self.seconds_each - self.serial_seconds_each)
        return self.products * (self.serial_seconds_each + parallel / cores)

    def cells(self) -> tuple[str, ...]:
        size = self.products * self.bytes_each
        times = (duration(self.seconds(cores)) for cores in _CORES)
        rate = f"{size / self.seconds(_CORES[-1]) / 1e6:,.0f} MB/s"
        return self.archive, f"{self.products:,}", f"{size / 1e9:,.0f} GB", *times, rate


@dataclass(frozen=True)
class Row:
    work: str
    measured: str
    baseline: str = ""
    ratio: str = ""
    target: str = ""
    met: bool | None = None
    seconds: float | None = None
    """The median for one unit of the work."""
    projection: Projection | None = None


@dataclass(frozen=True)
class Benchmark:
    title: str
    rows: Callable[[Path], Iterator[Row]]
    only_by_name: bool = False
    """It takes too long to run with the others."""


def benchmark(title: str, *, only_by_name: bool = False) -> Callable[[Callable[[Path], Iterator[Row]]], Benchmark]:
    """The title stands for the rows when they cannot be measured."""
    return lambda rows: Benchmark(title, rows, only_by_name)


@dataclass(frozen=True)
class Case:
    name: str
    run: Callable[[], object]
    prepare: Callable[[], object] | None = None
    """Called before each run, off the clock."""
    per: int = 1
    """How many units one run does. Times are for one unit."""


@dataclass(frozen=True)
class Target:
    factor: float
    is_speedup: bool


def at_most(factor: float) -> Target:
    """The work takes at most this many times as long as its baseline."""
    return Target(factor, is_speedup=False)


def as_fast(factor: float) -> Target:
    """The work is at least this many times as fast as its baseline."""
    return Target(factor, is_speedup=True)


def compare(work: Case, baseline: Case, target: Target | None = None, *, rounds: int = 7, warm_up: bool = True) -> Row:
    ours, theirs = medians(work, baseline, rounds=rounds, warm_up=warm_up)
    return ratio_row(work.name, ours, baseline.name, theirs, target)


def medians(*cases: Case, rounds: int = 7, warm_up: bool = True) -> list[float]:
    """Seconds for each case. They take turns, so that a slow spell of the machine falls on all of them."""
    times: list[list[float]] = [[] for _ in cases]
    for _ in range(rounds + warm_up):
        for case, taken in zip(cases, times, strict=True):
            if case.prepare:
                case.prepare()
            gc.collect()
            start = clock()
            case.run()
            taken.append((clock() - start) / case.per)
    return [statistics.median(taken[warm_up:]) for taken in times]


def ratio_row(work: str, seconds: float, baseline: str, baseline_seconds: float, target: Target | None = None) -> Row:
    """For times that were taken some other way than by `compare`."""
    if target and target.is_speedup:
        ratio = baseline_seconds / seconds
        shown, goal, met = f"{_figure(ratio)}× as fast", f"≥ {target.factor:g}×", ratio >= target.factor
    else:
        ratio = seconds / baseline_seconds
        shown = f"{_figure(ratio)}× the time"
        goal, met = (f"≤ {target.factor:g}×", ratio <= target.factor) if target else ("", False)
    against = f"{baseline}: {duration(baseline_seconds)}"
    return Row(work, duration(seconds), against, shown, goal, met if target else None, seconds)


def memory(work: str, function: Callable[..., object], *arguments: Any, under_mb: int | None = None) -> Row:
    """The peak resident memory of a fresh process that calls this module-level function."""
    return memory_row(work, in_child(function, *arguments).peak_bytes, under_mb)


def memory_row(work: str, peak_bytes: int, under_mb: int | None = None) -> Row:
    megabytes = peak_bytes / 1e6
    if under_mb is None:
        return Row(work, f"{megabytes:.0f} MB")
    return Row(work, f"{megabytes:.0f} MB", target=f"< {under_mb} MB", met=megabytes < under_mb)


def real_data(relative: str) -> Path:
    root = os.environ.get("JAXA_STAC_REAL_DATA")
    if not root or not (path := Path(root, relative)).exists():
        raise AbsentError(f"needs {relative} under JAXA_STAC_REAL_DATA")
    return path


def duration(seconds: float) -> str:
    for unit, length, up_to in (("µs", 1e-6, 1e-3), ("ms", 1e-3, 1), ("s", 1, 180), ("min", 60, 7200)):
        if seconds < up_to:
            return f"{_figure(seconds / length)} {unit}"
    return f"{_figure(seconds / 3600)} h"


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:#.3g}".rstrip(".")
