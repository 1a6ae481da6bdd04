"""One attempt at each request to a web server.

fsspec lends its session and event loop. Its own requests would hide the headers, and believe a HEAD.
"""

import os
import re
import zlib
from collections.abc import AsyncIterator, Awaitable, Callable, Mapping
from functools import cache
from http import HTTPStatus
from typing import Any, TypeVar

from jaxa_stac.delivery import names
from jaxa_stac.delivery.remote.attempts import Page, RemoteFile, UnusableAnswerError, WrongLengthError
from jaxa_stac.delivery.remote.urls import escaped, shown_url
from jaxa_stac.delivery.scratch import current_limits
from jaxa_stac.delivery.streams import CHUNK_BYTES
from jaxa_stac.delivery.tars import is_gzip
from jaxa_stac.language.phrases import phrase

T = TypeVar("T")

_CONTENT_RANGE = re.compile(r"bytes (?P<start>[0-9]+)-[0-9]+/(?P<size>[0-9]+)?")
_GZIP_OR_ZLIB = zlib.MAX_WBITS | 32
_ENOUGH_TO_INFLATE = 1 << 12
TO_A_LOGIN = phrase("the server redirects it to another web page, probably to log in")


def stat(url: str) -> RemoteFile | None:
    """Asks for the first byte. Servers refuse a HEAD, or give it a wrong length, more often than a GET."""
    path = shown_url(url).partition("://")[2].partition("/")[2]

    async def describe(response: Any) -> tuple[int | None, str | None] | None:
        # A web server sends whoever asks for a folder to its name with a slash, or to its index page.
        if not path or path.endswith("/") or (response.history and _is_index(response, path)):
            return None
        version = response.headers.get("ETag") or response.headers.get("Last-Modified")
        if response.status == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
            return 0, version
        if _encoding(response):
            return None, version
        if response.status != HTTPStatus.PARTIAL_CONTENT:
            return response.content_length, version
        await response.content.read(1)  # so that the connection can be used again
        served = _served_range(response)
        return int(served["size"]) if served and served["size"] else None, version

    if not (described := _get(url, describe, {"Range": "bytes=0-0"})):
        return None
    size, version = described
    return RemoteFile.of(url, copy(url, len) if size is None else size, version)


def fetch(url: str, size: int, offset: int, length: int) -> bytes | None:
    """None if the server ignores the range, or applies it to a compressed form of the file."""

    async def take(response: Any) -> bytes | None:
        served = _served_range(response)
        if not served or int(served["start"]) != offset or _encoding(response):
            return None
        if int(served["size"] or size) != size:
            raise UnusableAnswerError(phrase("the file changed on the server while it was being read"))
        data: bytes = await response.read()
        return data

    return _get(url, take, {"Range": f"bytes={offset}-{offset + length - 1}"})


def copy(url: str, write: Callable[[bytes], object]) -> int:
    """The whole file. Returns its size."""
    limits, name = current_limits(), shown_url(url).rpartition("/")[2]

    async def take(response: Any) -> int:
        total = 0
        async for chunk in _content(response, name):
            limits.enforce("unpacked_bytes", total := total + len(chunk), name)
            write(chunk)
        return total

    return _get(url, take)


def read(url: str, headers: Mapping[str, str] | None = None) -> Page:
    limits, name = current_limits(), shown_url(url)

    async def keep(response: Any) -> Page:
        data = bytearray()
        async for chunk in _content(response, name):
            limits.enforce("text_bytes", len(data) + len(chunk), name)
            data += chunk
        answered = {key.lower(): ", ".join(response.headers.getall(key)) for key in response.headers}
        return Page(bytes(data), str(response.url), answered)

    return _get(url, keep, headers)


def is_index_path(path: str) -> bool:
    return bool(re.search(r"/((index|default)\.\w+)?$", path, re.I))


