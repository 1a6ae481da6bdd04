"""The first step of a build: each product is read, checked and converted into a place that no reader sees."""

import functools
import shutil
import time
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.write.files import move
from jaxa_stac.config.options import Options
from jaxa_stac.conformance.report import Unrecognised
from jaxa_stac.publishing.drafts import ItemOptions, draft_item, is_whole
from jaxa_stac.publishing.staged import Staged
from jaxa_stac.publishing.unchanged import EarlierBuilds, Note, task_key
from jaxa_stac.validation.find import Task
from jaxa_stac.validation.previews import PreviewBudget
from jaxa_stac.validation.task import TaskResult, run_tasks
from jaxa_stac.workers.execution import Execution

KEPT_DAYS = 7
"""For so long, what a stopped build staged outlasts builds of other deliveries."""


class Stage:
    """Each task has a folder in the staging area, with a draft of each of its products' Items."""

    def __init__(self, earlier: EarlierBuilds, options: Options, item_options: ItemOptions) -> None:
        self._earlier, self._options, self._item_options = earlier, options, item_options
        self._area = item_options.store.staged
        self.products: list[Staged] = []
        self.unrecognised: list[Unrecognised] = []
        self.unchanged = 0
        """How many products were not read."""

    def run(self, tasks: Sequence[Task], execution: Execution) -> None:
        to_read, budget = self._reuse(tasks), PreviewBudget()
        self.unchanged = len(self.products)
        draft = functools.partial(draft_item, options=self._item_options)
        is_slow = self._item_options.assets == "cog"
        with closing(run_tasks(to_read, self._options, draft, execution, is_slow=is_slow)) as results:
            for task, result in results:
                result.products[:] = [(budget.admit(report), staged) for report, staged in result.products]
                self.add(task, result)

    def add(self, task: Task, result: TaskResult[Staged | OSError]) -> None:
        """Move a worker's drafts to where they outlast this build, and note what the task came to."""
        folder, reading, products = self._area / task_key(task), self._earlier.reading(task), []
        if folder.exists():
            shutil.rmtree(folder)
        folder.mkdir(parents=True)
        for number, (report, drafted) in enumerate(result.products):
            if isinstance(drafted, OSError):
                raise drafted
            staged, draft = drafted or Staged.unreadable(report), folder / str(number)
            if staged.draft:
                move(staged.draft, draft)
            products.append(replace(staged, report=report, draft=staged.draft and draft, reading=reading))
        self.products += products
        self.unrecognised += result.unrecognised
        self._earlier.remember(folder, Note(reading, products, result.unrecognised))

    def clear(self, tasks: Sequence[Task]) -> int:
        """Delete these tasks' drafts, and any that are old. Returns how many other tasks are still staged."""
        own, oldest = set(map(task_key, tasks)), time.time() - KEPT_DAYS * 86_400
        for name in layout.subfolders(self._area):
            if name in own or (self._area / name).stat().st_mtime < oldest:
                shutil.rmtree(self._area / name, ignore_errors=True)
        return len(layout.subfolders(self._area))

    def _reuse(self, tasks: Sequence[Task]) -> list[Task]:
        """Take in the tasks whose products are still staged or in the catalog, and return the others."""
        notes, in_catalog = [self._recall(task) for task in tasks], set()
        for products in (note.products for note in notes if note):
            for number, each in enumerate(products):
                if self._earlier.is_in_catalog(each):
                    products[number] = replace(each, draft=None)
                    in_catalog |= each.files()
        to_read = []
        for task, note in zip(tasks, notes, strict=True):
            # A second copy of a product needs no draft for as long as the first is in the run too.
            if note and all(each.draft or each.files() <= in_catalog for each in note.products):
                self.products += note.products
                self.unrecognised += note.unrecognised
            else:
                to_read.append(task)
        return to_read

    def _recall(self, task: Task) -> Note | None:
        folder, options = self._area / task_key(task), self._item_options
        note = self._earlier.recall(folder, task)
        if not note or (
            options.mode_was_given and any(each.mode not in ("", options.assets) for each in note.products)
        ):
            return None
        for number, each in enumerate(note.products) if folder.exists() else ():
            if is_whole(draft := folder / str(number)):
                note.products[number] = replace(each, draft=draft)
        return note
