"""The objects under one prefix of an S3 bucket, by their keys below it."""

import hashlib
import mimetypes
import re
import uuid
from collections.abc import Callable
from contextlib import suppress
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar

from jaxa_stac.catalog import layout
from jaxa_stac.delivery import remote
from jaxa_stac.delivery.remote import s3
from jaxa_stac.delivery.remote.s3 import S3Error
from jaxa_stac.errors import UsageError
from jaxa_stac.language.phrases import phrase

T = TypeVar("T")
Author = Literal["build", "upload", "publisher"]
"""Of an object: a command that writes in the bucket, or `upload` for a file of the catalog or of the publisher."""

ABSENT = ""
"""In place of an ETag: there must be no such object."""
_DIGEST = "jaxa-stac-md5"
_WRITE = "jaxa-stac-write"
"""Marks an object as one of the catalog's own. Its value names the author, and is another for every write."""
_PART_BYTES = 64 << 20
_ALWAYS_ASK, _AN_HOUR = "no-cache", "max-age=3600"
"""A cache may keep an asset for a while, but must ask again for any file that holds links."""


class Found(NamedTuple):
    data: bytes
    etag: str
    write: str
    age_seconds: float
    """By the store's own clock."""


class Listed(NamedTuple):
    size: int
    etag: str


class ConditionError(OSError):
    """The object was not as the writer had last seen it."""


