"""Sorts a delivery's files into products."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from jaxa_stac.config.options import Options, Paths, path_list
from jaxa_stac.conformance.report import ProductReport, Unrecognised
from jaxa_stac.delivery import names
from jaxa_stac.delivery.file import File
from jaxa_stac.delivery.scratch import current_scratch, scratch
from jaxa_stac.delivery.walk import Unreadable, walk
from jaxa_stac.errors import FormatError, LimitError
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.family import Product
from jaxa_stac.products.registry import families
from jaxa_stac.validation.bundles import Bundle, bundled
from jaxa_stac.validation.copies import FileCopies, merge_twins
from jaxa_stac.validation.unreadable import UnfinishedError, failure, promised, unopened

Task = Product | Bundle


@dataclass
class Found:
    tasks: list[Task] = field(default_factory=list)
    unrecognised: list[Unrecognised] = field(default_factory=list)
    failures: list[ProductReport] = field(default_factory=list)


def plan(paths: Paths, options: Options, skip: Path | str | None = None) -> Found:
    """Reads no more than archives' indexes. `skip` is a resolved folder, or the URL of one, that is never entered."""
    sorter = _Sorter(options)
    with scratch(options.limits, headers_only=True):
        packed: list[File] = []
        for entry in walk(path_list(paths), skip):
            if isinstance(entry, Unreadable):
                sorter.add_unreadable(entry)
            elif sorter.add(entry):
                packed += _list_if_indexed(entry, sorter)
        sorter.found.tasks = sorted(bundled(packed, sorter.products()), key=task_order)
    return sorter.found


def unpack(bundle: Bundle, options: Options) -> Found:
    """The products of a bundle. Needs a `scratch` block that lasts while they are read."""
    sorter = _Sorter(options)
    by_outermost: dict[File, list[File]] = {}
    for archive in bundle.archives:
        by_outermost.setdefault(archive.outermost, []).append(archive)
    for outermost, archives in by_outermost.items():
        inside = _Sorter(options)
        try:
            while archives:
                archives += inside.open(archives.pop())
        except LimitError as error:
            sorter.found.failures.append(unopened(error, outermost.path, options))
        else:
            sorter.absorb(inside)
    sorter.found.tasks = sorted(sorter.products(bundle.beside), key=task_order)
    return sorter.found


def task_files(task: Task) -> list[File]:
    """Every file that a task's outcome depends on."""
    if isinstance(task, Product):
        return [*task.files.values(), *(copy for _, copy in task.copies)]
    return [*task.archives, *(file for product in task.beside for file in task_files(product))]


def task_order(task: Task) -> tuple[str, str]:
    return task.path, task.id if isinstance(task, Product) else ""


