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

_PACKAGES = {"http": "aiohttp", "https": "aiohttp", "s3": "s3fs"}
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


class _Failure(NamedTuple):
    cause: str
    may_pass: bool = False
    code: int = errno.EIO
    retry_after: int = 0


def require_support(url: str) -> None:
    if (package := _PACKAGES.get(url.partition(":")[0].lower())) is None:
        raise UsageError(
            phrase("{url} cannot be read: a URL starts with https://, http:// or s3://", url=shown_url(url))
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
        except LimitError:
            raise
        except Exception as error:
            cause, may_pass, code, retry_after = _diagnosis(error, limits.timeout_seconds)
        if not may_pass or attempt >= limits.attempts:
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


def _diagnosis(error: BaseException, timeout: int) -> _Failure:
    # s3fs wraps what happened.
    while type(error) in (FileNotFoundError, PermissionError, OSError) and error.__cause__:
        error = error.__cause__
    response = getattr(error, "response", None)
    metadata = response.get("ResponseMetadata", {}) if isinstance(response, dict) else {}
    status = getattr(error, "status", None) or metadata.get("HTTPStatusCode") or 0
    kind = type(error).__name__
    if status in (404, 410) or isinstance(error, FileNotFoundError):
        return _Failure(phrase("the server has no such file"), code=errno.ENOENT)
    if status >= 400:
        answer = next((f"{status} {each.phrase}" for each in HTTPStatus if each == status), status)
        wait = _retry_after(getattr(error, "headers", None) or metadata.get("HTTPHeaders", {}))
        may_pass = status >= 500 or status in (408, 429)
        return _Failure(phrase("the server answered {answer}", answer=answer), may_pass, retry_after=wait)
    if "Credential" in kind or "Profile" in kind:
        cause = phrase("no AWS credentials were found; for a public bucket set AWS_NO_SIGN_REQUEST=YES")
        return _Failure(cause, code=errno.EACCES)
    if "Timeout" in kind:
        return _Failure(
            phrase("the server was silent for {timeout} s (timeout_seconds under [limits])", timeout=timeout),
            may_pass=True,
        )
    if "Certificate" in kind or "SSL" in kind:
        return _Failure(phrase("the server's certificate is not trusted, or TLS failed"))
    if isinstance(error, WrongLengthError):
        return _Failure(phrase("the server sent another number of bytes than it had announced"), may_pass=True)
    if isinstance(error, UnusableAnswerError):
        return _Failure(words_of(error))
    if type(error) is OSError and error.errno:
        return _Failure(foreign(os.strerror(error.errno)), code=error.errno)
    return _Failure(phrase("the connection failed ({kind})", kind=kind), may_pass=True)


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
