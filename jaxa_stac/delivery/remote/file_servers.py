"""One attempt at each request to an FTP or an SFTP server."""

import atexit
import os
import posixpath
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Lock
from urllib.parse import quote, unquote, urlsplit

from jaxa_stac.delivery.remote.attempts import DEEPEST_FOLDER, RemoteFile, UnusableAnswerError, request, too_deep
from jaxa_stac.delivery.remote.ftp import FtpServer, in_our_words
from jaxa_stac.delivery.remote.logins import Entry
from jaxa_stac.delivery.remote.sftp import SftpServer
from jaxa_stac.delivery.remote.urls import shown_url
from jaxa_stac.delivery.scratch import current_limits
from jaxa_stac.language.phrases import phrase

_CONNECTIONS: dict[tuple[str, str, int], FtpServer | SftpServer] = {}
"""By scheme, login with host, and process. Servers limit how many each user may have."""
_IN_USE = Lock()


def stat(url: str) -> RemoteFile | None:
    with _connection(url) as (server, path):
        entry = server.entry(path)
    return None if entry.size is None else RemoteFile.of(url, entry.size, entry.modified)


def list_folder(given: str) -> Iterator[RemoteFile | OSError]:
    """What cannot be read is yielded as an error, so that the rest is still checked."""

    def entries(url: str) -> list[Entry]:
        with _connection(url) as (server, path):
            return sorted(server.entries(path), key=lambda each: each.name)

    folders, count = [(given.rstrip("/"), 0)], 0
    while folders:
        folder, depth = folders.pop()
        if depth > DEEPEST_FOLDER:
            raise too_deep(given)
        try:
            found = request(f"{folder}/", entries)
        except OSError as error:
            yield error
            continue
        current_limits().enforce("members", count := count + len(found), shown_url(given))
        for entry in found:
            url = f"{folder}/{quote(entry.name)}"
            if entry.size is None:
                folders.append((url, depth + 1))
            else:
                yield RemoteFile.of(url, entry.size, entry.modified)


def fetch(url: str, size: int, offset: int, length: int) -> bytes | None:
    """None if the server cannot start within a file."""
    with _connection(url) as (server, path):
        if server.size(path) not in (size, None):
            raise UnusableAnswerError(phrase("the file changed on the server while it was being read"))
        return server.read(path, offset, length)


def copy(url: str, write: Callable[[bytes], object]) -> None:
    with _connection(url) as (server, path):
        assert isinstance(server, FtpServer)  # SFTP always serves ranges
        server.copy(path, write)


@contextmanager
def _connection(url: str) -> Iterator[tuple[FtpServer | SftpServer, str]]:
    """After any failure the next request connects afresh."""
    parts = urlsplit(url)
    key, path = (parts.scheme, parts.netloc, os.getpid()), posixpath.normpath(f"/{unquote(parts.path).lstrip('/')}")
    with _IN_USE:
        try:
            if key not in _CONNECTIONS:
                _CONNECTIONS[key] = (FtpServer if parts.scheme == "ftp" else SftpServer)(
                    parts, current_limits().timeout_seconds
                )
            yield _CONNECTIONS[key], path
        except BaseException as error:
            if server := _CONNECTIONS.pop(key, None):
                server.close()
            raise in_our_words(error) from None


@atexit.register
def disconnect() -> None:
    for key in [each for each in _CONNECTIONS if each[2] == os.getpid()]:
        _CONNECTIONS.pop(key).close()
