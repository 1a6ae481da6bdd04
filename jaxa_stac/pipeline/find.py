"""Sorts a delivery's files into products."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from jaxa_stac.conformance.report import ProductReport, Unrecognised
from jaxa_stac.delivery.archives import archive_format
from jaxa_stac.delivery.file import File
from jaxa_stac.delivery.scratch import scratch
from jaxa_stac.delivery.walk import Unreadable, walk
from jaxa_stac.errors import FormatError, LimitError
from jaxa_stac.pipeline.failures import unopened
from jaxa_stac.pipeline.options import Options, Paths, path_list
from jaxa_stac.products.family import Product
from jaxa_stac.products.registry import families

Task = Product | File
"""A File is an archive that must be unpacked to be listed. Its worker does that, so that it happens once."""


@dataclass
class Found:
    tasks: list[Task] = field(default_factory=list)
    unrecognised: list[Unrecognised] = field(default_factory=list)
    failures: list[ProductReport] = field(default_factory=list)


def plan(paths: Paths, options: Options) -> Found:
    with scratch(options.limits):
        return find(walk(path_list(paths)), options)


def find(entries: Iterable[File | Unreadable], options: Options) -> Found:
    """Needs a `scratch` block, because a family may look into a file to recognise it."""
    found = Found()
    files: list[File] = []
    for entry in entries:
        if isinstance(entry, Unreadable):
            found.failures.append(unopened(OSError(entry.reason), entry.path, options))
        elif archive_format(entry.name) == "zip" and entry.archive is None:
            try:
                with scratch(options.limits):  # its own, or thousands of zips would stay open
                    members = entry.members()
            except (FormatError, LimitError, OSError) as error:
                found.failures.append(unopened(error, entry.path, options))
            else:
                files += members
                if not members:
                    found.unrecognised.append(Unrecognised(entry.path, "an empty archive"))
        else:
            files.append(entry)
    found.tasks += [file for file in files if archive_format(file.name)]
    _sort_by_family([file for file in files if not archive_format(file.name)], options, found)
    found.tasks.sort(key=task_order)
    return found


def unpack(task: File, options: Options) -> Found:
    """The products in a task that is not one itself. Needs a `scratch` block that lasts while they are read."""
    try:
        members = task.members()
    except (FormatError, LimitError, OSError) as error:
        return Found(failures=[unopened(error, task.path, options)])
    return find(members, options) if members else Found(unrecognised=[Unrecognised(task.path, "an empty archive")])


def task_files(task: Task) -> list[File]:
    """Every file that a task's outcome depends on."""
    return list(task.files.values()) if isinstance(task, Product) else [task]


def task_order(task: Task) -> tuple[str, str]:
    return task.path, task.id if isinstance(task, Product) else ""


def _sort_by_family(files: list[File], options: Options, found: Found) -> None:
    for family in families():
        claimed: set[str] = set()
        for each in family.find(files, options.for_family(family)):
            if isinstance(each, Product):
                found.tasks.append(each)
                claimed.update(file.path for file in each.files.values())
            else:
                found.unrecognised.append(each)
                claimed.add(each.path)
        files = [file for file in files if file.path not in claimed]
    found.unrecognised += [Unrecognised(file.path, "not part of any known product") for file in files]
