"""One task, start to finish. This is what a worker runs."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from typing import Generic, TypeVar

from jaxa_stac.conformance.report import NotChecked, ProductReport, Status, Unrecognised
from jaxa_stac.delivery.scratch import Scratch, scratch
from jaxa_stac.pipeline.failures import failure, unopened
from jaxa_stac.pipeline.find import Task, unpack
from jaxa_stac.pipeline.judge import Checked, judge
from jaxa_stac.pipeline.options import Options
from jaxa_stac.products.family import Product

T = TypeVar("T")


FollowUp = Callable[[Checked], tuple[ProductReport, T]]
"""Further work on the same reading, such as making the Item. It may amend the report, and must pickle."""


@dataclass
class Examined(Generic[T]):
    products: list[tuple[ProductReport, T | None]] = field(default_factory=list)
    unrecognised: list[Unrecognised] = field(default_factory=list)


Step = tuple[str, ...]
"""Names one product, or one archive to list, among those of a task."""


@dataclass(frozen=True)
class Watch:
    """Lets another process learn which step killed this one, and have the task run again without that step."""

    announce: Callable[[Step], None] = lambda step: None
    fatal: Mapping[Step, str] = field(default_factory=dict)
    """The steps to leave out, each with the reason."""


def examine(
    task: Task, options: Options, follow_up: FollowUp[T] | None = None, watch: Watch | None = None
) -> Examined[T]:
    """Never raises: whatever goes wrong is in the report of the product that it happened to."""
    examined: Examined[T] = Examined()
    with _scratch(options, follow_up):
        _examine(task, options, follow_up, watch or Watch(), examined)
    return examined


def lost(task: Task, reason: str, options: Options) -> ProductReport:
    """For a task that no process lived to finish."""
    report = _failure(task, OSError(reason), options)
    return replace(report, status=Status.INCOMPLETE, not_checked=(NotChecked("*", reason, incomplete=True),))


def _examine(task: Task, options: Options, follow_up: FollowUp[T] | None, watch: Watch, examined: Examined[T]) -> None:
    step = (task.path, task.kind, task.id) if isinstance(task, Product) else (task.path,)
    if reason := watch.fatal.get(step):
        examined.products.append((lost(task, reason, options), None))
        return
    watch.announce(step)
    try:
        if isinstance(task, Product):
            checked = judge(task, options)
            examined.products.append(follow_up(checked) if follow_up else (checked.report, None))
            return
        found = unpack(task, options)
    except Exception as error:
        examined.products.append((_failure(task, error, options), None))
        return
    examined.products += [(report, None) for report in found.failures]
    examined.unrecognised += found.unrecognised
    for inner in found.tasks:
        with _scratch(options, follow_up):  # its own, so that what it unpacks does not pile up
            _examine(inner, options, follow_up, watch, examined)


def _scratch(options: Options, follow_up: FollowUp[T] | None) -> AbstractContextManager[Scratch]:
    return scratch(
        options.limits, headers_only=options.quick, checksums=follow_up is not None or bool(options.expected.files)
    )


def _failure(task: Task, error: Exception, options: Options) -> ProductReport:
    if isinstance(task, Product):
        return failure(error, task.kind, task.id, task.path, options)
    return unopened(error, task.path, options)
