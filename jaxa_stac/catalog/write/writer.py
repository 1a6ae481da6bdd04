"""Adds Items to a static catalog and removes them, so that it can be read at every moment.

The Items' folders are the truth, and the files that link to them are derived. A change is noted in the journal, then
made to an Item's folder, then committed to the links. Whoever opens the catalog next commits what a killed writer left.
"""

import errno
import shutil
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from filelock import FileLock, Timeout

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.layout import Address
from jaxa_stac.catalog.read import read_catalog
from jaxa_stac.catalog.write import item_folder
from jaxa_stac.catalog.write.contributions import Contribution, assemble, local_names
from jaxa_stac.catalog.write.files import Drafts, to_json, unique_path
from jaxa_stac.catalog.write.journal import Change, Journal
from jaxa_stac.catalog.write.subcatalogs import CollectionUpdate, item_address
from jaxa_stac.catalog.write.texts import read_own, root_document
from jaxa_stac.delivery.paths import file_url
from jaxa_stac.errors import UsageError
from jaxa_stac.stac import schemas
from jaxa_stac.stac.collections import CollectionText

Texts = Callable[[str], CollectionText | None]
"""From a Collection's id to its text. None for one that no installed family makes."""

_COMMIT_SECONDS = 5
_NOT_CONTENT = {layout.WORK, layout.LOCK, "lost+found"}


def existing_root(folder: Path) -> dict[str, Any] | None:
    """None for a folder that is empty or absent. Raises UsageError for one that is not a catalog of ours."""
    if not folder.exists():
        return None
    if not folder.is_dir():
        raise UsageError(f"{folder} is not a folder")
    root = read_own(folder / layout.CATALOG)
    if root and layout.FORMAT_FIELD in root:
        layout.refuse_newer_format(root, str(folder / layout.CATALOG))
        return root
    if other := next((path.name for path in folder.iterdir() if path.name not in _NOT_CONTENT), None):
        raise UsageError(f"{folder} is neither empty nor a catalog that jaxa-stac wrote: it holds {other}")
    return None


def tidy_base_url(url: str) -> str:
    with suppress(ValueError):
        parts = urlsplit(url)
        is_absolute = parts.scheme and (parts.netloc or parts.scheme == "file")
        if is_absolute and not (parts.query or parts.fragment or parts.username):
            return url.removesuffix(f"/{layout.CATALOG}").rstrip("/")
    raise UsageError("the base URL is that of a folder, such as https://example.com/stac, with no query or password")


