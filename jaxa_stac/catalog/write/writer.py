"""Adds Items to a static catalog and removes them, so that it can be read at every moment.

The Items are the truth, and the files that link to them are derived. A change is noted in the journal, then made to an
Item's folder, then committed to the links. Whoever opens the catalog next commits what a killed writer left.
"""

import shutil
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.layout import Address, AssetHrefs, AssetMode
from jaxa_stac.catalog.write import item_folder
from jaxa_stac.catalog.write.choices import Choices, remembered
from jaxa_stac.catalog.write.contributions import Contribution, assemble, delivered_keys, local_names
from jaxa_stac.catalog.write.files import duplicate, to_json, unique_path, write_new
from jaxa_stac.catalog.write.folders import Texts, item_address, stored_items
from jaxa_stac.catalog.write.journal import Change, Journal
from jaxa_stac.catalog.write.opening import GIT_ATTRIBUTES, existing_root
from jaxa_stac.catalog.write.placement import Placement, read_item, with_relative_hrefs
from jaxa_stac.catalog.write.removals import Removals
from jaxa_stac.catalog.write.store import Store, T
from jaxa_stac.catalog.write.subcatalogs import CollectionUpdate
from jaxa_stac.catalog.write.texts import read_own, root_document
from jaxa_stac.errors import UsageError


class CatalogWriter:
    """Made by `write_catalog`."""

    def __init__(self, store: Store, texts: Texts, choices: Choices) -> None:
        self.store, self._texts, self.choices = store, texts, choices
        self.base_url = choices.base_url or store.url
        self.is_input: Callable[[Path | str], bool] = lambda location: False
        """Whether a delivery leads to this file of the catalog, which must then stay as it is."""
        self.deleted: list[Path | str] = []
        """The copies and derived files that updated Items no longer have."""
        self._journal, self._removals = Journal(store), Removals(store)
        self._half_updated = self._journal.of(Change.PUT)
        self.recovered_removals = self._journal.of(Change.REMOVE)
        self._placement = Placement(store, self.base_url, absolute=choices.asset_hrefs == "absolute")
        self._visited: set[Address] = set()
        self._written = store.written

    def addresses(self, item_id: str) -> list[Address]:
        """Of the Items with this id, in any Collection."""
        candidates = (item_address(text, item_id) for text in map(self._texts, self.store.children(())) if text)
        files = {layout.item_file(item_id), layout.REPORT}
        return [each for each in candidates if each and not files.isdisjoint(self.store.entries(each))]

    def ensure_linked(self, addresses: Iterable[Address]) -> None:
        """Have the next commit make afresh what lies above these Items, even if they need no writing."""
        self._visited.update(addresses)
        self.store.expect(Change.PUT.lines(sorted(self._visited)))

    def put(self, address: Address, contributions: Sequence[Contribution]) -> None:
        """Write the Item of these contributions, new and stored."""
        documents, name = assemble(contributions, address), layout.item_file(address[-1])
        item = documents[name]
        (staged := unique_path(self.store.scratch)).mkdir()
        for each in contributions:
            for key, file in local_names(each.item["assets"]).items():
                # Where another contribution leads, its thumbnail and the like stay.
                if each.folder and item["assets"].get(key) == each.item["assets"][key] and not (staged / file).exists():
                    duplicate(each.folder / file, staged / file)
        for file, document in (documents | {name: self._placement.place(item, address)}).items():
            write_new(staged / file, to_json(document))
        is_update = bool(self.store.entries(address))
        if not is_update or not item_folder.drop_unchanged(staged, self.store, address):
            before, after = set(), delivered_keys(item)
            if is_update:
                item_folder.plan_update(staged, self.store, address, item, self.is_input)
                before = delivered_keys(read_item(self.store, address) or {})
            self._removals.update(
                removed=((*address, key) for key in before - after),
                restored=(address, *((*address, key) for key in after)),
            )
            self._half_updated.add(address)
            self._journal.note(Change.PUT, address)
            self.store.install(staged, (*address, layout.INCOMING) if is_update else address, name)
            self.deleted += item_folder.finish_update(self.store, address) if is_update else ()
            self._half_updated.discard(address)
        shutil.rmtree(staged, ignore_errors=True)

    def remove(self, addresses: Iterable[Address]) -> None:
        self._journal.note(Change.REMOVE, *addresses)
        self.commit()

    def remember_asset_urls(self, urls: Mapping[str, list[str]]) -> None:
        if urls != self.choices.asset_urls:
            self.choices = replace(self.choices, asset_urls=urls)
            self._write_root()

    def commit(self) -> None:
        """Make the links, extents and summaries show every change so far."""
        if not self._journal.changes and not self._visited:
            self._journal.clear()  # a writer may have been killed as it began one
            return
        for address in sorted(self._half_updated):
            self.deleted += item_folder.finish_update(self.store, address)
            if not self.store.read(layout.item_key(address)):
                item_folder.delete_parts(self.store, address)
        self._half_updated.clear()
        removed, everything = self._journal.of(Change.REMOVE), bool(self._journal.of(Change.RELINK))
        self._removals.update(removed)
        visited = self._visited | self._journal.of(Change.PUT) | self._journal.of(Change.LINK)
        names = {address[0] for address in visited | removed}
        if everything:
            self._place_items()
            names.update(filter(self._texts, self.store.children(())))
        for name in sorted(names):
            if not (text := self._texts(name)):
                place = self.store.location(())
                raise UsageError(f"{place} has unfinished changes to {name}, which this jaxa-stac does not know")
            own = ({each for each in group if each[0] == name} for group in (visited, removed))
            CollectionUpdate(self.store, text, self._placement).update(*own, everything=everything)
        # Last, and even with the same bytes: a reader learns of any change by watching this one file.
        self._write_root(names, even_if_same=bool(self._journal.changes) or self.store.written > self._written)
        self._journal.clear()
        self._visited.clear()
        self._written = self.store.written

    def _start(self, root: dict[str, Any] | None, *, relink: bool) -> None:
        placed = (self.base_url, self.choices.asset_hrefs)
        relink |= root is not None and (root.get(layout.BASE_FIELD), root.get(layout.HREFS_FIELD)) != placed
        if self.store.is_local:
            # Reading them refuses a slip in the publisher's text before the work, not after it.
            texts = {name: read_own(self.store, (name, layout.COLLECTION)) for name in self.store.children(())}
            self._visited |= {(name,) for name, text in texts.items() if not text and self._texts(name)}
            relink |= any(texts.values()) and layout.SCHEMAS not in texts
        if relink:
            self._journal.note(Change.RELINK, ())
        self.commit()
        self._write_root()
        if self.store.is_local and self.store.read((layout.GIT_ATTRIBUTES,)) is None:
            self.store.write((layout.GIT_ATTRIBUTES,), GIT_ATTRIBUTES)
        self._written = self.store.written

    def _write_root(self, changed: Iterable[str] = (), *, even_if_same: bool = False) -> None:
        document = root_document(self.store, self.choices, set(changed))
        self.store.write((layout.CATALOG,), to_json(document), even_if_same=even_if_same)

    def _place_items(self) -> None:
        for address, stored in stored_items(self.store, self._texts):
            if (placed := self._placement.place(with_relative_hrefs(stored, address), address)) != stored:
                self.store.write(layout.item_key(address), to_json(placed))


