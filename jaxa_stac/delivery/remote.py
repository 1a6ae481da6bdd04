"""`https://` and `s3://`, through fsspec.

A URL may hold a password or a signature, and the libraries' errors quote it. So none of their words leave this module.
"""

import errno
import gc
import io
import os
import re
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from functools import cache
from http import HTTPStatus
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple, TypeVar
from urllib.parse import quote, unquote, urljoin

from jaxa_stac.delivery.scratch import current_limits, current_scratch
from jaxa_stac.errors import LimitError, UsageError

T = TypeVar("T")

_URL = re.compile(r"(?P<scheme>[a-z][a-z0-9+.-]+)://(?:[^/?#]*@)?(?P<host>[^/?#]*)(?P<path>[^?#]*)", re.I)
_PACKAGES = {"http": "aiohttp", "https": "aiohttp", "s3": "s3fs"}
_LEGAL_IN_URL = "%/:=&?~#+!$,;'@()*[]"
_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.25, 15
_DEEPEST_FOLDER = 32
_PARALLEL_REQUESTS = 8


class RemoteFile(NamedTuple):
    url: str
    size: int
    stamp: str


class _RangeIgnoredError(Exception):
    """The server answers a request for some bytes with all of them."""


class _WrongLengthError(Exception):
    pass


def is_url(path: str) -> bool:
    return bool(_URL.match(path))


def public_url(url: str) -> str:
    """Without user, password, query and fragment. A path that is no URL stays as it is."""
    if not (match := _URL.match(url)):
        return url
    if _is_s3(url):  # a key is not escaped, and may hold a #
        return f"s3://{match['host']}{url[match.end('host') :].partition('?')[0]}"
    return f"{match['scheme'].lower()}://{match['host']}{quote(match['path'], _LEGAL_IN_URL)}"


def shown_url(url: str) -> str:
    return public_url(url) if _is_s3(url) else unquote(public_url(url))


def gdal_path(url: str) -> str:
    return f"/vsis3/{url.removeprefix('s3://')}" if _is_s3(url) else f"/vsicurl/{url}"


def require_support(url: str) -> None:
    if (package := _PACKAGES.get(url.partition(":")[0].lower())) is None:
        raise UsageError(f"{shown_url(url)} cannot be read: a URL starts with https://, http:// or s3://")
    if not (find_spec("fsspec") and find_spec(package)):
        raise UsageError(f"{shown_url(url)} needs the extra `remote`: pip install '.[remote]' in the project's folder")


def stat(url: str) -> RemoteFile | None:
    """None for a folder."""
    info = _request(url, lambda system, path: system.info(path))
    path = shown_url(url).partition("://")[2].partition("/")[2]
    # A web server sends whoever asks for a folder to its name with a slash.
    is_redirected = shown_url(info.get("url", "")).endswith(f"/{path.rpartition('/')[2]}/")
    if info["type"] == "directory" or not path or path.endswith("/") or is_redirected:
        return None
    return _described(url, info)


def list_folder(url: str) -> Iterator[RemoteFile | OSError]:
    """Everything under an S3 prefix, or linked from an index page and those below it."""
    if _is_s3(url):
        objects = _request(url, lambda system, path: system.find(path, detail=True))
        yield from (_described(f"s3://{key}", objects[key]) for key in sorted(objects) if not key.endswith("/"))
    else:
        base, mark, query = quote(url, _LEGAL_IN_URL).partition("?")
        yield from _list_pages(f"{base.rstrip('/')}/", mark + query)


def fetch(url: str, offset: int, length: int) -> bytes | None:
    """Exactly these bytes, or None if the server serves no ranges."""

    def get(system: Any, path: str) -> bytes | None:
        try:
            data: bytes = system.cat_file(path, start=offset, end=offset + length)
        except _RangeIgnoredError:
            return None
        if len(data) != length:
            raise _WrongLengthError
        return data

    return _request(url, get) if length else b""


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


