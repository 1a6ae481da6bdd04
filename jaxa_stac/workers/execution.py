"""Where tasks run. Nothing here changes a result."""

import math
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from jaxa_stac.errors import UsageError
from jaxa_stac.language.phrases import phrase

Progress = Callable[[int, int], None]
"""Called with the number of tasks done and their total: once at the start, then after each."""


@dataclass(frozen=True)
class Execution:
    workers: int | None = None
    """At most this many processes. By default one for each core available."""
    scheduler: str | None = None
    """The address of a dask.distributed scheduler, whose workers are used instead."""
    progress: Progress | None = None

    def __post_init__(self) -> None:
        if self.workers is not None and (type(self.workers) is not int or self.workers < 1):
            raise UsageError(phrase("workers is a positive integer, not {workers}", workers=repr(self.workers)))
        if self.workers is not None and self.scheduler is not None:
            raise UsageError(phrase("give workers or a scheduler, not both: a cluster has its own workers"))


_IS_COMMAND = ContextVar("is_command", default=False)


def run_as_command() -> None:
    """This process is the command's own, and no user's program. It then runs no task itself, so survives any."""
    _IS_COMMAND.set(True)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # or importing numpy starts a spinning thread on every core


def is_command() -> bool:
    return _IS_COMMAND.get()


def can_fork() -> bool:
    """A fork starts in milliseconds, but is safe only where we know what else runs in the process."""
    return is_command() and sys.platform == "linux" and threading.active_count() == 1


def available_cores(root: Path = Path("/")) -> int:
    """The cores that this process may run on, or fewer if a container's CPU quota pays for fewer."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([allowed, *map(math.ceil, _quotas(root))])


def _quotas(root: Path) -> Iterator[float]:
    """In cores, for this process's control group and each one above it."""
    for line in _read(root / "proc/self/cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if controllers and "cpu" not in controllers.split(","):
            continue
        group = PurePosixPath(path.lstrip("/"))
        for each in (group, *group.parents):
            if controllers:  # version 1
                folder = root / "sys/fs/cgroup/cpu" / each
                words = _read(folder / "cpu.cfs_quota_us").split() + _read(folder / "cpu.cfs_period_us").split()
            else:
                words = _read(root / "sys/fs/cgroup" / each / "cpu.max").split()
            if len(words) == 2 and all(word.isdigit() and int(word) for word in words):
                yield int(words[0]) / int(words[1])


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""
