"""`python -m benchmarks [NAME...]`: measures, and prints a Markdown table."""

import argparse
import importlib
import os
import pkgutil
import platform
import sys
import tempfile
import time
import traceback
from collections.abc import Iterator
from pathlib import Path

import benchmarks
from benchmarks.clock import CPU_CLOCK
from benchmarks.harness import PROJECTION_COLUMNS, AbsentError, Benchmark, Row
from jaxa_stac.workers.execution import available_cores

COLUMNS = ("Work", "Measured", "Baseline", "Ratio", "Target", "Result")


def main() -> int:
    known = dict(discover())
    parser = argparse.ArgumentParser(prog="python -m benchmarks", epilog=f"The names: {', '.join(known)}")
    parser.add_argument("names", nargs="*", metavar="NAME", help="a module or module.function; by default all")
    parser.add_argument("--cpu", action="store_true", help="count CPU time, for tuning on a busy machine")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - {part for name in known for part in _names(name)}:
        parser.error(f"no benchmark is named {', '.join(sorted(unknown))}. The names: {', '.join(known)}")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or a command's start-up would be mostly compiling
    if arguments.cpu:
        os.environ[CPU_CLOCK] = "1"

    print(f"{machine()}. Medians of {'CPU' if arguments.cpu else 'wall-clock'} time.\n")
    print(_heading(COLUMNS))
    crashed = False
    rows, took = [], []
    for name, each in known.items():
        if (arguments.names or each.only_by_name) and _names(name).isdisjoint(arguments.names):
            continue
        start = time.perf_counter()
        try:
            for row in measure(each):
                rows.append(row)
                print(render(row), flush=True)
        except Exception as error:
            traceback.print_exc()
            print(render(Row(each.title, f"crashed: {error!r}")), flush=True)
            crashed = True
        took.append(f"{name} {time.perf_counter() - start:.0f} s")
    if projected := [row.projection for row in rows if row.projection]:
        print("\nA projection from these figures, not a measurement:\n")
        print(_heading(PROJECTION_COLUMNS), *(_line(*each.cells()) for each in projected), sep="\n")
    print(f"\nTook: {', '.join(took)}.", file=sys.stderr)
    return int(crashed)


def discover() -> Iterator[tuple[str, Benchmark]]:
    for found in pkgutil.iter_modules(benchmarks.__path__):
        if not found.name.startswith("_"):
            module = importlib.import_module(f"benchmarks.{found.name}")
            for name, value in vars(module).items():
                if isinstance(value, Benchmark) and value.rows.__module__ == module.__name__:
                    yield f"{found.name}.{name}", value


def measure(each: Benchmark) -> Iterator[Row]:
    with tempfile.TemporaryDirectory(prefix="jaxa-stac-bench-") as folder, tempfile.TemporaryDirectory() as cache:
        os.environ["XDG_CACHE_HOME"] = cache  # the user's own is neither used nor filled
        try:
            yield from each.rows(Path(folder))
        except AbsentError as absence:
            yield Row(each.title, f"not measured: {absence}")


def render(row: Row) -> str:
    result = {True: "met", False: "**missed**", None: ""}[row.met]
    return _line(row.work, row.measured, row.baseline, row.ratio, row.target, result)


def machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    processor = next(models, platform.processor() or platform.machine())
    gigabytes = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 1e9
    return (
        f"{processor}, {available_cores()} cores, {gigabytes:.0f} GB, "
        f"{platform.system()}, Python {platform.python_version()}"
    )


def _names(name: str) -> set[str]:
    return {name, name.partition(".")[0]}


def _heading(columns: tuple[str, ...]) -> str:
    return f"{_line(*columns)}\n|{'---|' * len(columns)}"


def _line(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


if __name__ == "__main__":
    sys.exit(main())
