"""Where a catalog's files are, and so what its hrefs mean: in a folder of this machine, or on a server."""

# ruff: noqa: PTH110, PTH112, PTH113, PTH123
# Per Item, pathlib would cost more than parsing the JSON.

import errno
import os
import posixpath
import re
from dataclasses import dataclass, field
from typing import ClassVar
from urllib.parse import unquote, urljoin

from jaxa_stac.delivery import paths, remote

_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+:")
_ORIGIN = re.compile(r"[^/?#]+://[^/?#]*")
_PATH = re.compile(r"[^?#]*")
_BESIDE = re.compile(r"\.(?:/\w[\w.-]*)+")
_MACHINE_PATH = re.compile(r"/vsi|file:|[a-z]:[/\\]", re.I)


def is_url(href: str) -> bool:
    return bool(_SCHEME.match(href))


def is_machine_path(href: str) -> bool:
    """A `file:` URL, a path on a drive, or one of GDAL's."""
    return bool(_MACHINE_PATH.match(href))


def is_relative(href: str) -> bool:
    """Whether it needs a base. So does `/a/b`, on a server."""
    return not is_url(href) and not is_machine_path(href)


def split_query(href: str) -> tuple[str, str]:
    """The href up to its query or fragment, and the rest."""
    end = len(_PATH.findall(href)[0])
    return href[:end], href[end:]


def origin(url: str) -> str:
    return match[0].lower() if (match := _ORIGIN.match(url)) else ""


def join_url(base: str, href: str) -> str:
    """RFC 3986's resolution, also below `s3://`, whose keys are not percent-encoded."""
    if base.startswith("s3://") and not href.startswith("//"):
        folder = posixpath.dirname(base.removeprefix(origin(base)))
        return origin(base) + posixpath.normpath(posixpath.join(folder, unquote(split_query(href)[0])))
    try:
        return urljoin(base if base.startswith("http") else "https:", href)
    except ValueError:  # such as //[, which no server will have either
        return f"https:{href}"


def local_path(folder: str, href: str) -> str:
    """An href should be percent-encoded and may have a query, but pystac writes and opens paths as they stand."""
    path = paths.joined(folder, href)
    if "%" in href or "?" in href or "#" in href:
        decoded = (paths.joined(folder, unquote(each)) for each in (href, split_query(href)[0]))
        spellings = [path, *decoded]
        return next(filter(os.path.exists, spellings), spellings[-1])
    return path


@dataclass(frozen=True)
class Site:
    """The folder of a catalog's root, and the URL that the root's self link gives that folder."""

    folder: str
    url: str | None = None
    is_remote: ClassVar[bool] = False

    def resolve(self, href: str, location: str, self_url: str | None, *, is_structural: bool) -> str:
        """The meaning of an href in the file at `location`."""
        if href.startswith("/vsi"):
            return href
        if not self_url and _BESIDE.fullmatch(href):  # nearly every href, and a quarter of the cost
            return location.rpartition("/")[0] + href[1:]
        if not is_url(href):
            path = local_path(posixpath.dirname(location), href)
            if not (self_url or href.startswith("//")) or os.path.exists(path):
                return path
            # STAC resolves it against the self link. A copy of the file, if there is one, has served instead.
            href = join_url(self_url or self.url or "", href)
            if not is_structural:
                return href
        if (named := paths.from_file_url(href)) is not None:
            return local_path("/", named)
        if self.url and href.startswith(self.url):
            path = local_path(self.folder, href.removeprefix(self.url).lstrip("/"))
            # The site may serve more than the catalog, such as linked deliveries.
            return path if is_structural or os.path.isdir(posixpath.dirname(path)) else href
        return href

    def holds(self, location: str) -> bool:
        return location.startswith(f"{self.folder}/")

    def reaches(self, location: str) -> bool:
        """Whether reading this catalog extends to that place."""
        return not is_url(location)

    def read(self, location: str) -> bytes:
        if not os.path.isfile(location):
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), location)
        with open(location, "rb", buffering=0) as stream:
            return stream.read()

    def with_credentials(self, url: str) -> str:
        return url


@dataclass(frozen=True)
class RemoteSite(Site):
    """Its text is a stranger's, so it reaches its own server, and never a file of this machine."""

    given: str = field(default="", repr=False)
    """The user's URL, which may hold a password or a signature."""
    is_remote: ClassVar[bool] = True

    def resolve(self, href: str, location: str, self_url: str | None, *, is_structural: bool) -> str:
        href = join_url(location, href) if is_relative(href) else href
        if self.url and href.startswith(self.url) and self._is_alias(self.url):
            href = join_url(f"{self.folder}/", f"./{href.removeprefix(self.url)}")
        return href.partition("#")[0] if href.startswith("http") else href

    def reaches(self, location: str) -> bool:
        return origin(location) == origin(self.folder)

    def read(self, location: str) -> bytes:
        return remote.read(self.with_credentials(location)).data

    def with_credentials(self, url: str) -> str:
        return remote.with_credentials(url, self.given)

    def _is_alias(self, url: str) -> bool:
        """A bucket stands for the web site that serves it. Another web site is not taken on trust."""
        (scheme, rest), (own_scheme, own_rest) = (each.split("://", 1) for each in (url, f"{self.folder}/"))
        return scheme != own_scheme and ("s3" in (scheme, own_scheme) or rest == own_rest)
