"""From an asset's absolute href back to its File: the inverse of `File.href`."""

import errno
import os
import re
import stat
from collections.abc import Mapping, Sequence
from pathlib import Path
from urllib.parse import unquote

from jaxa_stac.delivery import paths, remote
from jaxa_stac.delivery.file import File, local_file, member_href, remote_file
from jaxa_stac.delivery.names import archive_format, readable, tidy
from jaxa_stac.language.phrases import phrase

_INTO_ARCHIVE = re.compile(r"/vsi(?:zip|tar)/")


def file_at(href: str, known: Mapping[str, File] | None = None) -> File:
    """The file at a path, a URL, or a GDAL path into archives. Needs a `scratch` block.

    `known` files, by href, are taken as they are, so that the credentials that they came with still serve.

    Raises:
        FileNotFoundError: If there is no such file or member. Any other OSError leaves that open.
        FormatError: If an archive on the way is damaged.
        LimitError: If an archive on the way is past a limit.
    """
    if known and href in known:
        return known[href]
    outer, names = split_href(href)
    file = (known or {}).get(outer) or _outermost(outer)
    for name in names:
        if not archive_format(file.name):
            raise FileNotFoundError(errno.ENOENT, phrase("it is not an archive"), file.path)
        file = _member(file, name)
    return file


def split_href(href: str) -> tuple[str, tuple[str, ...]]:
    """The path or URL of the outermost file, and the name of the member in each archive. Reads nothing."""
    if not (prefix := _INTO_ARCHIVE.match(href)):
        return _plain(href), ()
    rest = href[prefix.end() :]
    if rest.startswith("{"):
        end = _closing_brace(rest)
        archive, member = rest[1:end].removeprefix("/vsigzip/"), rest[end + 1 :]
    else:
        parts = rest.split("/")
        # Unbraced, each further prefix accounts for one more archive on the way.
        ends = [at + 1 for at, part in enumerate(parts) if archive_format(part)]
        wanted = len(_INTO_ARCHIVE.findall(rest))
        end = ends[wanted] if wanted < len(ends) else len(parts)
        archive, member = "/".join(parts[:end]), "/".join(parts[end:])
    outer, names = split_href(archive)
    return outer, (*names, tidy(member))


def join_href(outermost: str, names: Sequence[str]) -> str:
    """The inverse of `split_href`."""
    href, archive = outermost, remote.shown_url(outermost)
    for name in names:
        href, archive = member_href(href, archive.rpartition("/")[2], name), name
    return href


def _closing_brace(text: str) -> int:
    depth = 0
    for at, character in enumerate(text):
        depth += {"{": 1, "}": -1}.get(character, 0)
        if not depth:
            return at
    return len(text)


def _plain(href: str) -> str:
    if (path := paths.from_file_url(href)) is not None:
        return unquote(path)
    if href.startswith("/vsis3/"):
        return f"s3://{href.removeprefix('/vsis3/')}"
    return href.removeprefix("/vsicurl/")


def _outermost(location: str) -> File:
    if remote.is_url(location):
        if found := remote.stat(location):
            return remote_file(found)
        raise FileNotFoundError(errno.ENOENT, phrase("it is a folder"), remote.shown_url(location))
    try:
        status = os.stat(location)  # noqa: PTH116
    except (NotADirectoryError, ValueError) as error:
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), location) from error
    if not stat.S_ISREG(status.st_mode):
        raise FileNotFoundError(errno.ENOENT, phrase("it is not a regular file"), location)
    return local_file(readable(location), Path(location).absolute().as_posix(), status)


def _member(archive: File, name: str) -> File:
    listing = archive.listing()
    # An href has the name as GDAL decodes it, which may not be the name that people see.
    if member := listing.get(name) or next((each for each in listing.values() if tidy(each.location) == name), None):
        return member
    raise FileNotFoundError(errno.ENOENT, phrase("its archive has no such member"), f"{archive.path}/{name}")
