"""Brings a Collection and its sub-catalogs up to date with the Items on disk, along the changed branches only."""

import hashlib
import logging
import os
from collections.abc import Set
from contextlib import suppress
from pathlib import Path
from typing import Any

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.layout import Address
from jaxa_stac.catalog.write.files import Drafts, from_json, to_json
from jaxa_stac.catalog.write.texts import collection_document, read_own
from jaxa_stac.stac.collections import CollectionText
from jaxa_stac.stac.summary import ItemSummary

logger = logging.getLogger(__name__)

_PAGES = "page-*.json"


def item_address(text: CollectionText, item_id: str) -> Address | None:
    """None for an id that no Item of this Collection can have."""
    try:
        address = (text.id, *text.subcatalogs(item_id), item_id)
    except ValueError:
        return None
    return address if all(map(layout.SAFE_NAME.fullmatch, address)) else None


class CollectionUpdate:
    """One update of one Collection. Children are written before the files that link to them."""

    def __init__(
        self, root: Path, text: CollectionText, drafts: Drafts, changed: Set[Address], removed: Set[Address]
    ) -> None:
        self._root, self._text, self._drafts, self._removed = root, text, drafts, removed
        self._changed = {address[:end] for address in changed for end in range(1, len(address) + 1)}
        self._obsolete: list[Path] = []
        self._emptied: list[Path] = []

    def update(self) -> None:
        address = (self._text.id,)
        folder = self._root / self._text.id
        summary, links = self._contents(address)
        if summary.count or (folder / layout.COLLECTION).exists():
            gone = {each[1] for each in self._changed if len(each) == 2}
            gone |= {path.name for path in folder.glob(_PAGES)}
            earlier = read_own(folder / layout.COLLECTION)
            document = collection_document(self._text, summary, self._paged(address, links), earlier, gone)
            self._drafts.write(folder / layout.COLLECTION, to_json(document))
        else:
            self._emptied.append(folder)
        # Only now that nothing links to them.
        for each in sorted(self._removed):
            self._drafts.discard(self._root.joinpath(*each))
        for path in self._obsolete:
            path.unlink(missing_ok=True)
        for path in self._emptied:
            with suppress(OSError):
                path.rmdir()

    def _contents(self, address: Address) -> tuple[ItemSummary, list[dict[str, Any]]]:
        folder = self._root.joinpath(*address)
        summary, links = ItemSummary(self._text.summarised), []
        for name in _subfolders(folder):
            child = (*address, name)
            if child in self._removed:
                continue
            if item_address(self._text, name) == child and (path := folder / name / layout.item_file(name)).is_file():
                title = _add_item(summary, path)
                links.append(layout.link("item", f"./{name}/{path.name}", title or name, "application/geo+json"))
            elif (below := self._subcatalog(child)).count:
                summary.merge(below)
                links.append(layout.link("child", f"./{name}/{layout.CATALOG}", name))
        return summary, links

    def _subcatalog(self, address: Address) -> ItemSummary:
        path = self._root.joinpath(*address, layout.CATALOG)
        if address not in self._changed:
            with suppress(KeyError, TypeError, ValueError):
                return ItemSummary.from_dict((from_json(path) or {})[layout.CONTENTS_FIELD], self._text.summarised)
        summary, links = self._contents(address)
        if summary.count:
            document = self._catalog(address, [*layout.upward_links(address), *self._paged(address, links)])
            self._drafts.write(path, to_json({**document, layout.CONTENTS_FIELD: summary.to_dict()}))
        elif address in self._changed:
            self._obsolete += [path, *path.parent.glob(_PAGES)]
            self._emptied.append(path.parent)
        return summary

    def _paged(self, address: Address, links: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """Too many links go into pages. A page is named by its content, so one rename swaps them all."""
        folder = self._root.joinpath(*address)
        pages = {}
        if len(links) > layout.MOST_LINKS:
            up = [layout.upward_links(address)[0], layout.link("parent", f"./{layout.index_file(address)}", "Parent")]
            for number, start in enumerate(range(0, len(links), layout.MOST_LINKS), 1):
                data = to_json(self._catalog((*address, f"page-{number}"), up + links[start:][: layout.MOST_LINKS]))
                name = _PAGES.replace("*", hashlib.sha256(data).hexdigest()[:16])
                self._drafts.write(folder / name, data)
                pages[name] = layout.link("child", f"./{name}", f"Page {number}")
        self._obsolete += [path for path in folder.glob(_PAGES) if path.name not in pages]
        return list(pages.values()) or links

    def _catalog(self, address: Address, links: list[dict[str, Any]]) -> dict[str, Any]:
        title = "/".join(address[1:])
        return {
            "type": "Catalog",
            "stac_version": "1.1.0",
            "id": "-".join(address),
            "title": title,
            "description": f"{self._text.title}: {title}",
            "links": links,
        }


def _subfolders(folder: Path) -> list[str]:
    try:
        with os.scandir(folder) as entries:
            return sorted(entry.name for entry in entries if entry.is_dir(follow_symlinks=False))
    except FileNotFoundError:
        return []


def _add_item(summary: ItemSummary, path: Path) -> str | None:
    """Returns the Item's title. A damaged Item keeps its link, for `check` to report, and stops no build."""
    item = from_json(path) or {}
    try:
        summary.add(item)
    except (KeyError, TypeError, ValueError, AttributeError):
        logger.warning("%s is damaged. Publish its product again, or remove it.", path)
        summary.count += 1
        return None
    title: str | None = item["properties"].get("title")
    return title
