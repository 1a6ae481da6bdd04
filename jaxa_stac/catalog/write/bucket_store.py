"""A catalog in a bucket. Only the branch that changes is read, so here the links say what the catalog holds.

A change reads without the lock, and takes it at its first write. Every change ends by writing the root, so an
unchanged root and no journal show that what was read still holds. Each file that holds links is replaced only if it
is as it was read, which also stops a writer that has lost its lock without knowing.
"""

import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from functools import partial
from pathlib import Path
from typing import Any

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.layout import Address
from jaxa_stac.catalog.write.bucket import ABSENT, Author, Bucket, Found, Listed, md5_of
from jaxa_stac.catalog.write.files import from_json, parse_json
from jaxa_stac.catalog.write.lease import Lease
from jaxa_stac.catalog.write.store import Key, Links, Store, T, U
from jaxa_stac.delivery.hrefs import file_at
from jaxa_stac.delivery.remote.s3 import PARALLEL_REQUESTS
from jaxa_stac.delivery.scratch import scratch

_ROOT = (layout.CATALOG,)
_MOST_KEPT = 2000
"""Files, so that a large build does not hold its whole catalog."""


class _OvertakenError(Exception):
    """Another writer has been at work since this one began to read."""


class BucketStore(Store):
    is_local = False
    author: Author = "build"
    _kept: dict[Key, Found | None]
    _listings: dict[Address, dict[str, Listed]]
    """What has been read, with this writer's own changes."""
    _replaced: dict[Key, Found | None]
    _links: dict[Address, Links | None]
    """As they were before the change under way."""
    _lines: dict[str, None]
    """Of the journal, in order. The first `_lines_sent` are in the bucket."""
    _lines_sent: int
    _is_recovering: bool

    def __init__(self, bucket: Bucket, work: Path) -> None:
        super().__init__(work)
        self.bucket, self.url = bucket, bucket.url
        self._lease: Lease | None = None
        self._guard = threading.RLock()
        self._forget()

    def __getstate__(self) -> dict[str, Any]:
        return {"bucket": self.bucket, "staged": self.staged, "scratch": self.scratch}

    def __setstate__(self, state: dict[str, Any]) -> None:
        BucketStore.__init__(self, state["bucket"], state["staged"].parent)
        self.scratch = state["scratch"]

    def location(self, key: Key) -> str:
        return "/".join((self.url, *key))

    def read(self, key: Key) -> bytes | None:
        return found.data if (found := self._get(key)) else None

    def entries(self, address: Address) -> dict[str, str]:
        return {name: f"{each.size}:{each.etag}" for name, each in self._listing(address).items()}

    def children(self, address: Address) -> list[str]:
        if (links := self.links(address)) is not None:
            return sorted(links)
        # The file that listed them is lost.
        names = sorted(name for name, each in self._listing(address).items() if not each.etag)
        names = list(filter(layout.SAFE_NAME.fullmatch, names))
        return names if address else [name for name in names if self.read((name, layout.COLLECTION))]

    def pages(self, address: Address) -> list[str]:
        """They are looked for only where there may be any."""
        if not self._is_recovering and not _page_names(self._before((*address, layout.index_file(address))) or {}):
            return []
        names = (f"page-{rest}" for rest in self.bucket.list("/".join((*address, "page-"))))
        return list(filter(layout.PAGE.fullmatch, names))

    def links(self, address: Address) -> Links | None:
        """What an upload has unlinked and not deleted is no part of the catalog, whatever it still links to."""
        if address not in self._links:
            is_linked = not address or address[-1] in self.children(address[:-1])
            self._links[address] = self._read_links(address) if is_linked else {}
        return self._links[address]

    def as_found(self, key: Key) -> dict[str, Any] | None:
        return None if self._is_recovering else self._before(key)

    def each(self, function: Callable[[T], U], values: Iterable[T]) -> list[U]:
        with ThreadPoolExecutor(PARALLEL_REQUESTS) as pool:
            try:
                futures = [pool.submit(copy_context().run, function, value) for value in values]
                return [each.result() for each in futures]
            finally:
                pool.shutdown(cancel_futures=True)

    def fetch_ahead(self, keys: Sequence[Key]) -> None:
        self.each(self._get, keys[: _MOST_KEPT // 2])

    def has(self, key: Key, path: Path) -> bool:
        listed = self._listing(key[:-1]).get(key[-1])
        return self.bucket.has("/".join(key), listed, path.stat().st_size, partial(md5_of, path))

    def is_own(self, key: Key) -> bool:
        listed = self._listing(key[:-1]).get(key[-1])
        return bool(listed and listed.etag) and self.bucket.is_own("/".join(key))

    def sha256(self, key: Key) -> str:
        with scratch():
            return file_at(self.location(key)).sha256()

    def change(self, work: Callable[[], T]) -> T:
        try:
            try:
                self._get(_ROOT)  # before all else, so that it vouches for all else
                if self.read(layout.JOURNAL):  # a writer is at work, or has died
                    self._lock()
                return work()
            except _OvertakenError:
                return work()
        except BaseException:
            self._forget()
            raise
        finally:
            if lease := self._lease:
                self._lease = None
                lease.release()

    def note(self, lines: Iterable[str]) -> None:
        """They are sent with the next write, so that a change that turns out to change nothing writes nothing."""
        self._lines |= dict.fromkeys(lines)

    def expect(self, lines: Iterable[str]) -> None:
        self.note(lines)

    def clear_journal(self) -> None:
        if (found := self._get(layout.JOURNAL)) and found.data:
            self.begin_writing()
            self.bucket.discard("/".join(layout.JOURNAL), found.etag)
            self._kept[layout.JOURNAL] = None
        self._settle()

    def write(self, key: Key, data: bytes, *, even_if_same: bool = False) -> None:
        found = self._get(key)
        if even_if_same or not found or found.data != data:
            self._put(key, data, self.author)

    def promote(self, source: Key, target: Key) -> None:
        """An upload's Item stays that, whoever finishes its update."""
        found = self._get(source)
        assert found
        self._put(target, found.data, "upload" if found.write.startswith("upload-") else "build")

    def install(self, staged: Path, address: Address, item: str) -> None:
        assets = (from_json(staged / item) or {})["assets"].values()
        types = {each["href"].rpartition("/")[2]: each.get("type", "") for each in assets}
        self.begin_writing()

        def send(path: Path) -> None:
            self.begin_writing()
            key, media_type = "/".join((*address, path.name)), types.get(path.name, "")
            self.bucket.send(key, path, media_type=media_type, author=self.author)

        self.each(send, [path for path in staged.iterdir() if path.name != item])
        self._touched(address)
        self._keep((*address, item), None)  # the folder is new, or the Item would not be installed in it
        self.write((*address, item), (staged / item).read_bytes())

    def duplicate(self, source: Key, target: Key) -> None:
        self.begin_writing()
        self.bucket.copy("/".join(source), "/".join(target))
        self._kept.pop(target, None)
        self._listings.pop(target[:-1], None)

    def delete(self, key: Key) -> None:
        self.begin_writing()
        self.bucket.delete("/".join(key))
        self._keep(key, None)
        if key[:-1] in self._listings:
            self._listings[key[:-1]].pop(key[-1], None)

    def delete_folder(self, address: Address, *, with_files: bool = False) -> None:
        for name in list(self._listing(address)) if with_files else ():
            self.delete((*address, name))
        self._listings.pop(address[:-1], None)

    def begin_writing(self) -> None:
        """Call it before each write: this writer then has the lock, and the journal tells of the change."""
        with self._guard:
            if not self._lease:
                self._lock()
            assert self._lease
            self._lease.require()
            if len(self._lines) > self._lines_sent:
                data = "".join(f"{line}\n" for line in self._lines).encode()
                self._keep(layout.JOURNAL, self.bucket.put("/".join(layout.JOURNAL), data))
                self._lines_sent = len(self._lines)

    def _put(self, key: Key, data: bytes, author: Author) -> None:
        found = self._get(key)
        self.begin_writing()
        self._replaced.setdefault(key, found)
        self._keep(key, self.bucket.put("/".join(key), data, over=found.etag if found else ABSENT, author=author))
        self._listings.pop(key[:-1], None)
        self.written += 1

    def _lock(self) -> None:
        seen, self._lease = self._get(_ROOT), Lease(self.bucket)
        root, journal = (self.bucket.get("/".join(key)) for key in (_ROOT, layout.JOURNAL))
        is_as_seen = (root and (root.etag, root.write)) == (seen and (seen.etag, seen.write))
        if not is_as_seen or (journal and journal.data) or self.read(layout.JOURNAL):
            self._forget()
            self._kept |= {_ROOT: root, layout.JOURNAL: journal}
            self._lines = dict.fromkeys(journal.data.decode("ascii", "replace").split() if journal else ())
            self._lines_sent, self._is_recovering = len(self._lines), bool(self._lines)
            raise _OvertakenError

    def _forget(self) -> None:
        self._kept, self._listings = {}, {}
        self._settle()

    def _settle(self) -> None:
        """The next change starts from the catalog as it now is."""
        self._replaced, self._links, self._lines = {}, {}, {}
        self._lines_sent, self._is_recovering = 0, False

    def _get(self, key: Key) -> Found | None:
        with self._guard:
            listing = self._listings.get(key[:-1])
            if key in self._kept or (listing is not None and key[-1] not in listing):
                return self._kept.get(key)
        self._keep(key, found := self.bucket.get("/".join(key)))
        return found

    def _keep(self, key: Key, found: Found | None) -> None:
        with self._guard:
            self._kept[key] = found
            if len(self._kept) > _MOST_KEPT:
                del self._kept[next(each for each in self._kept if each not in (_ROOT, layout.JOURNAL))]

    def _touched(self, address: Address) -> None:
        with self._guard:
            self._kept = {key: found for key, found in self._kept.items() if key[:-1] != address}
            self._listings.pop(address, None)
            self._listings.pop(address[:-1], None)

    def _before(self, key: Key) -> dict[str, Any] | None:
        found = self._replaced[key] if key in self._replaced else self._get(key)
        return parse_json(found.data) if found else None

    def _listing(self, address: Address) -> dict[str, Listed]:
        if (listing := self._listings.get(address)) is None:
            listing = self._listings[address] = self.bucket.list("/".join((*address, "")), is_shallow=True)
        return listing

    def _read_links(self, address: Address) -> Links | None:
        """Those that a build wrote. None if the file that holds them, or one of its pages, cannot be read."""
        index = self._before((*address, layout.index_file(address)))
        documents = [index, *(self._before((*address, name)) for name in _page_names(index or {}))]
        if not all(each and isinstance(each.get("links"), list) for each in documents):
            return None
        links = (link for each in documents if each for link in each["links"] if isinstance(link, dict))
        return {name: link for link in links if (name := layout.child_name(address, link))}


def _page_names(index: dict[str, Any]) -> list[str]:
    links = index.get("links")
    hrefs = (str(each.get("href")) for each in links if isinstance(each, dict)) if isinstance(links, list) else ()
    return [name for href in hrefs if layout.PAGE.fullmatch(name := href.removeprefix("./"))]
