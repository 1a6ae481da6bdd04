"""Adds Items to a static catalog and removes them, so that it can be read at every moment.

The Items' folders are the truth, and the files that link to them are derived. A change is noted in the journal, then
made to an Item's folder, then committed to the links. Whoever opens the catalog next commits what a killed writer left.
"""

import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.layout import Address, AssetHrefs, AssetMode, subfolders
from jaxa_stac.catalog.write import item_folder
from jaxa_stac.catalog.write.choices import Choices, remembered
from jaxa_stac.catalog.write.contributions import Contribution, assemble, local_names
from jaxa_stac.catalog.write.files import Drafts, move, to_json, unique_path, write_new
from jaxa_stac.catalog.write.folders import Texts, item_address, stored_items
from jaxa_stac.catalog.write.journal import Change, Journal
from jaxa_stac.catalog.write.opening import GIT_ATTRIBUTES, existing_root, locked
from jaxa_stac.catalog.write.placement import Placement, with_relative_hrefs
from jaxa_stac.catalog.write.subcatalogs import CollectionUpdate
from jaxa_stac.catalog.write.texts import read_own, root_document
from jaxa_stac.errors import UsageError


class CatalogWriter:
    """Made by `open_catalog`."""

    def __init__(self, folder: Path, texts: Texts, choices: Choices) -> None:
        self.folder, self._texts, self.choices = folder, texts, choices
        self.base_url: str = choices.fields(folder)[layout.BASE_FIELD]
        self.is_input: Callable[[Path], bool] = lambda path: False
        """Whether a delivery leads to this file of the catalog, which must then stay as it is."""
        self.deleted: list[Path] = []
        """The copies and derived files that updated Items no longer have."""
        self._work = folder / layout.WORK
        self._journal = Journal(folder / layout.JOURNAL)
        self._half_updated = self._journal.of(Change.PUT)
        self.recovered_removals = self._journal.of(Change.REMOVE)
        self._drafts = Drafts(self._work / "drafts")
        self._placement = Placement(folder, self.base_url, self._drafts, absolute=choices.asset_hrefs == "absolute")
        # A name of its own, so that the workers of a killed build cannot write into this one's.
        self.scratch = unique_path(self._work)
        # Reading them refuses a slip in the publisher's text before the work, not after it.
        lost = [name for name in subfolders(folder) if not read_own(folder / name / layout.COLLECTION)]
        self._visited: set[Address] = {(name,) for name in lost if texts(name)}

    def addresses(self, item_id: str) -> list[Address]:
        """Of the Items with this id, in any Collection."""
        candidates = (item_address(text, item_id) for text in map(self._texts, subfolders(self.folder)) if text)
        files = (layout.item_file(item_id), layout.REPORT)
        return [each for each in candidates if each and any(self.folder.joinpath(*each, f).exists() for f in files)]

    def put(self, address: Address, contributions: Sequence[Contribution]) -> None:
        """Write the Item of these contributions, new and stored. The files of new ones are moved beside it."""
        documents, name = assemble(contributions, address), layout.item_file(address[-1])
        item = documents[name]
        (staged := unique_path(self.scratch)).mkdir()
        for each in contributions:
            for key, file in local_names(each.item["assets"]).items():
                # Where another contribution leads, its thumbnail and the like stay.
                if each.folder and item["assets"].get(key) == each.item["assets"][key]:
                    move(each.folder / file, staged / file)
        for file, document in (documents | {name: self._placement.place(item, address)}).items():
            write_new(staged / file, to_json(document))
        folder = self.folder.joinpath(*address)
        if folder.is_dir():
            if item_folder.drop_unchanged(staged, folder):
                shutil.rmtree(staged)
                return
            item_folder.plan_update(staged, folder, item, self.is_input)
        self._half_updated.add(address)
        self._journal.note(Change.PUT, address)
        self.deleted += item_folder.install(staged, folder, self._drafts)
        self._half_updated.discard(address)

    def ensure_linked(self, address: Address) -> None:
        """Have the next commit make afresh what lies above this Item, even if the Item needed no writing."""
        self._visited.add(address)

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
            return
        written = self._drafts.written
        for address in sorted(self._half_updated):
            self.deleted += item_folder.finish_update(self.folder.joinpath(*address), self._drafts)
        self._half_updated.clear()
        removed, everything = self._journal.of(Change.REMOVE), bool(self._journal.of(Change.RELINK))
        visited = self._visited | self._journal.of(Change.PUT)
        names = {address[0] for address in visited | removed}
        if everything:
            self._place_items()
            names.update(filter(self._texts, subfolders(self.folder)))
        for name in sorted(names):
            if not (text := self._texts(name)):
                raise UsageError(f"{self.folder} has unfinished changes to {name}, which this jaxa-stac does not know")
            own = ({each for each in group if each[0] == name} for group in (visited, removed))
            CollectionUpdate(self.folder, text, self._drafts, self._placement).update(*own, everything=everything)
        # Last, and even with the same bytes: a reader learns of any change by watching this one file.
        self._write_root(even_if_same=bool(self._journal.changes) or self._drafts.written > written)
        self._journal.clear()
        self._visited.clear()

    def _start(self, root: dict[str, Any] | None, *, relink: bool) -> None:
        self._clear_work()
        for folder in (self._drafts.folder, self.scratch):
            folder.mkdir(parents=True, exist_ok=True)
        placed = (self.base_url, self.choices.asset_hrefs)
        has_moved = root is not None and (root.get(layout.BASE_FIELD), root.get(layout.HREFS_FIELD)) != placed
        lacks_schemas = any(self.folder.glob(f"*/{layout.COLLECTION}")) and not (self.folder / layout.SCHEMAS).is_dir()
        if relink or has_moved or lacks_schemas:
            self._journal.note(Change.RELINK, ())
        self.commit()
        self._write_root()
        if not (self.folder / layout.GIT_ATTRIBUTES).exists():
            self._drafts.write(self.folder / layout.GIT_ATTRIBUTES, GIT_ATTRIBUTES)

    def _stop(self) -> None:
        shutil.rmtree(self.scratch, ignore_errors=True)  # first, as a full disk may need the room
        try:
            self.commit()
        finally:
            self._clear_work()
            if not self._journal.changes and not subfolders(self.folder / layout.STAGED):
                shutil.rmtree(self._work, ignore_errors=True)

    def _clear_work(self) -> None:
        """What a stopped build staged is left for the next one."""
        for path in set(self._work.glob("*/")) - {self.folder / layout.STAGED}:
            shutil.rmtree(path, ignore_errors=True)

    def _write_root(self, *, even_if_same: bool = False) -> None:
        path = self.folder / layout.CATALOG
        document = root_document(self.folder, read_own(path), self.choices)
        self._drafts.write(path, to_json(document), even_if_same=even_if_same)

    def _place_items(self) -> None:
        for address, stored in stored_items(self.folder, self._texts):
            folder = self.folder.joinpath(*address)
            if (placed := self._placement.place(with_relative_hrefs(stored, folder), address)) != stored:
                self._drafts.write(folder / layout.item_file(folder.name), to_json(placed))


