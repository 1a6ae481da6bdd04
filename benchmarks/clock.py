"""Wall-clock time, or under `--cpu` the CPU time of this process and its children."""

import os
import time

CPU_CLOCK = "JAXA_STAC_BENCH_CPU"
"""Set by `--cpu`. In the environment, so that child processes see it too."""


def clock() -> float:
    if not os.environ.get(CPU_CLOCK):
        return time.perf_counter()
    children = os.times()
    return time.process_time() + children.children_user + children.children_system
