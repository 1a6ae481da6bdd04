"""Between this machine's paths and hrefs. A path in a catalog has forward slashes, on Windows too."""

import os
import re

system = os.path
"""The rules of this machine's paths. Tests put Windows's in their place."""

_FILE_URL = re.compile(r"file:(?://([^/]*))?(.*)", re.I | re.S)
_DRIVE = re.compile(r"/*([A-Za-z]:.*)", re.S)


def as_href(path: str | os.PathLike[str]) -> str:
    return os.fspath(path).replace(system.sep, "/")


def absolute(path: str | os.PathLike[str]) -> str:
    """With symbolic links followed."""
    return as_href(system.realpath(path))


def joined(folder: str, href: str) -> str:
    folder += "/" * folder.endswith(":")  # `C:` alone is the drive's current folder, not its root
    return as_href(system.normpath(system.join(folder, href)))


def file_url(path: str | os.PathLike[str]) -> str:
    """Not percent-encoded, because pystac opens the path of a file URL as it stands."""
    href = as_href(path)
    return f"file:{href}" if href.startswith("//") and _is_windows() else f"file:///{href.lstrip('/')}"


def from_file_url(url: str) -> str | None:
    """The path as the URL spells it, percent signs and all. None if it is no `file:` URL."""
    if not (match := _FILE_URL.match(url)):
        return None
    host, path = "" if match[1] in (None, "localhost") else match[1], match[2]
    if not _is_windows():
        return f"/{host}{path}" if host else path
    if drive := _DRIVE.fullmatch(host + path):
        return drive[1]
    return f"//{host}{path}" if host else path


def _is_windows() -> bool:
    return system.sep != "/"
