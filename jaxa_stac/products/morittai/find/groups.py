"""Files that share a folder and a stem: an image with its world file, or the parts of a shapefile."""

import posixpath
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import TypeVar

from jaxa_stac.delivery.file import File
from jaxa_stac.delivery.names import name_key, original_name
from jaxa_stac.delivery.scratch import current_scratch, scratch
from jaxa_stac.errors import FormatError, LimitError
from jaxa_stac.products.morittai.layers import plain
from jaxa_stac.products.morittai.members import extension, stem
from jaxa_stac.products.morittai.spec.sheets import Sheet

T = TypeVar("T")

_EXTRA_WORDS = re.compile(
    "陰影|傾斜|赤色|立体図|樹高|樹冠高|等高線|標定|サムネイル|hillshade|slope|d?chm|ndvi|contour|flight|preview|thumb"
)
_FRAME_WORDS = re.compile("図郭|frame")
"""A folder of real sheets may be called so too."""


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
        return name_key(stem(self.first))

    @property
    def sheet_name(self) -> str | None:
        return sheet.name if (sheet := Sheet.named_in(self.stem)) else None

    @property
    def has_sheet_name(self) -> bool:
        return self.sheet_name is not None

    @property
    def has_words_of_extra(self) -> bool:
        """Whether it is called a hillshade, a flight index or the like."""
        return bool(_EXTRA_WORDS.search(self.label) or _FRAME_WORDS.search(plain(self.stem)))

    @property
    def may_be_extra(self) -> bool:
        """Whether it may be a further layer, and not a sheet that is broken."""
        return True

    @property
    def label(self) -> str:
        """The words that a person chose for it: its folder's name and its own."""
        return plain(f"{posixpath.basename(self.folder)} {self.stem}")

    def peek(self, role: str, read: Callable[[File], T]) -> T | None:
        """None if the file is absent or damaged. If it is ours, its product's check will say why."""
        if role not in self.files:
            return None
        try:
            with scratch(current_scratch().limits, headers_only=True):  # its own, so that nothing stays unpacked
                return read(self.files[role])
        except OSError as error:
            current_scratch().troubles[self.files[role].path] = error
        except (FormatError, LimitError):
            pass
        return None


def grouped(files: Iterable[File], roles: Mapping[str, str], required: Collection[str]) -> list[dict[str, File]]:
    """`roles` is by extension, the main file's first."""
    order = list(roles)
    ours = sorted((file for file in files if extension(file) in roles), key=lambda file: order.index(extension(file)))
    # Where validation reads `a (1).tif` as `a.tif`, `a (1).tfw` must follow it.
    aliases = {_place(file, file.path): _place(file, file.name) for file in ours if file.alias}
    groups: dict[tuple[str, str], dict[str, File]] = defaultdict(dict)
    for file in ours:
        place = _place(file, file.name)
        groups[aliases.get(place, place)].setdefault(roles[extension(file)], file)

    def is_spare_copy(folder: str, name: str, group: Mapping[str, File]) -> bool:
        """Validation compares such files with their originals."""
        original = name_key(original_name(name))
        return original != name and (folder, original) in groups and not group.keys() >= set(required)

    return [group for place, group in groups.items() if not is_spare_copy(*place, group)]


def _place(file: File, name: str) -> tuple[str, str]:
    return file.folder, name_key(posixpath.splitext(posixpath.basename(name))[0])
