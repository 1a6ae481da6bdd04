"""Runs tasks: in this process, in worker processes, or on a cluster."""

import functools
import itertools
import pickle
import queue
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import Future
from contextlib import closing

from jaxa_stac.pipeline.examine import Examined, FollowUp, T, examine, lost
from jaxa_stac.pipeline.execution import Execution, Progress, available_cores, can_fork, is_command
from jaxa_stac.pipeline.find import Task, task_files
from jaxa_stac.pipeline.options import Options
from jaxa_stac.pipeline.parallel.backlog import Backlog
from jaxa_stac.pipeline.parallel.cluster import cluster, is_lost_task
from jaxa_stac.pipeline.parallel.pool import Submit, local_pool
from jaxa_stac.products.family import Product

_QUEUED_PER_WORKER = 16
_QUEUED_ON_CLUSTER = 1024

# A rough cost of a run, only to tell whether it repays the start of fresh interpreters.
_SHORT_RUN_SECONDS = 2
_SECONDS_PER_TASK = 0.01
_BYTES_PER_SECOND = 500e6
_PACKED_BYTES_PER_SECOND = 30e6


def run_tasks(
    tasks: Sequence[Task], options: Options, follow_up: FollowUp[T] | None = None, execution: Execution | None = None
) -> Generator[tuple[Task, Examined[T]], None, None]:
    """Results in the order of the tasks. Close the generator, with `contextlib.closing`, to stop the workers."""
    execution = execution or Execution()
    progress = execution.progress or (lambda done, total: None)
    progress(0, len(tasks))
    if not tasks:
        return
    if execution.scheduler is not None:
        crew, window = cluster(pickle.dumps((options, follow_up)), execution.scheduler), _QUEUED_ON_CLUSTER
    else:
        count = min(execution.workers or _default_workers(tasks, options), len(tasks))
        if (execution.workers or count) == 1 and not is_command():
            for done, task in enumerate(tasks, 1):
                examined = examine(task, options, follow_up)
                progress(done, len(tasks))
                yield task, examined
            return
        crew, window = (
            local_pool(pickle.dumps((options, follow_up)), count, fork=can_fork()),
            count * _QUEUED_PER_WORKER,
        )
    with crew as submit, closing(Backlog()) as backlog:
        yield from _in_order(tasks, options, submit, window, backlog, progress)


def _default_workers(tasks: Sequence[Task], options: Options) -> int:
    costs = itertools.accumulate(_seconds(task, options) for task in tasks)
    return available_cores() if can_fork() or any(cost > _SHORT_RUN_SECONDS for cost in costs) else 1


def _seconds(task: Task, options: Options) -> float:
    size = sum(file.size for file in task_files(task))
    if not isinstance(task, Product):
        return _SECONDS_PER_TASK + size / _PACKED_BYTES_PER_SECOND
    return _SECONDS_PER_TASK + (0 if options.quick else size / _BYTES_PER_SECOND)


def _in_order(
    tasks: Sequence[Task],
    options: Options,
    submit: Submit,
    window: int,
    backlog: Backlog,
    progress: Progress,
) -> Iterator[tuple[Task, Examined[T]]]:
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
                report = lost(tasks[number], "each worker of the cluster that was given it died", options)
                backlog.put(number, pickle.dumps(Examined([(report, None)])))
            else:
                backlog.put(number, future.result())
            done += 1
            progress(done, len(tasks))
        yield task, pickle.loads(backlog.pop(turn))
