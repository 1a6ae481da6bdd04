"""`https://` and `s3://`.

A URL may hold a password or a signature, and the libraries' errors quote it. So none of their words leave this package.
"""

import gc
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from jaxa_stac.delivery.remote import index_pages, s3, web
from jaxa_stac.delivery.remote.attempts import Page, RemoteFile, WrongLengthError, request, require_support
from jaxa_stac.delivery.remote.index_pages import OutsideLinkError
from jaxa_stac.delivery.remote.urls import (
    gdal_path,
    is_s3,
    is_url,
    public_url,
    require_escaped_password,
    shown_url,
    with_credentials,
)
from jaxa_stac.delivery.scratch import current_scratch

__all__ = [
    "OutsideLinkError",
    "Page",
    "RemoteFile",
    "collector_paused",
    "download",
    "fetch",
    "gdal_path",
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
    return request(url, s3.stat if is_s3(url) else web.stat)


def list_folder(url: str) -> Iterator[RemoteFile | OSError]:
    """Everything under an S3 prefix, or linked from an index page and those below it."""
    yield from request(url, s3.list_prefix) if is_s3(url) else index_pages.list_folder(url)


def fetch(url: str, size: int, offset: int, length: int) -> bytes | None:
    """Exactly these bytes of a file of that size, or None if the server serves no ranges."""

    def get(url: str) -> bytes | None:
        data = s3.fetch(url, offset, length) if is_s3(url) else web.fetch(url, size, offset, length)
        if data is not None and len(data) != length:
            raise WrongLengthError
        return data

    return request(url, get) if length else b""


def read(url: str, headers: Mapping[str, str] | None = None) -> Page:
    """A file of at most `text_bytes`. The headers are for a web server."""
    return request(url, s3.read if is_s3(url) else lambda url: web.read(url, headers))


def download(url: str, size: int | None) -> Path:
    """A whole file from a web server in one request, into the scratch folder."""
    target = current_scratch().new_path()

    def get(url: str) -> None:
        with target.open("wb") as stream:
            web.copy(url, stream.write)
        if size is not None and target.stat().st_size != size:
            raise WrongLengthError

    request(url, get)
    return target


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
