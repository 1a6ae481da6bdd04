"""Requests to S3. botocore finds the credentials and repeats what may pass, and this puts its errors in our words."""

import errno
import os
import re
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import cache
from typing import Any, TypeVar
from urllib.parse import urlsplit

from jaxa_stac.delivery.remote.attempts import Page, RemoteFile, UnusableAnswerError, answered, failure_to_connect
from jaxa_stac.delivery.remote.urls import shown_url, version_of
from jaxa_stac.delivery.scratch import current_limits
from jaxa_stac.language.phrases import phrase

T = TypeVar("T")

PARALLEL_REQUESTS = 8
_ATTEMPTS = 10
"""botocore's pauses between so many add up to about a minute, which outlasts a spell of SlowDown."""
_RENEW = phrase("the temporary credentials have expired, so renew them")
_KEYS = phrase("check the access key and its secret, and AWS_ENDPOINT_URL")
_REGION = phrase("the bucket is in another region, so set AWS_DEFAULT_REGION")
_ADVICE = {
    "AccessDenied": phrase("these credentials may not do that; docs/guides/hourly.md has a policy that is enough"),
    **dict.fromkeys(("ExpiredToken", "TokenRefreshRequired"), _RENEW),
    **dict.fromkeys(("InvalidAccessKeyId", "SignatureDoesNotMatch", "InvalidToken"), _KEYS),
    **dict.fromkeys(
        ("PermanentRedirect", "AuthorizationHeaderMalformed", "IllegalLocationConstraintException"), _REGION
    ),
    "NoSuchBucket": phrase("check the bucket's name, and AWS_ENDPOINT_URL"),
    "RequestTimeTooSkewed": phrase("set this machine's clock"),
    "SlowDown": phrase("try again later, or raise AWS_MAX_ATTEMPTS"),
}


class S3Error(UnusableAnswerError):
    """botocore has given up. `code` is S3's own, if it answered."""

    def __init__(self, cause: str, number: int = errno.EIO, code: str = "", status: int = 0) -> None:
        super().__init__(cause, number)
        self.code, self.status = code, status


def stat(url: str) -> RemoteFile | None:
    """Asks for the first byte, since the answer to a HEAD does not say what is wrong."""
    if not shown_url(url).endswith("/") and shown_url(url).count("/") > 2:
        try:
            answer = call(url, "get_object", Range="bytes=0-0")
        except S3Error as error:
            if error.code == "InvalidRange":
                return RemoteFile.of(url, 0, "empty")
            # A prefix has no versions. A policy for the objects under one may deny the key that is its name.
            if version_of(url) or error.status not in (403, 404) or (error.status == 403 and not _may_be_folder(url)):
                raise
        else:
            with closing(answer["Body"]) as body:
                body.read(1)  # so that the connection can be used again
            size = answer.get("ContentRange", "").rpartition("/")[2] or answer["ContentLength"]
            return RemoteFile.of(url, int(size), answer.get("ETag"))
    if shown_url(url).rstrip("/").count("/") > 2 and not _has_objects(url):
        raise FileNotFoundError
    return None


def list_prefix(url: str) -> list[RemoteFile]:
    bucket, _ = split(url)
    objects = (each for page in pages(f"{shown_url(url).rstrip('/')}/") for each in page.get("Contents", ()))
    found = (RemoteFile.of(f"s3://{bucket}/{each['Key']}", each["Size"], each.get("ETag")) for each in objects)
    return sorted(each for each in found if not each.url.endswith("/"))


def fetch(url: str, size: int, offset: int, length: int) -> bytes:
    return content(call(url, "get_object", Range=f"bytes={offset}-{offset + length - 1}"))


def read(url: str) -> Page:
    answer = call(url, "get_object")
    with closing(answer["Body"]):
        current_limits().enforce("text_bytes", answer["ContentLength"], shown_url(url))
        return Page(content(answer), url, {})


def content(answer: dict[str, Any]) -> bytes:
    with closing(answer["Body"]) as body:
        data: bytes = body.read()
    return data


def pages(prefix: str, **parameters: Any) -> Iterator[dict[str, Any]]:
    """The listing of the keys that begin like this URL."""
    bucket, key = split(prefix)
    paginator = client().get_paginator("list_objects_v2")
    answers = iter(paginator.paginate(Bucket=bucket, Prefix=key, **parameters))
    while page := attempt(lambda: next(answers, None)):
        yield page


