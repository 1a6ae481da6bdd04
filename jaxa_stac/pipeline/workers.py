"""Runs tasks."""

from collections.abc import Generator, Sequence

from jaxa_stac.pipeline.examine import Examined, FollowUp, T, examine
from jaxa_stac.pipeline.execution import Execution
from jaxa_stac.pipeline.find import Task
from jaxa_stac.pipeline.options import Options


def run_tasks(
    tasks: Sequence[Task], options: Options, follow_up: FollowUp[T] | None = None, execution: Execution | None = None
) -> Generator[tuple[Task, Examined[T]], None, None]:
    """Results in the order of the tasks. Close the generator, with `contextlib.closing`, to stop the workers."""
    progress = (execution and execution.progress) or (lambda done, total: None)
    progress(0, len(tasks))
    for done, task in enumerate(tasks, 1):
        examined = examine(task, options, follow_up)
        progress(done, len(tasks))
        yield task, examined