def download(url: str, size: int | None) -> Path:
    """The whole file in one request, into the scratch folder."""
    target = current_scratch().new_path()

    def get(system: Any, path: str) -> None:
        with target.open("wb") as stream:
            _copy(system, path, stream.write)
        if size is not None and target.stat().st_size != size:
            raise _WrongLengthError

    _request(url, get)
    return target


def _copy(system: Any, path: str, write: Callable[[bytes], int]) -> int:
    limits, name = current_limits(), shown_url(path).rpartition("/")[2]

    class Sink(io.RawIOBase):
        total = 0

        def write(self, data: Any) -> int:
            self.total += len(data)
            limits.enforce("unpacked_bytes", self.total, name)
            return write(data)

    sink = Sink()
    system.get_file(path, sink)
    return sink.total


def _described(url: str, info: dict[str, Any]) -> RemoteFile:
    size = info["size"] if info["size"] is not None else _request(url, lambda system, path: _copy(system, path, len))
    # A file that nothing identifies must never count as unchanged.
    version = info.get("ETag") or info.get("Last-Modified") or uuid.uuid4().hex
    return RemoteFile(url, size, f"{size}:{version}")


def _list_pages(top: str, query: str) -> Iterator[RemoteFile | OSError]:
    def described(link: str) -> RemoteFile | OSError | None:
        try:
            return stat(link + query)
        except OSError as error:
            return error

    limits, count, folders = current_limits(), 0, [top]
    with ThreadPoolExecutor(_PARALLEL_REQUESTS) as pool:
        while folders:
            folder = folders.pop()
            if folder.count("/") - top.count("/") > _DEEPEST_FOLDER:
                raise OSError(errno.ELOOP, f"its folders go more than {_DEEPEST_FOLDER} deep", shown_url(top))
            links = _links(folder, query)
            limits.enforce("members", count := count + len(links), shown_url(top))
            files = [link for link in links if not link.endswith("/")]
            futures = [pool.submit(copy_context().run, described, link) for link in files]
            try:
                for link, future in zip(files, futures, strict=True):
                    if found := future.result():
                        yield found
                    else:
                        folders.append(f"{link}/")
            finally:
                for future in futures:
                    future.cancel()
            folders += [link for link in links if link.endswith("/")]


def _links(folder: str, query: str) -> list[str]:
    """Those to what is directly in the folder. fsspec's `ls` would lose the password, and follow links elsewhere."""
    from html import unescape

    page = bytearray()
    limits = current_limits()

    def keep(data: bytes) -> int:
        page.extend(data)
        limits.enforce("text_bytes", len(page), shown_url(folder))
        return len(data)

    def get(system: Any, path: str) -> None:
        page.clear()
        _copy(system, path, keep)

    _request(folder + query, get)
    public = public_url(folder)
    targets = re.findall(r"""<a\s[^>]*?href=(["'])(.*?)\1""", page.decode(errors="replace"), re.I)
    links = {public_url(urljoin(public, unescape(target))) for _, target in targets if "//[" not in target}
    children = (link.removeprefix(public) for link in links if link.startswith(public))
    return sorted(folder + child for child in children if child.strip("/") and "/" not in child[:-1])


def _is_s3(url: str) -> bool:
    return url[:3].lower() == "s3:"