def call(url: str, operation: str, **parameters: Any) -> dict[str, Any]:
    """One of the client's methods, on the object at this URL."""
    bucket, key = split(url)
    parameters |= {"VersionId": version} if (version := version_of(url)) else {}
    answer: dict[str, Any] = attempt(lambda: getattr(client(), operation)(Bucket=bucket, Key=key, **parameters))
    return answer


def attempt(action: Callable[[], T]) -> T:
    """Raises S3Error for whatever botocore raises. Its own words may quote a secret."""
    from boto3.exceptions import S3UploadFailedError
    from botocore.exceptions import BotoCoreError, ClientError

    try:
        return action()
    except (ClientError, S3UploadFailedError) as error:
        raise _refusal(
            getattr(error if isinstance(error, ClientError) else error.__context__, "response", {})
        ) from None
    except BotoCoreError as error:
        if re.search("Credential|Profile|Token|SSO", type(error).__name__):
            cause = phrase("no AWS credentials were found; for a public bucket set AWS_NO_SIGN_REQUEST=YES")
            raise S3Error(cause, errno.EACCES) from None
        if re.search("Config|Region|Retry|ParamValidation", kind := type(error).__name__):
            raise S3Error(phrase("the bucket's name or an AWS setting is not valid ({kind})", kind=kind)) from None
        raise S3Error(failure_to_connect(error)) from None


def split(url: str) -> tuple[str, str]:
    bucket, _, key = shown_url(url).removeprefix("s3://").partition("/")
    return bucket, key


def client() -> Any:
    settings = tuple(sorted(item for item in os.environ.items() if item[0].startswith("AWS_")))
    limits = current_limits()
    return attempt(lambda: _client(limits.timeout_seconds, limits.attempts, settings, os.getpid()))


@cache
def _client(timeout: int, attempts: int | None, settings: tuple[tuple[str, str], ...], process: int) -> Any:
    """One for each process and each state of the environment, which botocore reads only once."""
    import boto3
    import botocore.session
    from botocore.config import Config

    core, environment = botocore.session.get_session(), dict(settings)
    profile, session = core.get_scoped_config(), boto3.Session(botocore_session=core)

    def is_set(name: str) -> bool:
        return f"AWS_{name.upper()}" in environment or name in profile

    retries: dict[str, Any] = {} if is_set("retry_mode") else {"mode": "standard"}
    retries |= {} if is_set("max_attempts") else {"total_max_attempts": attempts or _ATTEMPTS}
    options: dict[str, Any] = {
        "connect_timeout": timeout,
        "read_timeout": timeout,
        "max_pool_connections": 2 * PARALLEL_REQUESTS,
    }
    if environment.get("AWS_NO_SIGN_REQUEST", "").upper() in ("YES", "TRUE", "ON", "1"):
        options["signature_version"] = botocore.UNSIGNED
    endpoint = session.client("s3", config=Config(signature_version=botocore.UNSIGNED)).meta.endpoint_url
    # Google's store and some others refuse the checksums that botocore adds to every upload.
    if not re.search(r"\.amazonaws\.com(\.cn)?$", urlsplit(endpoint).hostname or ""):
        checksums = ("request_checksum_calculation", "response_checksum_validation")
        options |= {name: "when_required" for name in checksums if not is_set(name)}
    made = session.client("s3", config=Config(retries=retries, **options))
    made.meta.events.register("before-call.s3.HeadBucket", _never_redirect)
    return made


def _never_redirect(context: dict[str, Any], **_: Any) -> None:
    """botocore asks this for a bucket's region, and if the answer names none it would ask again without end."""
    context.setdefault("s3_redirect", {})["redirected"] = True


def _has_objects(url: str) -> bool:
    return bool(next(pages(f"{shown_url(url).rstrip('/')}/", MaxKeys=1)).get("Contents"))


def _may_be_folder(url: str) -> bool:
    try:
        return _has_objects(url)
    except S3Error:
        return False


def _refusal(response: dict[str, Any]) -> S3Error:
    metadata = response.get("ResponseMetadata", {})
    status, code = metadata.get("HTTPStatusCode", 0), str(response.get("Error", {}).get("Code", ""))
    code = code if re.fullmatch(r"[A-Za-z][\w.]{0,60}", code) else ""
    cause = phrase("S3 answered {code}", code=code) if code else answered(status)
    if retries := metadata.get("RetryAttempts"):
        cause = phrase("{cause}, in {attempt} attempts", cause=cause, attempt=retries + 1)
    if advice := _ADVICE.get(code) or (_REGION if status == 301 else None):
        cause = phrase("{cause}: {advice}", cause=cause, advice=advice)
    return S3Error(cause, errno.ENOENT if status == 404 else errno.EIO, code, status)
