"""From the paths that a user gave to the files under them."""

import os
import stat
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from jaxa_stac.delivery.file import File
from jaxa_stac.errors import UsageError

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class Unreadable:
    path: str
    reason: str


def walk(paths: Iterable[PathLike]) -> Iterator[File | Unreadable]:
    """Every regular file, once, in an order that does not depend on the file system's or the arguments'."""
    roots = sorted(Path(path) for path in paths)
    for root in roots:
        if not os.path.lexists(root):
            raise UsageError(f"{root} does not exist")
    seen: set[str] = set()
    for root in roots:
        yield from _visit(root, seen)


def _visit(path: Path, seen: set[str]) -> Iterator[File | Unreadable]:
    try:
        status = path.stat()
        is_folder = stat.S_ISDIR(status.st_mode)
        # A linked file keeps its own name, which says what it is. A linked folder is entered once.
        location = (path.resolve() if is_folder else path.parent.resolve() / path.name).as_posix()
        if location in seen:
            return
        seen.add(location)
        children = sorted(path.iterdir()) if is_folder else []
    except OSError as error:
        yield Unreadable(path.as_posix(), error.strerror or str(error))
        return
    if stat.S_ISREG(status.st_mode):
        yield File(path.as_posix(), location, status.st_size, f"{status.st_size}:{status.st_mtime_ns}")
    for child in children:
        yield from _visit(child, seen)
