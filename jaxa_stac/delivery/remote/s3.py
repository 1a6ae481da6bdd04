"""One attempt at each request to S3, through s3fs."""

import os
from functools import cache
from typing import Any

from jaxa_stac.delivery.remote.attempts import Page, RemoteFile
from jaxa_stac.delivery.remote.urls import shown_url, version_of
from jaxa_stac.delivery.scratch import current_limits


def stat(url: str) -> RemoteFile | None:
    info = client_for(url).info(shown_url(url), version_id=version_of(url))
    if info["type"] != "directory" and not shown_url(url).endswith("/"):
        return RemoteFile.of(url, info["size"], info.get("ETag"))
    if version_of(url):  # a prefix has no versions, and listing it would give the latest
        raise FileNotFoundError
    return None


def list_prefix(url: str) -> list[RemoteFile]:
    objects = sorted(client_for(url).find(shown_url(url), detail=True).items())
    return [RemoteFile.of(f"s3://{key}", info["size"], info.get("ETag")) for key, info in objects if key[-1] != "/"]


def fetch(url: str, offset: int, length: int) -> bytes:
    data: bytes = client_for(url).cat_file(
        shown_url(url), version_id=version_of(url), start=offset, end=offset + length
    )
    return data


def read(url: str) -> Page:
    if not (found := stat(url)):
        raise FileNotFoundError
    current_limits().enforce("text_bytes", found.size, shown_url(url))
    return Page(fetch(url, 0, found.size) if found.size else b"", url, {})


def client_for(url: str) -> Any:
    settings = tuple(sorted(item for item in os.environ.items() if item[0].startswith("AWS_")))
    return _client(current_limits().timeout_seconds, settings, os.getpid(), versions=bool(version_of(url)))


@cache
def _client(timeout: int, settings: tuple[tuple[str, str], ...], process: int, *, versions: bool) -> Any:
    """One for each process and each state of the environment, which botocore reads only once.

    With `versions`, a listing would need a permission that most readers lack.
    """
    from s3fs import S3FileSystem

    unsigned = dict(settings).get("AWS_NO_SIGN_REQUEST", "").upper() in ("YES", "TRUE", "ON", "1")
    system = S3FileSystem(
        config_kwargs={"connect_timeout": timeout, "read_timeout": timeout, "retries": {"total_max_attempts": 1}},
        version_aware=versions,
        use_listings_cache=False,
        skip_instance_cache=True,
        **({"anon": True} if unsigned else {}),
    )
    system.retries = 1
    return system
