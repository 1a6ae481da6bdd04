"""From the paths that a user gave to the files under them."""

import errno
import os
import re
import stat
import uuid
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from jaxa_stac.delivery import remote
from jaxa_stac.delivery.file import File, local_file, remote_file
from jaxa_stac.delivery.names import readable
from jaxa_stac.errors import LimitError, UsageError
from jaxa_stac.language.foreign import cause_of
from jaxa_stac.language.phrases import phrase

PathLike = str | os.PathLike[str]

_URL_THROUGH_PATHLIB = re.compile(r"^(https?|s3|s?ftp):/(?!/)", re.I)


@dataclass(frozen=True)
class Unreadable:
    path: str
    reason: str
    hides_nothing: bool = False
    """It is a link to itself or out of a web folder, a pipe or the like, so none of the delivery is behind it."""


def walk(paths: Iterable[PathLike], skip: Path | str | None = None) -> Iterator[File | Unreadable]:
    """Every regular file, once, in an order that does not depend on the file system's or the arguments'."""
    given = {_URL_THROUGH_PATHLIB.sub(r"\1://", os.fspath(path)) for path in paths}
    urls = sorted(filter(remote.is_url, given))
    roots = sorted(Path(path) for path in given.difference(urls))
    for url in urls:
        remote.require_escaped_password(url)
        remote.require_support(url)
    if "" in given:  # probably a variable that was not set, and pathlib would take it for the current folder
        raise UsageError(phrase("a path is empty"))
    for root in roots:
        if not os.path.lexists(root):
            raise UsageError(phrase("{path} does not exist", path=readable(str(root))))
    seen = {skip.as_posix()} if isinstance(skip, Path) else set()
    for root in roots:
        yield from _walk_local(root, seen)
    met: dict[str, remote.RemoteFile] = {}
    for url in urls:
        yield from (each for each in _walk_remote(url, met) if not each.path.startswith(f"{skip}/"))


def _walk_local(root: Path, seen: set[str]) -> Iterator[File | Unreadable]:
    top = _real(root)
    pending = [(root.as_posix(), _join(_real(root.parent), root.name) if root.name not in ("", "..") else top)]
    while pending:
        path, location = pending.pop()
        try:
            status = os.stat(location)  # noqa: PTH116 - pathlib would double the time that a large archive takes
            is_folder = stat.S_ISDIR(status.st_mode)
            # A linked file keeps its own name, which says what it is. A linked folder is entered once.
            if is_folder and os.path.islink(location):  # noqa: PTH114
                location = _real(Path(location))
                if location != top and top.startswith(_join(location, "")):
                    continue  # a loop through a folder above the delivery
            if location in seen:
                continue
            seen.add(location)
            children = sorted(os.listdir(location), reverse=True) if is_folder else []  # noqa: PTH208
        except OSError as error:
            yield Unreadable(readable(path), cause_of(error), hides_nothing=error.errno == errno.ELOOP)
            continue
        if stat.S_ISREG(status.st_mode):
            yield local_file(readable(path), location, status)
        elif not is_folder:
            yield Unreadable(readable(path), phrase("not a regular file"), hides_nothing=True)
        pending += [(child if path == "." else _join(path, child), _join(location, child)) for child in children]


def _real(path: Path) -> str:
    return Path(os.path.realpath(path)).as_posix()


def _join(folder: str, name: str) -> str:
    return f"{folder.rstrip('/')}/{name}"


def _walk_remote(url: str, met: dict[str, remote.RemoteFile]) -> Iterator[File | Unreadable]:
    try:
        try:
            single = remote.stat(url)
        except FileNotFoundError:
            raise UsageError(phrase("{path} does not exist", path=remote.shown_url(url))) from None
        for found in [single] if single else remote.list_folder(url):
            if isinstance(found, OSError):
                yield _unserved(found)
            elif (first := met.setdefault(path := remote.shown_url(found.url), found)) is found:
                yield remote_file(found)
            elif first.url != found.url and first.stamp != found.stamp:
                yield Unreadable(path, phrase("two versions of it were given, and one run checks only one"))
    except (OSError, LimitError) as error:
        yield Unreadable(remote.shown_url(url).rstrip("/"), cause_of(error))


def _unserved(error: OSError) -> File | Unreadable:
    path, reason = error.filename, error.strerror or ""
    if error.errno == errno.EIO and not path.endswith("/"):
        # It stays a file, or its product would be failed for lacking it.
        return File(path, path, 1, uuid.uuid4().hex, url=path, failure=reason)
    return Unreadable(path.rstrip("/"), reason, hides_nothing=isinstance(error, remote.OutsideLinkError))