@contextmanager
def open_catalog(
    folder: Path,
    texts: Texts,
    base_url: str | None = None,
    *,
    assets: AssetMode | None = None,
    asset_hrefs: AssetHrefs | None = None,
    relink: bool = False,
) -> Iterator[CatalogWriter]:
    """The only writer of this catalog, which is made if need be. What was put is committed however the block ends.

    A choice that is not given stays as the catalog remembers it. With `relink`, every derived file is first made afresh
    from the Items' folders.

    Raises:
        UsageError: For a bad choice, or if the folder is neither empty nor a catalog of ours.
        BlockingIOError: If another writer has it.
    """
    folder = folder.resolve()
    if existing_root(folder, texts) is None:
        Choices().changed(base_url, assets, asset_hrefs)  # so that wrong usage makes no folder
    folder.mkdir(parents=True, exist_ok=True)
    with locked(folder):
        root = existing_root(folder, texts)
        choices = remembered(folder, root or {}, texts).changed(base_url, assets, asset_hrefs)
        writer = CatalogWriter(folder, texts, choices)
        try:
            writer._start(root, relink=relink)
            yield writer
        except BaseException:
            with suppress(OSError, UsageError):  # the first error is the one to report, and the journal remains
                writer._stop()
            raise
        writer._stop()