class CatalogWriter:
    """Made by `open_catalog`."""

    def __init__(self, folder: Path, texts: Texts, base_url: str | None) -> None:
        self.folder, self._texts = folder, texts
        root = existing_root(folder)
        for path in folder.glob(f"*/{layout.COLLECTION}"):
            read_own(path)  # a slip in the publisher's text is refused before the work, not after it
        selves = (link["href"] for link in (root["links"] if root else ()) if link["rel"] == "self")
        public = base_url or next((href.rpartition("/")[0] for href in selves if "://" in href), None)
        self.base_url, self._is_public = public or file_url(folder), bool(public)
        self._stored_base_url = root and root.get(layout.BASE_FIELD)
        self._work = folder / layout.WORK
        self._journal = Journal(folder / layout.JOURNAL)
        self._half_updated = self._journal.of(Change.PUT)
        self.recovered_removals = self._journal.of(Change.REMOVE)
        self._drafts = Drafts(self._work / "drafts")
        # A name of its own, so that the workers of a killed build cannot write into this one's.
        self.staging = unique_path(self._work)
        self._linked: set[Address] = set()
        self._schema_urls: dict[str, str] = {}
        self._commit_due = time.monotonic() + _COMMIT_SECONDS

    def addresses(self, item_id: str) -> list[Address]:
        """Of the Items with this id, in any Collection."""
        texts = (self._texts(path.parent.name) for path in sorted(self.folder.glob(f"*/{layout.COLLECTION}")))
        candidates = (item_address(text, item_id) for text in texts if text)
        return [each for each in candidates if each and self.folder.joinpath(*each).is_dir()]

    def put(
        self,
        address: Address,
        contribution: Contribution,
        others: Sequence[Contribution] = (),
        staged: Path | None = None,
    ) -> None:
        """Write the Item of a new contribution and of stored `others`. `staged`, in `staging`, holds the new files."""
        item, report = assemble([contribution, *others], address)
        item["stac_extensions"] = [self._own_copy(url) for url in item["stac_extensions"]]
        if staged is None:
            (staged := unique_path(self.staging)).mkdir()
        else:  # where another contribution leads, its thumbnail and the like stay
            for key, name in local_names(contribution.item["assets"]).items():
                if item["assets"].get(key) is not contribution.item["assets"][key]:
                    (staged / name).unlink()
        item_folder.complete(staged, item, report)
        folder = self.folder.joinpath(*address)
        if folder.is_dir() and item_folder.drop_unchanged(staged, folder):
            shutil.rmtree(staged)
            return
        self._half_updated.add(address)
        self._journal.note(Change.PUT, address)
        item_folder.install(staged, folder, self._drafts)
        self._half_updated.discard(address)
        if time.monotonic() > self._commit_due:
            self.commit()

    def ensure_linked(self, address: Address) -> None:
        """For an Item that needed no writing: restore any Collection or sub-catalog above it that has been deleted."""
        if address not in self._journal.changes and address[:-1] not in self._linked:
            self._linked.add(address[:-1])
            above = (address[:end] for end in range(1, len(address)))
            if not all(self.folder.joinpath(*each, layout.index_file(each)).is_file() for each in above):
                self._journal.note(Change.PUT, address)

    def remove(self, addresses: Iterable[Address]) -> None:
        self._journal.note(Change.REMOVE, *addresses)
        self.commit()

    def commit(self) -> None:
        """Make the links, extents and summaries show every change so far."""
        if not self._journal.changes:
            return
        start = time.monotonic()
        for address in sorted(self._half_updated):
            item_folder.finish_update(self.folder.joinpath(*address), self._drafts)
        self._half_updated.clear()
        removed = self._journal.of(Change.REMOVE)
        changed = removed | self._journal.of(Change.PUT)
        for name in sorted({address[0] for address in changed}):
            if not (text := self._texts(name)):
                raise UsageError(f"{self.folder} has unfinished changes to {name}, which this jaxa-stac does not know")
            own_changed, own_removed = ({each for each in group if each[0] == name} for group in (changed, removed))
            CollectionUpdate(self.folder, text, self._drafts, own_changed, own_removed).update()
        if self._journal.of(Change.REBASE):
            self._write_root()  # it may lack the link to a new Collection
            self._rebase()
        # Last, and even with the same bytes: a reader learns of any change by watching this one file.
        self._write_root(even_if_same=True)
        self._journal.clear()
        # However large a sub-catalog grows, committing takes at most a tenth of the time.
        self._commit_due = time.monotonic() + max(_COMMIT_SECONDS, 10 * (time.monotonic() - start))

    def _start(self) -> None:
        self._clear_work()
        for folder in (self._drafts.folder, self.staging):
            folder.mkdir(parents=True, exist_ok=True)
        if self._stored_base_url and self._stored_base_url != self.base_url:
            self._journal.note(Change.REBASE, ())
        self.commit()
        self._write_root()

    def _stop(self) -> None:
        shutil.rmtree(self.staging, ignore_errors=True)  # first, as a full disk may need the room
        try:
            self.commit()
        finally:
            self._clear_work()
            if not self._journal.changes:
                shutil.rmtree(self._work, ignore_errors=True)

    def _clear_work(self) -> None:
        for path in self._work.glob("*/"):
            shutil.rmtree(path, ignore_errors=True)

    def _write_root(self, *, even_if_same: bool = False) -> None:
        path = self.folder / layout.CATALOG
        document = root_document(self.folder, read_own(path), self.base_url, is_public=self._is_public)
        self._drafts.write(path, to_json(document), even_if_same=even_if_same)

    def _rebase(self) -> None:
        for record in read_catalog(self.folder, on_error=lambda error: None):
            if record.type == "Item" and Path(record.location).is_relative_to(self.folder):
                urls = record.document.get("stac_extensions", [])
                if (moved := [self._own_copy(url) for url in urls]) != urls:
                    self._drafts.write(Path(record.location), to_json({**record.document, "stac_extensions": moved}))

    def _own_copy(self, url: str) -> str:
        """For a schema of ours, the URL of the catalog's copy, which this makes."""
        if url not in self._schema_urls:
            name = schemas.carried_name(url)
            copy = self.folder / layout.SCHEMAS / (name or "")
            if name and schemas.own_schema(url):
                copy.parent.mkdir(parents=True, exist_ok=True)
                self._drafts.write(copy, (schemas.FOLDER / name).read_bytes())
            self._schema_urls[url] = f"{self.base_url}/{layout.SCHEMAS}/{name}" if copy.is_file() else url
        return self._schema_urls[url]


@contextmanager
def open_catalog(folder: Path, texts: Texts, base_url: str | None = None) -> Iterator[CatalogWriter]:
    """The only writer of this catalog, which is made if need be. What was put is committed however the block ends.

    Raises:
        UsageError: If the folder is neither empty nor a catalog of ours.
        BlockingIOError: If another writer has it.
    """
    folder = folder.resolve()
    existing_root(folder)
    folder.mkdir(parents=True, exist_ok=True)
    with _locked(folder):
        writer = CatalogWriter(folder, texts, base_url and tidy_base_url(base_url))
        try:
            writer._start()
            yield writer
        except BaseException:
            with suppress(OSError, UsageError):  # the first error is the one to report, and the journal remains
                writer._stop()
            raise
        writer._stop()


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """The system drops the lock when its process dies, so a lock file that is left behind stops nobody."""
    lock = FileLock(folder / layout.LOCK, blocking=False)
    try:
        lock.acquire()
    except Timeout:
        raise BlockingIOError(errno.EAGAIN, f"another build is writing to {folder}; try again when it ends") from None
    try:
        yield
    finally:
        with suppress(OSError):
            (folder / layout.LOCK).unlink()
        lock.release()