class Bucket:
    def __init__(self, url: str) -> None:
        if not re.fullmatch(r"s3://[\w.-]+(/[^/?]+)*/?", url):
            raise UsageError(phrase("a catalog's place in a bucket is a folder, such as s3://bucket/stac"))
        remote.require_support(url)
        self.url = url.removesuffix("/")
        self.takes_conditions = True

    def get(self, key: str) -> Found | None:
        def get(url: str) -> Found | None:
            try:
                answer = s3.call(url, "get_object")
            except S3Error as error:
                # To whoever may list only a prefix, S3 does not say that a key is missing.
                if error.code == "NoSuchKey" or (error.code == "AccessDenied" and self._lacks(url)):
                    return None
                raise
            date = answer["ResponseMetadata"]["HTTPHeaders"].get("date", "").split(" GMT")[0]
            age = (parsedate_to_datetime(f"{date} GMT") - answer["LastModified"]).total_seconds() if date else 0
            return Found(s3.content(answer), answer["ETag"], answer["Metadata"].get(_WRITE, ""), age)

        return self._request(key, get)

    def list(self, prefix: str = "", *, is_shallow: bool = False) -> dict[str, Listed]:
        """By what follows the prefix. If `is_shallow`, a folder stands for all that is in it."""

        def listing(url: str) -> dict[str, Listed]:
            start = len(s3.split(url)[1])
            found: dict[str, Listed] = {}
            for page in s3.pages(url, **({"Delimiter": "/"} if is_shallow else {})):
                found |= {each["Prefix"][start:-1]: Listed(0, "") for each in page.get("CommonPrefixes", ())}
                objects = (each for each in page.get("Contents", ()) if not each["Key"].endswith("/"))
                found |= {each["Key"][start:]: Listed(each["Size"], each["ETag"]) for each in objects}
            return found

        return self._request(prefix, listing)

    def has(self, key: str, listed: Listed | None, size: int, md5: Callable[[], str]) -> bool:
        """The ETag of an object that was sent in parts, or is encrypted, is no MD5. So `put` stores that beside it."""
        if not listed or listed.size != size:
            return False
        return (own := md5()) == listed.etag.strip('"') or own == self._metadata(key).get(_DIGEST)

    def is_own(self, key: str) -> bool:
        """Whether it was written as one of the catalog's own files, and nothing has written over it."""
        return _WRITE in self._metadata(key)

    def was_built_here(self, key: str) -> bool:
        """Whether its last write was no upload, so that no folder need have a copy of it."""
        return self._metadata(key).get(_WRITE, "").startswith("build-")

    def put(
        self, key: str, data: bytes, *, over: str | None = None, media_type: str = "", author: Author = "build"
    ) -> Found:
        """Raises ConditionError unless the object has the ETag `over`, if that is given."""
        details = _details(key, hashlib.md5(data, usedforsecurity=False).hexdigest(), media_type, author)
        write = details["Metadata"].get(_WRITE, "")
        if over is not None and self.takes_conditions:
            details |= {"IfMatch": over} if over else {"IfNoneMatch": "*"}

        def put(url: str) -> str | None:
            try:
                return str(s3.call(url, "put_object", Body=data, **details)["ETag"])
            except S3Error as error:
                if over is None or (error.status not in (409, 412, 501) and error.code != "NoSuchKey"):
                    raise
                self.takes_conditions &= error.status != 501
                return None

        if etag := self._request(key, put):
            return Found(data, etag, write, 0)
        if not self.takes_conditions:
            return self.put(key, data, media_type=media_type, author=author)
        # An attempt whose answer was lost may have succeeded.
        if (found := self.get(key)) and (found.write, found.data) == (write, data):
            return found
        cause = phrase("another writer changed it meanwhile, and nothing was lost; run the command again")
        raise ConditionError(f"{self.url}/{key}: {cause}")

    def send(
        self,
        key: str,
        path: Path,
        md5: str = "",
        *,
        over: str | None = None,
        media_type: str = "",
        author: Author = "build",
    ) -> None:
        """As `put`, for a file of any size. One that is large enough to go in parts is sent without a condition."""
        if path.stat().st_size < _PART_BYTES:
            self.put(key, path.read_bytes(), over=over, media_type=media_type, author=author)
            return
        from boto3.s3.transfer import TransferConfig

        parts = TransferConfig(_PART_BYTES, 2, _PART_BYTES // 4, preferred_transfer_client="classic")
        details = {"ExtraArgs": _details(key, md5 or md5_of(path), media_type, author), "Config": parts}
        self._request(
            key, lambda url: s3.attempt(lambda: s3.client().upload_file(str(path), *s3.split(url), **details))
        )

    def copy(self, source: str, key: str) -> None:
        origin = dict(zip(("Bucket", "Key"), s3.split(f"{self.url}/{source}"), strict=True))
        self._request(key, lambda url: s3.call(url, "copy_object", CopySource=origin))

    def delete(self, key: str) -> None:
        with suppress(FileNotFoundError):  # as some stores answer, where S3 says that it is done
            self._request(key, lambda url: s3.call(url, "delete_object"))

    def discard(self, key: str, etag: str | None) -> None:
        """Delete the lock or the journal. Without leave to delete it is emptied, which means the same."""
        if not self.delete_if_allowed(key):
            self.put(key, b"", over=etag)

    def delete_if_allowed(self, key: str) -> bool:
        def delete(url: str) -> bool:
            try:
                s3.call(url, "delete_object")
            except S3Error as error:
                if error.status not in (403, 404):
                    raise
                return error.status == 404
            return True

        return self._request(key, delete)

    def _metadata(self, key: str) -> dict[str, str]:
        return dict(self._request(key, lambda url: s3.call(url, "head_object"))["Metadata"])

    def _lacks(self, url: str) -> bool:
        first = next(s3.pages(url, MaxKeys=1)).get("Contents", ())
        return s3.split(url)[1] not in (each["Key"] for each in first)

    def _request(self, key: str, action: Callable[[str], T]) -> T:
        def request(url: str) -> T:
            try:
                return action(url)
            except S3Error as error:
                if error.code == "NoSuchBucket":
                    raise UsageError(phrase("the bucket of {url} does not exist", url=self.url)) from None
                raise

        return remote.request(f"{self.url}/{key}", request)


def md5_of(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, lambda: hashlib.md5(usedforsecurity=False)).hexdigest()


def _details(key: str, md5: str, media_type: str, author: Author) -> dict[str, Any]:
    is_own = author != "publisher"
    *folders, name = key.split("/")
    if folders[:1] == [layout.SCHEMAS] and name == "schema.json":
        media_type = "application/schema+json"
    elif name in map(layout.item_file, folders[-2:]) and is_own:
        media_type = "application/geo+json"
    guess, packing = mimetypes.guess_type(f"/{key}")
    is_fit = media_type.isascii() and media_type.isprintable()
    return {
        "ContentType": (is_fit and media_type)
        or ("application/gzip" if packing == "gzip" else guess)
        or "application/octet-stream",
        "CacheControl": _ALWAYS_ASK if name.endswith(".json") or not is_own or key.startswith(".") else _AN_HOUR,
        "Metadata": {_DIGEST: md5, **({_WRITE: f"{author}-{uuid.uuid4().hex}"} if is_own else {})},
    }
