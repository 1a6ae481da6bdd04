import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, nullcontext
from dataclasses import dataclass
from functools import partial
from typing import Any

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.layout import Address
from jaxa_stac.catalog.write.bucket import ABSENT, Author, Bucket, Listed, md5_of
from jaxa_stac.catalog.write.bucket_store import BucketStore
from jaxa_stac.catalog.write.folder_store import FolderStore
from jaxa_stac.catalog.write.journal import Change, Journal
from jaxa_stac.catalog.write.opening import existing_root, opened
from jaxa_stac.catalog.write.removals import Removals
from jaxa_stac.catalog.write.writer import finish_writing
from jaxa_stac.delivery.walk import PathLike
from jaxa_stac.errors import UsageError
from jaxa_stac.publishing.advice import prefix_notes
from jaxa_stac.publishing.cache import BuildCache
from jaxa_stac.publishing.fates import some_of
from jaxa_stac.publishing.item_updates import item_updates, send_updates
from jaxa_stac.publishing.leftovers import losses, stale_files
from jaxa_stac.publishing.manifest import Manifest
from jaxa_stac.publishing.remove import collection_text, own_catalog
from jaxa_stac.workers.execution import Progress

_BATCH = 200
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
    """The files that the bucket's catalog had and this one has not. With `delete`, they were deleted."""
    stale_items: int = 0
    """How many of those are Items."""
    notes: tuple[str, ...] = ()
    """What the publisher should know, in sentences."""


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
        delete: Drop the Items that the bucket has and this catalog has not, and delete their files.
        dry_run: Change nothing.
        progress: Called with the number of files done and their total.

    Raises:
        UsageError: For a bad argument, a catalog that would not work elsewhere, or one that lacks Items of the bucket's
            that `remove` did not take out of it. Then nothing is sent.
        OSError: If the bucket cannot be reached or written, or a build is writing the catalog. It can be run again.
    """
    bucket, local = Bucket(destination), own_catalog(catalog)
    if not isinstance(local, FolderStore):
        raise UsageError("upload sends a folder of this machine")
    store, is_writable = BucketStore(bucket, local.folder / layout.WORK), os.access(local.folder, os.W_OK)
    # No build can be at work in a folder that is read-only.
    with opened(local) if is_writable else nullcontext(), closing(BuildCache(local)) as cache:
        job = _Upload(Manifest(local, bucket.url), store, cache, progress or (lambda *_: None))
        run = partial(job.run, delete=delete, dry_run=dry_run)
        result = run() if dry_run else store.change(run)
        if is_writable and not dry_run:
            Removals(local).note_upload(bucket.url)
        return result


class _Upload:
    def __init__(self, manifest: Manifest, store: BucketStore, cache: BuildCache, progress: Progress) -> None:
        self._manifest, self._store, self._cache, self._progress = manifest, store, cache, progress
        self._done = 0

    def run(self, *, delete: bool, dry_run: bool) -> UploadResult:
        manifest, store = self._manifest, self._store
        root = existing_root(store, collection_text) or {}
        if not dry_run and set(Journal(store).changes.values()) - {Change.LINK}:
            finish_writing(store, collection_text)  # what a build that died had committed is the bucket's too
        objects = store.bucket.list()
        self._done = 0
        self._progress(0, len(manifest))
        stages = [self._changed(stage, objects) for stage in manifest.stages()]
        changed = {key: md5 for stage in stages for key, md5 in stage.items()}
        lost = losses(store, manifest, changed.keys() & objects.keys())
        self._refuse_losses(lost - Removals(manifest.store).not_uploaded_to(store.url), root, delete=delete)
        stale = stale_files(store, manifest, objects)
        if not dry_run:
            self._send(stages, changed, objects, stale if delete else [])
        return UploadResult(
            sent=tuple(changed),
            sent_bytes=sum((manifest.folder / key).stat().st_size for key in changed),
            unchanged=len(manifest) - len(changed),
            stale=tuple(stale),
            stale_items=sum(map(_is_item, stale)),
            notes=(*self._loss_notes(lost, dry_run=dry_run), *prefix_notes(manifest.base_url, store.url)),
        )

    def _changed(self, keys: Sequence[str], objects: Mapping[str, Listed]) -> dict[str, str]:
        """The MD5 of each of these files that the bucket lacks, or has with other content."""

        def compare(file: tuple[str, Any]) -> tuple[list[Any], bool]:
            key, note = file
            status = (path := self._manifest.folder / key).stat()
            stamp = [status.st_size, status.st_mtime_ns, status.st_ctime_ns]
            md5 = note[1] if note and note[0] == stamp else md5_of(path)
            return [stamp, md5], self._store.bucket.has(key, objects.get(key), status.st_size, lambda: md5)

        changed = {}
        for batch in _batches([keys]):
            notes = {key: self._cache.get(f"md5 {key}") for key in batch}
            for key, (note, is_there) in zip(batch, self._store.each(compare, notes.items()), strict=True):
                if note[0][0] >= _NOTED_BYTES and note != notes[key]:
                    self._cache.save({f"md5 {key}": note})
                if is_there:
                    self._count()
                else:
                    changed[key] = note[1]
        return changed

    def _items(self, lost: Iterable[Address]) -> set[Address]:
        """Those of these Items and assets."""
        return {each[:-1] if "/".join(layout.item_key(each[:-1])) in self._manifest else each for each in lost}

    def _loss_notes(self, lost: set[Address], *, dry_run: bool) -> Iterator[str]:
        items = self._items(lost)
        for addresses, how in ((items & lost, "no longer links to"), (items - lost, "has fewer or other assets for")):
            if ids := sorted(each[-1] for each in addresses):
                yield f"{'After this upload' if dry_run else 'Now'} the bucket's catalog {how} {some_of(ids)}."

    def _refuse_losses(self, unasked: set[Address], root: Mapping[str, Any], *, delete: bool) -> None:
        if not unasked:
            return
        folder, url, count = self._manifest.folder, self._store.url, len(self._items(unasked))
        what = f"{url} has {count:,} Item{'s' * (count != 1)} that {folder} lacks, or has with other files, such as "
        what += "/".join(min(unasked))
        if not delete:
            raise UsageError(
                f"{what}. To add to the bucket's catalog, run `jaxa-stac build DELIVERIES --output {url}`."
                " Only if they are to be lost, give --delete"
            )
        if (theirs := root.get(layout.BASE_FIELD)) != self._manifest.base_url:
            raise UsageError(f"{what}, and its catalog has another base URL, {theirs}. Choose another prefix")

    def _send(
        self,
        stages: Sequence[Iterable[str]],
        changed: Mapping[str, str],
        objects: Mapping[str, Listed],
        stale: Sequence[str],
    ) -> None:
        """`changed` has the MD5 of each file of the stages."""
        store, manifest = self._store, self._manifest
        if not changed and not stale and not store.read(layout.JOURNAL):
            return
        levels = (tuple(key.split("/")[:-1]) for key in changed if manifest.is_stac(key) and not _is_item(key))
        store.note(Change.LINK.lines(each for each in levels if each and collection_text(each[0])))
        store.author = "upload"
        store.begin_writing()
        updates = item_updates(store, filter(manifest.leads_to, changed), objects)
        sent_apart = {layout.CATALOG, *(key for keys in updates.values() for key in keys)}

        def send(key: str) -> None:
            store.begin_writing()
            over = (objects[key].etag if key in objects else ABSENT) if manifest.is_stac(key) else None
            author: Author = "upload" if manifest.leads_to(key) else "publisher"
            path, media_type = manifest.folder / key, manifest.media_type(key)
            store.bucket.send(key, path, changed[key], over=over, media_type=media_type, author=author)

        for turn, stage in enumerate(stages):
            for batch in _batches([[key for key in stage if key not in sent_apart]]):
                store.each(send, batch)
                self._count(len(batch))
            if turn == 0:  # the schemas are there, and nothing links to an Item anew
                send_updates(store, manifest.folder, updates)
                self._count(sum(map(len, updates.values())))
        # Even with the same bytes, since other writers learn of any change by this one file.
        store.write((layout.CATALOG,), manifest.store.read((layout.CATALOG,)) or b"", even_if_same=True)
        self._count(int(layout.CATALOG in changed))
        for batch in _batches(_deletion_stages(stale)):
            store.each(lambda key: store.delete(tuple(key.split("/"))), batch)
        store.clear_journal()

    def _count(self, files: int = 1) -> None:
        for _ in range(files):
            self._done += 1
            self._progress(self._done, len(self._manifest))


def _is_item(key: str) -> bool:
    *folders, name = key.split("/")
    return bool(folders) and name == layout.item_file(folders[-1])


def _deletion_stages(keys: Sequence[str]) -> list[list[str]]:
    """From the top down, and an Item after its files, so that a deletion that is cut short still knows them."""
    stages = defaultdict(list)
    for key in keys:
        stages[key.count("/"), _is_item(key)].append(key)
    return [stages[turn] for turn in sorted(stages)]


def _batches(stages: Iterable[Sequence[str]]) -> Iterator[Sequence[str]]:
    """The files of one batch may go in any order."""
    return (keys[start : start + _BATCH] for keys in stages for start in range(0, len(keys), _BATCH))
