"""The objects under one prefix of an S3 bucket, by their keys below it."""

import re
from pathlib import Path
from typing import Any

from jaxa_stac.delivery import remote
from jaxa_stac.delivery.remote.s3 import client_for
from jaxa_stac.errors import UsageError

_DIGEST = "jaxa-stac-md5"
_PART_BYTES = 16 << 20


class Bucket:
    def __init__(self, url: str) -> None:
        if not re.fullmatch(r"s3://[\w.-]+(/[^/?]+)*/?", url):
            raise UsageError("the destination is a folder in a bucket, such as s3://bucket/stac")
        remote.require_support(url)
        self.url = url.removesuffix("/")
        self.objects: dict[str, tuple[int, str]] = {}
        """The size and ETag of each, when `list` was called."""

    def list(self) -> None:
        try:
            found = remote.request(self.url, lambda url: client_for(url).find(url, detail=True))
        except FileNotFoundError:
            raise UsageError(f"the bucket of {self.url} does not exist") from None
        prefix = f"{self.url.removeprefix('s3://')}/"
        self.objects = {
            name.removeprefix(prefix): (info["size"], info.get("ETag", "").strip('"'))
            for name, info in found.items()
            if name.startswith(prefix) and not name.endswith("/")
        }

    def read(self, key: str) -> bytes:
        return remote.read(f"{self.url}/{key}").data

    def has(self, key: str, size: int, md5: str) -> bool:
        """The ETag of an object that was sent in parts, or is encrypted, is no MD5. So `put` stores that beside it."""
        stored_size, etag = self.objects.get(key, (None, ""))
        return stored_size == size and md5 == (etag if etag == md5 else self._call("metadata", key).get(_DIGEST))

    def put(self, key: str, path: Path, md5: str, media_type: str) -> None:
        details = {"ContentType": media_type, "Metadata": {_DIGEST: md5}}
        self._call("put_file", key, str(path), chunksize=_PART_BYTES, max_concurrency=2, **details)

    def delete(self, key: str) -> None:
        self._call("rm_file", key)

    def _call(self, method: str, key: str, *before: str, **options: Any) -> Any:
        def call(url: str) -> Any:
            return getattr(client_for(url), method)(*before, url, **options)

        return remote.request(f"{self.url}/{key}", call)
