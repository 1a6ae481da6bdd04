"""Calls a function in a fresh process, whose peak memory owes nothing to this one's."""

import multiprocessing
import re
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from benchmarks.clock import clock

T = TypeVar("T")


@dataclass(frozen=True)
class Usage(Generic[T]):
    value: T
    seconds: float
    """Of the call alone, without the start of the process."""
    peak_bytes: int


def in_child(function: Callable[..., T], *arguments: Any) -> Usage[T]:
    """The function, its arguments and its result must pickle."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, function, arguments).result()


def _measure(function: Callable[..., T], arguments: tuple[Any, ...]) -> Usage[T]:
    start = clock()
    value = function(*arguments)
    return Usage(value, clock() - start, _peak_bytes())


def _peak_bytes() -> int:
    # Linux carries the parent's ru_maxrss over fork and exec. VmHWM starts afresh.
    if sys.platform == "linux" and (peak := re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text())):
        return int(peak[1]) * 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
