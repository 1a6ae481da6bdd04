"""Runs a function over tasks: in this process, in worker processes, or on a cluster."""

import functools
import itertools
import pickle
import queue
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future
from contextlib import closing
from dataclasses import dataclass
from typing import Generic, TypeVar

from jaxa_stac.language.phrases import phrase
from jaxa_stac.workers.backlog import Backlog
from jaxa_stac.workers.cluster import cluster, is_lost_task
from jaxa_stac.workers.execution import Execution, Progress, available_cores, can_fork, is_command
from jaxa_stac.workers.pool import Submit, local_pool
from jaxa_stac.workers.watch import Watch

Task = TypeVar("Task")
Result = TypeVar("Result")

_QUEUED_PER_WORKER = 16
_QUEUED_ON_CLUSTER = 1024
_SHORT_RUN_SECONDS = 2
"""A shorter run does not repay the start of fresh interpreters."""


@dataclass(frozen=True)
class Job(Generic[Task, Result]):
    run: Callable[[Task, Watch], Result]
    """It must not raise. It, the tasks and the results must pickle."""
    lost: Callable[[Task, str], Result]
    """The result of a task that no process lived to finish, given the reason."""
    seconds: Callable[[Task], float]
    """A rough cost."""


def run_job(
    job: Job[Task, Result], tasks: Sequence[Task], execution: Execution
) -> Generator[tuple[Task, Result], None, None]:
    """Results in the order of the tasks. Close the generator, with `contextlib.closing`, to stop the workers."""
    progress = execution.progress or (lambda done, total: None)
    progress(0, len(tasks))
    if not tasks:
        return
    if execution.scheduler is not None:
        crew, window = cluster(pickle.dumps(job.run), execution.scheduler), _QUEUED_ON_CLUSTER
    else:
        count = min(execution.workers or _default_workers(job, tasks), len(tasks))
        if (execution.workers or count) == 1 and not is_command():
            for done, task in enumerate(tasks, 1):
                result = job.run(task, Watch())
                progress(done, len(tasks))
                yield task, result
            return
        crew, window = local_pool(pickle.dumps(job.run), count, fork=can_fork()), count * _QUEUED_PER_WORKER
    with crew as submit, closing(Backlog()) as backlog:
        yield from _in_order(job, tasks, submit, window, backlog, progress)


def _default_workers(job: Job[Task, Result], tasks: Sequence[Task]) -> int:
    costs = itertools.accumulate(map(job.seconds, tasks))
    return available_cores() if can_fork() or any(cost > _SHORT_RUN_SECONDS for cost in costs) else 1


def _in_order(
    job: Job[Task, Result], tasks: Sequence[Task], submit: Submit, window: int, backlog: Backlog, progress: Progress
) -> Iterator[tuple[Task, Result]]:
    """Keeps `window` tasks under way, however long the one whose turn it is takes."""
    finished: queue.SimpleQueue[tuple[int, Future[bytes]]] = queue.SimpleQueue()

    def note(number: int, future: Future[bytes]) -> None:
        finished.put((number, future))

    sent = done = 0
    for turn, task in enumerate(tasks):
        while turn not in backlog:
            while sent < min(done + window, len(tasks)):
                submit(pickle.dumps(tasks[sent])).add_done_callback(functools.partial(note, sent))
                sent += 1
            number, future = finished.get()
            if is_lost_task(future.exception()):
                result = job.lost(tasks[number], phrase("each worker of the cluster that was given it died"))
                backlog.put(number, pickle.dumps(result))
            else:
                backlog.put(number, future.result())
            done += 1
            progress(done, len(tasks))
        yield task, pickle.loads(backlog.pop(turn))
