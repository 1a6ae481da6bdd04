"""`https://`, `s3://`, `ftp://` and `sftp://`.

A URL may hold a password or a signature, and the libraries' errors quote it. So none of their words leave this package.
"""

import errno
import gc
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

from jaxa_stac.delivery.remote import file_servers, index_pages, s3, web
from jaxa_stac.delivery.remote.attempts import Page, RemoteFile, WrongLengthError, request, require_support
from jaxa_stac.delivery.remote.index_pages import OutsideLinkError
from jaxa_stac.delivery.remote.urls import (
    gdal_path,
    is_ftp,
    is_s3,
    is_url,
    public_url,
    require_escaped_password,
    shown_url,
    with_credentials,
)
from jaxa_stac.delivery.scratch import current_scratch
from jaxa_stac.language.phrases import phrase

__all__ = [
    "OutsideLinkError",
    "Page",
    "RemoteFile",
    "collector_paused",
    "download",
    "fetch",
    "gdal_path",
    "is_s3",
    "is_url",
    "list_folder",
    "public_url",
    "read",
    "request",
    "require_escaped_password",
    "require_support",
    "shown_url",
    "stat",
    "with_credentials",
]


def stat(url: str) -> RemoteFile | None:
    """None for a folder."""
    found: RemoteFile | None = request(url, _module(url).stat)
    return found


def list_folder(url: str) -> Iterator[RemoteFile | OSError]:
    """Everything under a folder or an S3 prefix, or linked from an index page and those below it."""
    if is_s3(url):
        yield from request(url, s3.list_prefix)
    else:
        yield from (file_servers if is_ftp(url) else index_pages).list_folder(url)


def fetch(url: str, size: int, offset: int, length: int) -> bytes | None:
    """Exactly these bytes of a file of that size, or None if the server serves no ranges."""

    def get(url: str) -> bytes | None:
        data: bytes | None = _module(url).fetch(url, size, offset, length)
        if data is not None and len(data) != length:
            raise WrongLengthError
        return data

    return request(url, get) if length else b""


def read(url: str, headers: Mapping[str, str] | None = None) -> Page:
    """A file of at most `text_bytes`. The headers are for a web server."""
    if is_ftp(url):
        raise OSError(errno.EPROTONOSUPPORT, phrase("only deliveries are read over FTP and SFTP"), shown_url(url))
    return request(url, s3.read if is_s3(url) else lambda url: web.read(url, headers))


def download(url: str, size: int | None) -> Path:
    """A whole file in one request, into the scratch folder."""
    target = current_scratch().new_path()

    def get(url: str) -> None:
        with target.open("wb") as stream:
            _module(url).copy(url, stream.write)
        if size is not None and target.stat().st_size != size:
            raise WrongLengthError

    request(url, get)
    return target


def _module(url: str) -> ModuleType:
    return s3 if is_s3(url) else file_servers if is_ftp(url) else web


@contextmanager
def collector_paused() -> Iterator[None]:
    """For as long as a library may call back for remote bytes.

    h5py holds its lock meanwhile, and needs it to free an object. A garbage collection on fsspec's thread would
    wait for that lock, and the reader for that thread, for ever.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
