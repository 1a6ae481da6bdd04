"""Runs tasks."""

from collections.abc import Iterator, Sequence

from jaxa_stac.pipeline.examine import Examined, FollowUp, T, examine
from jaxa_stac.pipeline.find import Task
from jaxa_stac.pipeline.options import Options


def run_tasks(
    tasks: Sequence[Task], options: Options, follow_up: FollowUp[T] | None = None
) -> Iterator[tuple[Task, Examined[T]]]:
    """Results in the order of the tasks."""
    for task in tasks:
        yield task, examine(task, options, follow_up)
