"""Worker processes that are replaced when they die."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass

from jaxa_stac.language.phrases import phrase
from jaxa_stac.workers.channel import Refusal, Request, receive, send
from jaxa_stac.workers.process import WorkerProcess
from jaxa_stac.workers.watch import Step

_MOST_FALSE_STARTS = 3


Submit = Callable[[bytes], Future[bytes]]
"""From a pickled task to its pickled result."""


@dataclass(frozen=True)
class _Death:
    cause: str
    step: Step | None


class Pool:
    """It grows to one process for each thread that calls `run` at once."""

    def __init__(self, job: bytes) -> None:
        self._job = job
        self._lock = threading.Lock()
        self._idle: list[WorkerProcess] = []
        self._all: set[WorkerProcess] = set()
        self._is_closed = False

    def start(self, count: int, *, fork: bool) -> None:
        for _ in range(count):
            self._all.add(worker := WorkerProcess(fork=fork))
            self._idle.append(worker)

    def run(self, task: bytes) -> bytes:
        """The pickled result. A step that kills its worker is given up, and the rest of the task is run again."""
        fatal: dict[Step, str] = {}
        false_starts = 0
        answer = self._ask(self._take(), task, fatal)
        while isinstance(answer, _Death):
            if answer.step:
                fatal[answer.step] = phrase("the worker that was reading it died ({cause})", cause=answer.cause)
            elif (false_starts := false_starts + 1) == _MOST_FALSE_STARTS:
                raise OSError(phrase("worker processes die before they begin any work ({cause})", cause=answer.cause))
            answer = self._ask(self._take(fresh=True), task, fatal)
        if isinstance(answer, Refusal):
            raise OSError(answer.reason)
        return answer

    def close(self) -> None:
        with self._lock, ExitStack() as stack:
            self._is_closed = True
            self._idle.clear()
            while self._all:
                stack.callback(self._all.pop().stop)

    def _take(self, *, fresh: bool = False) -> WorkerProcess:
        with self._lock:
            if self._is_closed:
                raise OSError(phrase("the run was stopped"))
            if fresh or not self._idle:
                self.start(1, fork=False)
            return self._idle.pop()

    def _ask(self, worker: WorkerProcess, task: bytes, fatal: dict[Step, str]) -> bytes | Refusal | _Death:
        step = None
        try:
            send(worker.requests, Request(None if worker.has_job else self._job, task, fatal))
            while not isinstance(answer := receive(worker.answers), bytes | Refusal):
                step = answer
        except (EOFError, OSError, ValueError):  # ValueError: `close` has closed the pipe
            cause = worker.stop()
            with self._lock:
                self._all.discard(worker)
            return _Death(cause, step)
        worker.has_job = not isinstance(answer, Refusal)
        with self._lock:
            self._idle.append(worker)
        return answer


@contextmanager
def local_pool(job: bytes, count: int, *, fork: bool) -> Iterator[Submit]:
    """Leaving the block kills the workers, whatever they are doing."""
    with ThreadPoolExecutor(count, "jaxa-stac") as threads, closing(Pool(job)) as pool:
        pool.start(count, fork=fork)  # before the first thread, which would make a fork unsafe
        yield lambda task: threads.submit(pool.run, task)
