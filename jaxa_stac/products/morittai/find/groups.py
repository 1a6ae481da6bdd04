"""Files that share a folder and a stem: an image with its world file, or the parts of a shapefile."""

import posixpath
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TypeVar

from jaxa_stac.delivery.file import File
from jaxa_stac.errors import FormatError, LimitError
from jaxa_stac.products.morittai.find.paths import folded
from jaxa_stac.products.morittai.members import extension, stem
from jaxa_stac.products.morittai.spec.sheets import Sheet

T = TypeVar("T")


@dataclass(eq=False)
class Group:
    files: dict[str, File]
    """By role, the main file first."""

    @property
    def first(self) -> File:
        return next(iter(self.files.values()))

    @property
    def folder(self) -> str:
        return self.first.folder

    @property
    def stem(self) -> str:
        return folded(stem(self.first))

    @property
    def has_sheet_name(self) -> bool:
        return Sheet.named_in(self.stem) is not None

    @property
    def label(self) -> str:
        """The words that a person chose for it: its folder's name and its own."""
        return f"{folded(posixpath.basename(self.folder))} {self.stem}"

    def peek(self, role: str, read: Callable[[File], T]) -> T | None:
        """None if the file is absent or unreadable. If it is ours, its product's check will say why."""
        try:
            return read(self.files[role]) if role in self.files else None
        except (FormatError, LimitError, OSError):
            return None


def grouped(files: Iterable[File], roles: Mapping[str, str]) -> list[dict[str, File]]:
    """`roles` is by extension. Each of two main files with one stem gets a group, with the same side-cars."""
    order, main_role = list(roles), next(iter(roles.values()))
    by_stem: dict[tuple[str, str], list[File]] = defaultdict(list)
    for file in files:
        if extension(file) in roles:
            by_stem[file.folder, folded(stem(file))].append(file)
    groups = []
    for same in by_stem.values():
        same.sort(key=lambda file: order.index(extension(file)))
        mains = [file for file in same if roles[extension(file)] == main_role]
        others: dict[str, File] = {}
        for file in same[len(mains) :]:
            others.setdefault(roles[extension(file)], file)
        groups += [{main_role: main, **others} for main in mains] or [others]
    return groups