class _Sorter:
    """Takes files one by one, keeps from the families what is none of their business, and loses nothing."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.found = Found()
        self._files: list[File] = []
        self._archives: list[File] = []
        self._opened: list[File] = []
        self._unfinished: list[File] = []

    def add(self, file: File) -> bool:
        """Returns whether it is an archive, which is the caller's to open."""
        if reason := names.litter(file.path):
            self._pass_over(file.path, reason)
        elif file.failure and not names.archive_format(file.name):
            current_scratch().troubles[file.path] = OSError(file.failure)  # reported even if no family wants it
            self._files.append(file)
        elif names.archive_format(file.name):
            self._archives.append(file)
            return True
        elif names.finished_name(file.name):
            self._unfinished.append(file)
        else:
            self._files.append(file)
        return False

    def add_unreadable(self, entry: Unreadable) -> None:
        if reason := names.litter(entry.path):
            self._pass_over(entry.path, reason)
        elif entry.hides_nothing and not self._claimant(File(entry.path, "", 0, "")):
            self._pass_over(entry.path, entry.reason)
        else:
            self.found.failures.append(unopened(OSError(entry.reason), entry.path, self.options))

    def open(self, archive: File) -> list[File]:
        """Take its members, and return the archives among them."""
        try:
            members = archive.members()
        except (FormatError, OSError) as error:
            self.found.failures.append(unopened(error, archive.path, self.options))
            return []
        inner = [member for member in members if self.add(member)]
        if not inner and promised(archive.name):
            self._opened.append(archive)
        elif not members:
            self._pass_over(archive.path, phrase("an empty archive"))
        return inner

    def absorb(self, other: "_Sorter") -> None:
        self.found.failures += other.found.failures
        self.found.unrecognised += other.found.unrecognised
        self._files += other._files
        self._archives += other._archives
        self._opened += other._opened
        self._unfinished += other._unfinished

    def products(self, known: Sequence[Product] = ()) -> list[Product]:
        copies = FileCopies(self._files, self._claimant)
        products, look_alikes, strays = _ask_families(copies.originals, self.options)
        if copies.reconsider(products):
            products, look_alikes, strays = _ask_families(copies.originals, self.options)
        products, stray_copies = copies.attach(products)
        strays += stray_copies
        self._report_others([*look_alikes, *map(_unknown, strays)])
        self._report_unfinished()
        self._report_hollow_archives({file.path for file in strays})
        return merge_twins([*products, *known])

    def _report_others(self, others: Sequence[Unrecognised]) -> None:
        # A family wanted to look inside these, and could not. Damage to a file that it claimed is its own to report.
        troubles = current_scratch().troubles
        self.found.unrecognised += [each for each in others if each.path not in troubles]
        unclaimed = {each.path for each in others if each.path in troubles}
        reported = {report.path for report in self.found.failures}
        for path, error in troubles.items():
            if path not in reported and (path in unclaimed or isinstance(error, OSError)):
                self.found.failures.append(unopened(error, path, self.options))

    def _report_unfinished(self) -> None:
        present = {file.path for file in (*self._files, *self._archives)} if self._unfinished else set()
        for file in self._unfinished:
            finished = replace(file, alias=names.original_name(names.finished_name(file.name) or ""))
            # aria2 writes under the final name, and keeps this file beside it until it is done.
            is_superseded = names.finished_name(file.path) in present and not file.name.endswith(".aria2")
            if not is_superseded and (claimant := self._claimant(finished)):
                self.found.failures.append(failure(UnfinishedError(), *claimant, file.path, self.options))
            else:
                self._pass_over(file.path, phrase("an unfinished download"))

    def _report_hollow_archives(self, strays: set[str]) -> None:
        useful = {file.archive for file in self._files if file.archive and file.path not in strays}
        for archive in self._opened:
            if archive not in useful:
                error = FormatError(phrase("has the name of a product, but holds none of its files"))
                self.found.failures.append(unopened(error, archive.path, self.options))

    def _claimant(self, file: File) -> tuple[str, str] | None:
        """The kind and id of the product that this file would be, or be part of, on its own."""
        if names.archive_format(file.name):
            return promised(file.name)
        with scratch(self.options.limits, headers_only=True):
            return next(((each.kind, each.id) for each in _ask_families([file], self.options)[0]), None)

    def _pass_over(self, path: str, reason: str) -> None:
        self.found.unrecognised.append(Unrecognised(path, reason))


def _list_if_indexed(archive: File, sorter: _Sorter) -> list[File]:
    """Returns the archives that are left for a worker to unpack."""
    try:
        with scratch(sorter.options.limits, headers_only=True):  # its own, so that what was fetched is deleted
            return sorter.open(archive) if archive.has_index() else [archive]
    except (LimitError, OSError) as error:
        sorter.found.failures.append(unopened(error, archive.path, sorter.options))
        return []


def _ask_families(files: list[File], options: Options) -> tuple[list[Product], list[Unrecognised], list[File]]:
    """The products, their look-alikes, and the files that no family knows."""
    products, look_alikes = [], []
    for family in families():
        claimed: set[str] = set()
        for each in family.find(files, options.for_family(family)):
            if isinstance(each, Product):
                products.append(each)
                claimed.update(file.path for file in each.files.values())
            else:
                look_alikes.append(each)
                claimed.add(each.path)
        files = [file for file in files if file.path not in claimed]
    return products, look_alikes, files


def _unknown(file: File) -> Unrecognised:
    if names.is_foreign_archive(file.name):
        return Unrecognised(file.path, phrase("a kind of archive that is not read: unpack it, or use zip or tar.gz"))
    if names.is_split_part(file.name):
        return Unrecognised(file.path, phrase("a part of a split archive, which is not read: unpack it first"))
    return Unrecognised(file.path, phrase("not part of any known product"))
