"""One task, start to finish. This is what a worker runs."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from jaxa_stac.conformance.report import ProductReport, Unrecognised
from jaxa_stac.delivery.file import File
from jaxa_stac.delivery.scratch import scratch
from jaxa_stac.errors import FormatError, LimitError
from jaxa_stac.pipeline.failures import failure, unopened
from jaxa_stac.pipeline.find import Task, find
from jaxa_stac.pipeline.judge import Checked, judge
from jaxa_stac.pipeline.options import Options

T = TypeVar("T")


FollowUp = Callable[[Checked], tuple[ProductReport, T]]
"""Further work on the same reading, such as making the Item. It may amend the report, and must pickle."""


@dataclass
class Examined(Generic[T]):
    products: list[tuple[ProductReport, T | None]] = field(default_factory=list)
    unrecognised: list[Unrecognised] = field(default_factory=list)


def examine(task: Task, options: Options, follow_up: FollowUp[T] | None = None) -> Examined[T]:
    """Never raises: whatever goes wrong is in the report of the product that it happened to."""
    examined: Examined[T] = Examined()
    with scratch(options.limits):
        _examine(task, options, follow_up, examined)
    return examined


def _examine(task: Task, options: Options, follow_up: FollowUp[T] | None, examined: Examined[T]) -> None:
    if isinstance(task, File):
        try:
            members = task.members()
        except (FormatError, LimitError, OSError) as error:
            examined.products.append((unopened(error, task.path, options), None))
            return
        found = find(members, options)
        examined.unrecognised += found.unrecognised if members else [Unrecognised(task.path, "an empty archive")]
        for inner in found.tasks:
            _examine(inner, options, follow_up, examined)
        return
    try:
        checked = judge(task, options)
        examined.products.append(follow_up(checked) if follow_up else (checked.report, None))
    except Exception as error:
        examined.products.append((failure(error, task.kind, task.id, task.path, options), None))
