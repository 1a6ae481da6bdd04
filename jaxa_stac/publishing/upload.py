import hashlib
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.write.opening import locked
from jaxa_stac.delivery.walk import PathLike
from jaxa_stac.errors import UsageError
from jaxa_stac.publishing.bucket import Bucket
from jaxa_stac.publishing.cache import BuildCache
from jaxa_stac.publishing.manifest import Manifest
from jaxa_stac.publishing.remove import catalog_folder, collection_text
from jaxa_stac.workers.execution import Progress

_PARALLEL_REQUESTS = 8
_BATCH = 1000
_NOTED_BYTES = 1 << 18
"""From this size, a file's MD5 is kept in the cache."""


@dataclass(frozen=True, kw_only=True)
class UploadResult:
    """What `upload` did, or with `dry_run` would do. Files are named by their paths in the catalog."""

    sent: tuple[str, ...]
    sent_bytes: int
    unchanged: int
    """How many files the bucket had already."""
    stale: tuple[str, ...]
    """The objects in the Collections' folders that the catalog no longer has. With `delete`, they were deleted."""


def upload(
    catalog: PathLike,
    destination: str,
    *,
    delete: bool = False,
    dry_run: bool = False,
    progress: Progress | None = None,
) -> UploadResult:
    """Send what has changed in a catalog to an S3 bucket. No file is sent before those that it leads to.

    Args:
        catalog: The folder that `build` wrote, or its `catalog.json`.
        destination: Such as `s3://bucket/stac`. Credentials and the endpoint are found as the AWS tools find them.
        delete: Afterwards, delete the objects in the Collections' folders that the catalog no longer has.
        dry_run: Change nothing.
        progress: Called with the number of files done and their total.

    Raises:
        UsageError: For a bad argument, or a catalog that would not work elsewhere. Then nothing is sent.
        OSError: If the bucket cannot be reached or written, or a build is writing the catalog. It can be run again.
    """
    bucket, folder = Bucket(destination), catalog_folder(catalog)
    # No build can be at work in a folder that is read-only.
    with locked(folder) if os.access(folder, os.W_OK) else nullcontext(), closing(BuildCache(folder)) as cache:
        manifest = Manifest(folder, bucket.url)
        bucket.list()
        if layout.CATALOG in bucket.objects and layout.FORMAT_FIELD.encode() not in bucket.read(layout.CATALOG):
            raise UsageError(f"{bucket.url} holds a catalog that jaxa-stac did not write. Choose another prefix")

        stale = _stale(bucket, manifest)
        with ThreadPoolExecutor(_PARALLEL_REQUESTS) as pool:
            try:
                sent = _send(manifest, bucket, cache, pool, progress or (lambda *_: None), dry_run=dry_run)
                for batch in _batches(_deletion_stages(stale) if delete and not dry_run else ()):
                    list(pool.map(bucket.delete, batch))
            finally:
                pool.shutdown(cancel_futures=True)
    unchanged = len(manifest) - len(sent)
    return UploadResult(sent=tuple(sent), sent_bytes=sum(sent.values()), unchanged=unchanged, stale=tuple(stale))


def _send(
    manifest: Manifest,
    bucket: Bucket,
    cache: BuildCache,
    pool: ThreadPoolExecutor,
    progress: Progress,
    *,
    dry_run: bool,
) -> dict[str, int]:
    """Returns the size of each file that the bucket lacked."""

    def send(key: str, note: Any) -> tuple[int, Any, bool]:
        status = (path := manifest.folder / key).stat()
        stamp = [status.st_size, status.st_mtime_ns, status.st_ctime_ns]
        md5 = note[1] if note and note[0] == stamp else _md5(path)
        is_new = not bucket.has(key, status.st_size, md5)
        if is_new and not dry_run:
            bucket.put(key, path, md5, manifest.media_type(key))
        return status.st_size, [stamp, md5], is_new

    sent = {}
    progress(done := 0, len(manifest))
    for batch in _batches(manifest.stages()):
        notes = {key: cache.get(f"md5 {key}") for key in batch}
        for key, (size, note, is_new) in zip(batch, pool.map(send, batch, notes.values()), strict=True):
            if size >= _NOTED_BYTES and note != notes[key]:
                cache.save({f"md5 {key}": note})
            if is_new:
                sent[key] = size
            progress(done := done + 1, len(manifest))
    return sent


def _stale(bucket: Bucket, manifest: Manifest) -> list[str]:
    """The prefix may hold more than the catalog, so only the folders of Collections count."""
    tops = {key.partition("/")[0] for key in bucket.objects if "/" in key}
    folders = tuple(f"{top}/" for top in tops if collection_text(top) or f"{top}/{layout.COLLECTION}" in manifest)
    return sorted(
        key for key in bucket.objects if key.startswith(folders) and key not in manifest and key not in manifest.linked
    )


def _deletion_stages(keys: Sequence[str]) -> list[list[str]]:
    """From the top down, and an Item before its files, for whoever has the URL of one."""
    stages = defaultdict(list)
    for key in keys:
        folder, name = key.split("/")[-2:]
        stages[key.count("/"), name not in (layout.COLLECTION, layout.CATALOG, layout.item_file(folder))].append(key)
    return [stages[turn] for turn in sorted(stages)]


def _batches(stages: Iterable[list[str]]) -> Iterator[list[str]]:
    """The files of one batch may go in any order."""
    return (keys[start : start + _BATCH] for keys in stages for start in range(0, len(keys), _BATCH))


def _md5(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, lambda: hashlib.md5(usedforsecurity=False)).hexdigest()