def _request(url: str, action: Callable[[Any, str], T]) -> T:
    """Retries what may pass. Raises FileNotFoundError if the server says so, and else a plain OSError."""
    require_support(url)
    limits = current_limits()
    if _is_s3(url):
        unsigned = os.environ.get("AWS_NO_SIGN_REQUEST", "").upper() in ("YES", "TRUE", "ON", "1")
        settings = tuple(sorted(item for item in os.environ.items() if item[0].startswith("AWS_")))
        system, path = _s3(limits.timeout_seconds, unsigned, settings, os.getpid()), public_url(url)
    else:
        system, path = _http(limits.timeout_seconds, os.getpid()), quote(url, _LEGAL_IN_URL)
    attempt = 1
    while True:
        try:
            return action(system, path)
        except LimitError:
            raise
        except Exception as error:
            code, cause, may_pass = _diagnosis(error, limits.timeout_seconds)
        if not may_pass or attempt >= limits.attempts:
            raise OSError(code, cause + (f", in {attempt} attempts" if attempt > 1 else ""), shown_url(url))
        time.sleep(min(_FIRST_PAUSE_SECONDS * 2 ** (attempt - 1), _LONGEST_PAUSE_SECONDS))
        attempt += 1


def _diagnosis(error: BaseException, timeout: int) -> tuple[int, str, bool]:
    """An errno, the cause in our own words, and whether another attempt may succeed."""
    # fsspec calls any failure to get a file's size FileNotFoundError, and s3fs too wraps what happened.
    while type(error) in (FileNotFoundError, PermissionError, OSError) and error.__cause__:
        error = error.__cause__
    response = getattr(error, "response", None)
    metadata = response.get("ResponseMetadata", {}) if isinstance(response, dict) else {}
    status = getattr(error, "status", None) or metadata.get("HTTPStatusCode") or 0
    kind = type(error).__name__
    if status in (404, 410) or isinstance(error, FileNotFoundError):
        return errno.ENOENT, "the server has no such file", False
    if status >= 400:
        phrase = next((each.phrase for each in HTTPStatus if each == status), "")
        return errno.EIO, f"the server answered {status} {phrase}".strip(), status >= 500 or status in (408, 429)
    if "Credential" in kind or "Profile" in kind:
        return errno.EACCES, "no AWS credentials were found; for a public bucket set AWS_NO_SIGN_REQUEST=YES", False
    if "Timeout" in kind:
        return errno.EIO, f"the server was silent for {timeout} s (timeout_seconds under [limits])", True
    if "Certificate" in kind or "SSL" in kind:
        return errno.EIO, "the server's certificate is not trusted, or TLS failed", False
    if isinstance(error, _WrongLengthError):
        return errno.EIO, "the server sent another number of bytes than it had announced", True
    if type(error) is OSError and error.errno:
        return error.errno, os.strerror(error.errno), False
    return errno.EIO, f"the connection failed ({kind})", True


async def _check_response(response: Any) -> None:
    response.raise_for_status()
    if (wanted := response.request_info.headers.get("Range")) and not response.headers.get(
        "Content-Range", ""
    ).startswith(wanted.replace("=", " ").partition("-")[0] + "-"):
        response.close()
        raise _RangeIgnoredError


@cache
def _http(timeout: int, process: int) -> Any:
    import aiohttp
    from fsspec.implementations.http import HTTPFileSystem

    session = {
        "timeout": aiohttp.ClientTimeout(connect=timeout, sock_read=timeout),
        "raise_for_status": _check_response,
        "headers": {"Accept-Encoding": "identity"},
        "auto_decompress": False,  # some servers call a .tar.gz an encoding
        "requote_redirect_url": False,  # a signature covers the URL as it is spelt
        "trust_env": True,  # proxies and .netrc
    }
    return HTTPFileSystem(client_kwargs=session, encoded=True, skip_instance_cache=True)


@cache
def _s3(timeout: int, unsigned: bool, settings: tuple[tuple[str, str], ...], process: int) -> Any:
    """One client for each process and each state of the environment, which botocore reads only once."""
    from s3fs import S3FileSystem

    config = {"connect_timeout": timeout, "read_timeout": timeout, "retries": {"total_max_attempts": 1}}
    anonymous = {"anon": True} if unsigned else {}
    system = S3FileSystem(config_kwargs=config, use_listings_cache=False, skip_instance_cache=True, **anonymous)
    system.retries = 1
    return system