def finish_writing(store: Store, texts: Texts) -> None:
    """Commit what a writer that died has left, for one that has the lock and goes on by other means."""
    CatalogWriter(store, texts, remembered(store, existing_root(store, texts) or {}, texts)).commit()


def write_catalog(
    store: Store,
    texts: Texts,
    work: Callable[[CatalogWriter], T],
    *,
    base_url: str | None = None,
    assets: AssetMode | None = None,
    asset_hrefs: AssetHrefs | None = None,
    relink: bool = False,
) -> T:
    """Run `work` with the only writer of the catalog in an opened store, which is made if need be, and commit.

    In a bucket `work` may be run again, if another writer came first. A choice that is not given stays as the catalog
    remembers it. With `relink`, every derived file is first made afresh from the Items.

    Raises:
        UsageError: For a bad choice, or if the store holds something else than a catalog of ours.
    """

    def write() -> T:
        root = existing_root(store, texts)
        writer = CatalogWriter(
            store, texts, remembered(store, root or {}, texts).changed(base_url, assets, asset_hrefs)
        )
        try:
            writer._start(root, relink=relink)
            result = work(writer)
        except BaseException:
            # After a failed request it is not known what a bucket holds, so there the next writer does this.
            with suppress(OSError, UsageError):  # the first error is the one to report, and the journal remains
                if store.is_local:
                    writer.commit()
            raise
        writer.commit()
        return result

    return store.change(write)
