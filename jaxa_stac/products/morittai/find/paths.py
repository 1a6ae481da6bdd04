"""From a Windows path in a project to a file of the delivery. Only the list of files is searched, never a disk."""

import posixpath
import re
import unicodedata
from collections.abc import Iterable, Iterator

from jaxa_stac.delivery.file import File

# Japanese Windows shows a backslash as a yen sign, and some converters write one.
_SEPARATOR = re.compile(r"[\\/¥]")
_ABSOLUTE = re.compile(r"[\\/¥]|[A-Za-z]:|file:")


def folded(path: str) -> str:
    """As Windows compares names. macOS stores kana with their voicing marks apart."""
    return unicodedata.normalize("NFC", posixpath.normpath(path)).lower()


def folders_up(folder: str) -> Iterator[str]:
    """This folder, then each above it."""
    yield folder
    while (parent := posixpath.dirname(folder)) != folder:
        yield (folder := parent)


class Listing:
    def __init__(self, files: Iterable[File]) -> None:
        self._exact = {posixpath.normpath(file.path): file for file in files}
        self._folded = {folded(path): file for path, file in self._exact.items()}

    def resolve(self, written: str, project: File) -> File | None:
        """A relative path starts at the project's folder, or failing that at the one above.

        An absolute path is another machine's, so ever shorter ends of it are tried, from the project's folder upwards.
        """
        parts = [part for part in _SEPARATOR.split(written) if part]
        is_absolute = bool(_ABSOLUTE.match(written))
        folders = list(folders_up(project.folder))[: 3 if is_absolute else 2]
        ends = ["/".join(parts[start:]) for start in range(len(parts))[-32:]] if is_absolute else ["/".join(parts)]
        for folder in folders:
            for end in ends:
                path = posixpath.normpath(posixpath.join(folder, end))
                if file := self._exact.get(path) or self._folded.get(folded(path)):
                    return file
        return None
