"""From a Windows path in a project to a file of the delivery. Only the list of files is searched, never a disk."""

import posixpath
import re
from collections.abc import Iterable, Iterator

from jaxa_stac.delivery.file import File
from jaxa_stac.delivery.names import home, name_key

# Japanese Windows shows a backslash as a yen sign, and some converters write one.
_SEPARATOR = re.compile(r"[\\/¥￥]")
_ABSOLUTE = re.compile(r"[\\/¥￥]|[A-Za-z]:|file:")


def folders_up(folder: str) -> Iterator[str]:
    """This folder, then each above it."""
    yield folder
    while (parent := posixpath.dirname(folder)) != folder:
        yield (folder := parent)


class Listing:
    def __init__(self, files: Iterable[File]) -> None:
        self._exact = {posixpath.normpath(file.path): file for file in files}
        self._by_key = {name_key(_SEPARATOR.sub("/", path)): file for path, file in self._exact.items()}
        self._by_home = {
            (home(posixpath.dirname(key)), name_key(file.name)): file for key, file in self._by_key.items()
        }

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
                if file := self._at(posixpath.normpath(posixpath.join(folder, end))):
                    return file
        return None

    def _at(self, path: str) -> File | None:
        """As written, in other letter case, or where it would be if a zipped folder were unpacked."""
        folder, name = posixpath.split(key := name_key(path))
        return self._exact.get(path) or self._by_key.get(key) or self._by_home.get((home(folder), name))
