"""One task, start to finish. This is what a worker runs."""

from collections.abc import Callable, Generator, Sequence
from contextlib import AbstractContextManager, closing
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from typing import Generic, TypeVar

from jaxa_stac.config.options import Options
from jaxa_stac.conformance.report import NotChecked, ProductReport, Status, Unrecognised
from jaxa_stac.delivery.scratch import Scratch, scratch
from jaxa_stac.products.family import Product
from jaxa_stac.validation.find import Task, task_files, unpack
from jaxa_stac.validation.product import CheckedProduct, check_product
from jaxa_stac.validation.unreadable import failure, unopened
from jaxa_stac.workers.execution import Execution, available_cores
from jaxa_stac.workers.run import Job, run_job
from jaxa_stac.workers.watch import Watch

T = TypeVar("T")

FollowUp = Callable[[CheckedProduct], tuple[ProductReport, T]]
"""Further work on the same reading, such as making the Item. It may amend the report, and must pickle."""

_MOST_PORTIONS = 4
"""Each costs a whole unpacked bundle of temporary disk."""
_SECONDS_PER_TASK = 0.01
_BYTES_PER_SECOND = 500e6
_PACKED_BYTES_PER_SECOND = 30e6


@dataclass
class TaskResult(Generic[T]):
    products: list[tuple[ProductReport, T | None]] = field(default_factory=list)
    unrecognised: list[Unrecognised] = field(default_factory=list)


def run_tasks(
    tasks: Sequence[Task],
    options: Options,
    follow_up: FollowUp[T] | None,
    execution: Execution,
    *,
    is_slow: bool = False,
) -> Generator[tuple[Task, TaskResult[T]], None, None]:
    """Results in the order of the tasks. Close the generator, with `contextlib.closing`, to stop the workers.

    `is_slow` says that the follow-up takes far longer than unpacking. Workers that would stand idle then each unpack
    the same bundle and take a portion of its products, which needs no temporary folder that all of them can reach.
    """
    workers = _MOST_PORTIONS if execution.scheduler else execution.workers or available_cores()
    count = min(workers // max(1, len(tasks)), _MOST_PORTIONS) if is_slow else 1
    portions = [_portions(task, count) for task in tasks]
    runner = TaskRunner(options, follow_up)
    job = Job(runner.run, runner.lost, runner.seconds)
    with closing(run_job(job, list(chain.from_iterable(portions)), execution)) as results:
        for task, own in zip(tasks, portions, strict=True):
            whole, *others = (result for _, result in islice(results, len(own)))
            for other in others:  # what could not be unpacked is in every portion's result
                whole.products += [each for each in other.products if each[1] is not None or each not in whole.products]
            yield task, whole
        next(results, None)


def _portions(task: Task, count: int) -> Sequence[Task]:
    if count < 2 or isinstance(task, Product):
        return (task,)
    return [replace(task, portion=(number, count)) for number in range(count)]


@dataclass(frozen=True)
class TaskRunner(Generic[T]):
    options: Options
    follow_up: FollowUp[T] | None = None

    def run(self, task: Task, watch: Watch | None = None) -> TaskResult[T]:
        """Never raises: whatever goes wrong is in the report of the product that it happened to."""
        result: TaskResult[T] = TaskResult()
        with self._scratch():
            self._run(task, watch or Watch(), result)
        return result

    def lost(self, task: Task, reason: str) -> TaskResult[T]:
        note = NotChecked("*", reason, incomplete=True)
        report = replace(self._failure(task, OSError(reason)), status=Status.INCOMPLETE, not_checked=(note,))
        return TaskResult([(report, None)])

    def seconds(self, task: Task) -> float:
        size = sum(file.size for file in task_files(task))
        if not isinstance(task, Product):
            return _SECONDS_PER_TASK + size / _PACKED_BYTES_PER_SECOND
        return _SECONDS_PER_TASK + (0 if self.options.quick else size / _BYTES_PER_SECOND)

    def _run(self, task: Task, watch: Watch, result: TaskResult[T]) -> None:
        step = (task.path, task.kind, task.id) if isinstance(task, Product) else (task.path,)
        if reason := watch.fatal.get(step):
            result.products += self.lost(task, reason).products
            return
        watch.announce(step)
        try:
            if isinstance(task, Product):
                checked = check_product(task, self.options)
                result.products.append(self.follow_up(checked) if self.follow_up else (checked.report, None))
                return
            found = unpack(task, self.options)
        except Exception as error:
            result.products.append((self._failure(task, error), None))
            return
        result.products += [(report, None) for report in found.failures]
        result.unrecognised += found.unrecognised
        number, count = task.portion
        for inner in found.tasks[len(found.tasks) * number // count : len(found.tasks) * (number + 1) // count]:
            with self._scratch():  # its own, so that what it unpacks does not pile up
                self._run(inner, watch, result)

    def _scratch(self) -> AbstractContextManager[Scratch]:
        checksums = self.follow_up is not None or bool(self.options.expected.files)
        return scratch(self.options.limits, headers_only=self.options.quick, checksums=checksums)

    def _failure(self, task: Task, error: Exception) -> ProductReport:
        if isinstance(task, Product):
            return failure(error, task.kind, task.id, task.path, self.options)
        return unopened(error, task.path, self.options)