def _is_index(response: Any, asked: str) -> bool:
    """An archive that is sent to `/login/` is no folder."""
    name, path = asked.rpartition("/")[2], response.url.path
    return path.endswith(f"/{name}/") or (is_index_path(path) and not re.search(r"\.[a-z]\w*$", name, re.I))


def _is_page_for_a_file(response: Any, asked: str) -> bool:
    """Whether an answer is a web page of another name, where the name that was asked for is a data file's."""
    name, landed = asked.partition("://")[2].partition("/")[2].rpartition("/")[2], response.url.path.rstrip("/")
    is_data = re.search(r"\.(?!s?html?$|php$|aspx?$|jsp$)[a-z]\w*$", name, re.I)
    return bool(is_data) and response.content_type == "text/html" and landed.rpartition("/")[2] != name


def _served_range(response: Any) -> re.Match[str] | None:
    return _CONTENT_RANGE.match(response.headers.get("Content-Range", ""))


def _encoding(response: Any) -> str | None:
    """Like a browser, this ignores what is no compression, such as `aws-chunked` or `UTF-8`."""
    match = re.search(r"\b(gzip|deflate|br|zstd|compress)\b", response.headers.get("Content-Encoding", "").lower())
    return match[0] if match else None


async def _content(response: Any, name: str) -> AsyncIterator[bytes]:
    """The file itself, though the server may have compressed it for the journey."""
    encoding, data = _encoding(response), b""
    if encoding not in (None, "gzip", "deflate"):
        raise UnusableAnswerError(
            phrase("the server sends it with Content-Encoding: {encoding}, which is not read", encoding=encoding)
        )
    while len(data) < _ENOUGH_TO_INFLATE and (more := await response.content.read(CHUNK_BYTES)):
        data += more
    inflater = zlib.decompressobj(_GZIP_OR_ZLIB) if _is_encoded(data, encoding, name) else None
    while data:
        if inflater:
            inflater = zlib.decompressobj(_GZIP_OR_ZLIB) if inflater.eof else inflater
            yield inflater.decompress(data, CHUNK_BYTES)
            data = inflater.unused_data or inflater.unconsumed_tail
        else:
            yield data
            data = b""
        data = data or await response.content.read(CHUNK_BYTES)
    if inflater:
        yield inflater.flush()
        if not inflater.eof:
            raise WrongLengthError


def _is_encoded(head: bytes, encoding: str | None, name: str) -> bool:
    if encoding != "gzip" or not is_gzip(head):
        return encoding == "deflate"
    if not names.original_name(name).lower().endswith("gz"):
        return True
    # Some servers call a .gz file's own compression an encoding. Others compress it a second time.
    try:
        return is_gzip(zlib.decompressobj(_GZIP_OR_ZLIB).decompress(head, 2))
    except zlib.error:
        return False


def _get(url: str, take: Callable[[Any], Awaitable[T]], headers: Mapping[str, str] | None = None) -> T:
    from fsspec.asyn import sync

    system = _client(current_limits().timeout_seconds, os.getpid())

    async def get() -> T:
        session = await system.set_session()
        async with session.get(system.encode_url(escaped(url)), headers=headers) as response:
            if not ("Range" in (headers or {}) and response.status == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE):
                response.raise_for_status()
            if response.history and _is_page_for_a_file(response, shown_url(url)):
                raise UnusableAnswerError(TO_A_LOGIN)
            return await take(response)

    result: T = sync(system.loop, get)
    return result


@cache
def _client(timeout: int, process: int) -> Any:
    import aiohttp
    from fsspec.implementations.http import HTTPFileSystem

    session = {
        "timeout": aiohttp.ClientTimeout(connect=timeout, sock_read=timeout),
        "headers": {"Accept-Encoding": "identity"},
        "auto_decompress": False,
        "requote_redirect_url": False,  # a signature covers the URL as it is spelt
        "trust_env": True,  # proxies and .netrc
    }
    return HTTPFileSystem(client_kwargs=session, encoded=True, skip_instance_cache=True)
