"""Makes a request, repeats it if its failure may pass, and else says in our own words what went wrong."""

import errno
import math
import os
import time
import uuid
from collections.abc import Callable, Mapping
from email.utils import mktime_tz, parsedate_tz
from http import HTTPStatus
from importlib.util import find_spec
from time import sleep
from typing import NamedTuple, Self, TypeVar

from jaxa_stac.delivery.remote.urls import shown_url
from jaxa_stac.delivery.scratch import current_limits
from jaxa_stac.errors import LimitError, UsageError
from jaxa_stac.language.foreign import foreign
from jaxa_stac.language.phrases import phrase, words_of

T = TypeVar("T")

DEEPEST_FOLDER = 32
_PACKAGES = {"http": "aiohttp", "https": "aiohttp", "s3": "boto3", "ftp": "fsspec", "sftp": "paramiko"}
_ATTEMPTS = 3
_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.25, 15


class RemoteFile(NamedTuple):
    url: str
    size: int
    stamp: str

    @classmethod
    def of(cls, url: str, size: int, version: str | None) -> Self:
        # A file that nothing identifies must never count as unchanged.
        return cls(url, size, f"{size}:{version or uuid.uuid4().hex}")


class Page(NamedTuple):
    """The whole of a small file."""

    data: bytes
    url: str
    """After redirects."""
    headers: Mapping[str, str]
    """By their names in lower case. S3 gives none."""


class WrongLengthError(Exception):
    """A body is longer or shorter than it should be."""


class UnusableAnswerError(Exception):
    """Asking again would not help. The message is our own, and holds no secret."""

    def __init__(self, cause: str, number: int = errno.EIO) -> None:
        super().__init__(cause)
        self.number = number


class _Failure(NamedTuple):
    cause: str
    may_pass: bool = False
    code: int = errno.EIO
    retry_after: int = 0


def require_support(url: str) -> None:
    if (package := _PACKAGES.get(url.partition(":")[0].lower())) is None:
        raise UsageError(
            phrase(
                "{url} cannot be read: a URL starts with https://, http://, s3://, ftp:// or sftp://",
                url=shown_url(url),
            )
        )
    if not (find_spec("fsspec") and find_spec(package)):
        raise UsageError(
            phrase(
                "{url} needs the extra `remote`: pip install '.[remote]' in the project's folder", url=shown_url(url)
            )
        )


def request(url: str, action: Callable[[str], T]) -> T:
    """Raises FileNotFoundError if the server says so, and else a plain OSError."""
    require_support(url)
    limits, attempt = current_limits(), 1
    while True:
        try:
            return action(url)
        except (LimitError, UsageError):
            raise
        except Exception as error:
            cause, may_pass, code, retry_after = _diagnosis(error)
        if not may_pass or attempt >= (limits.attempts or _ATTEMPTS):
            raise OSError(
                code,
                phrase("{cause}, in {attempt} attempts", cause=cause, attempt=attempt) if attempt > 1 else cause,
                shown_url(url),
            )
        if retry_after > limits.retry_after_seconds:
            cause = phrase(
                "the server asks us to wait {retry_after:,} s, which is past retry_after_seconds under [limits]",
                retry_after=retry_after,
            )
            raise OSError(code, cause, shown_url(url))
        sleep(max(retry_after, min(_FIRST_PAUSE_SECONDS * 2 ** (attempt - 1), _LONGEST_PAUSE_SECONDS)))
        attempt += 1


def too_deep(url: str) -> OSError:
    cause = phrase("its folders go more than {deepest_folder} deep", deepest_folder=DEEPEST_FOLDER)
    return OSError(errno.ELOOP, cause, shown_url(url))


def answered(status: int) -> str:
    answer = next((f"{status} {each.phrase}" for each in HTTPStatus if each == status), status)
    return phrase("the server answered {answer}", answer=answer)


def failure_to_connect(error: BaseException) -> str:
    if "Timeout" in (kind := type(error).__name__):
        timeout = current_limits().timeout_seconds
        return phrase("the server was silent for {timeout} s (timeout_seconds under [limits])", timeout=timeout)
    if _is_about_tls(error):
        return phrase("the server's certificate is not trusted, or TLS failed")
    return phrase("the connection failed ({kind})", kind=kind)


def _is_about_tls(error: BaseException) -> bool:
    return any(word in type(error).__name__ for word in ("Certificate", "SSL"))


def _diagnosis(error: BaseException) -> _Failure:
    status = getattr(error, "status", None) or 0
    if isinstance(error, UnusableAnswerError):
        return _Failure(words_of(error), code=error.number)
    if status in (404, 410) or isinstance(error, FileNotFoundError):
        return _Failure(phrase("the server has no such file"), code=errno.ENOENT)
    if status >= 400:
        wait = _retry_after(getattr(error, "headers", None) or {})
        return _Failure(answered(status), status >= 500 or status in (408, 429), retry_after=wait)
    if isinstance(error, WrongLengthError):
        return _Failure(phrase("the server sent another number of bytes than it had announced"), may_pass=True)
    if type(error) in (OSError, PermissionError) and isinstance(error, OSError) and error.errno:
        return _Failure(foreign(os.strerror(error.errno)), code=error.errno)
    return _Failure(failure_to_connect(error), may_pass=not _is_about_tls(error))


def _retry_after(headers: Mapping[str, str]) -> int:
    """In seconds. The header may give a date instead, which is by the server's clock."""
    value = headers.get("retry-after", "").strip()
    try:
        if not (until := parsedate_tz(value)):
            return int(value)
        now = parsedate_tz(headers.get("date", ""))
        return math.ceil(mktime_tz(until) - (mktime_tz(now) if now else time.time()))
    except (ValueError, OverflowError):
        return 0
