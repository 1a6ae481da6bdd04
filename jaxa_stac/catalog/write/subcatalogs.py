"""Brings a Collection and its sub-catalogs up to date with the Items on disk, along the given branches only."""

import errno
import hashlib
import logging
import os
import re
from collections.abc import Set
from contextlib import suppress
from pathlib import Path
from typing import Any

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.layout import Address, subfolders
from jaxa_stac.catalog.write import item_folder
from jaxa_stac.catalog.write.files import Drafts, delete, from_json, to_json
from jaxa_stac.catalog.write.folders import item_address
from jaxa_stac.catalog.write.footprints import with_thumbnail
from jaxa_stac.catalog.write.placement import Placement
from jaxa_stac.catalog.write.texts import collection_document, read_own
from jaxa_stac.errors import UsageError
from jaxa_stac.stac.collections import CollectionText
from jaxa_stac.stac.summary import ItemSummary

logger = logging.getLogger(__name__)

_PAGE = re.compile(r"page-[0-9a-f]{16}\.json")
_DAMAGE = (KeyError, TypeError, ValueError, AttributeError)


class CollectionUpdate:
    """One update of one Collection. Children are written before the files that link to them."""

    def __init__(self, root: Path, text: CollectionText, drafts: Drafts, placement: Placement) -> None:
        self._root, self._text, self._drafts, self._placement = root, text, drafts, placement
        self._obsolete: list[Path] = []
        self._emptied: list[Path] = []

    def update(self, visited: Set[Address], removed: Set[Address], *, everything: bool) -> None:
        """What lies above a visited or removed Item is made afresh. The summary of any other branch is trusted."""
        self._visited = {address[:end] for address in (*visited, *removed) for end in range(1, len(address))}
        self._removed, self._everything = removed, everything
        address = (self._text.id,)
        folder = self._root / self._text.id
        summary, links = self._contents(address)
        if summary.count or (folder / layout.COLLECTION).exists():
            earlier = read_own(folder / layout.COLLECTION)
            document = collection_document(self._text, summary, self._paged(address, links), earlier, self._is_gone)
            href = self._placement.href(address, layout.FOOTPRINTS)
            data = to_json(with_thumbnail(document, summary.cells, folder, href, self._drafts))
            self._drafts.write(folder / layout.COLLECTION, data)
        elif self._visited:
            self._emptied.append(folder)
        # Only now that nothing links to them.
        for each in sorted(removed):
            item_folder.remove(self._root.joinpath(*each))
        for path in self._obsolete:
            delete(path)
        for path in self._emptied:
            with suppress(OSError):
                path.rmdir()

    def _contents(self, address: Address) -> tuple[ItemSummary, list[dict[str, Any]]]:
        folder = self._root.joinpath(*address)
        summary, links, names = ItemSummary(self._text.summarised), [], subfolders(folder)
        _require_every_disk(folder, names, layout.index_file(address))
        for name in names:
            child = (*address, name)
            if child in self._removed:
                continue
            if item_address(self._text, name) == child and (path := folder / name / layout.item_file(name)).is_file():
                title = self._add_item(summary, path)
                links.append(layout.link("item", f"./{name}/{path.name}", title or name, "application/geo+json"))
            elif (below := self._subcatalog(child)).count:
                summary.merge(below)
                links.append(layout.link("child", f"./{name}/{layout.CATALOG}", name))
        return summary, links

    def _subcatalog(self, address: Address) -> ItemSummary:
        path = self._root.joinpath(*address, layout.CATALOG)
        earlier = from_json(path) or {}
        is_ours = earlier.get("id") == "-".join(address)
        if is_ours and address not in self._visited and not self._everything:
            with suppress(*_DAMAGE):
                return ItemSummary.from_dict(earlier[layout.CONTENTS_FIELD], self._text.summarised)
        is_foreign = not is_ours and "id" in earlier and layout.CONTENTS_FIELD not in earlier
        summary, links = self._contents(address)
        if summary.count and is_foreign:
            raise UsageError(
                f"{path} is not a sub-catalog that a build wrote, and one belongs there; move it elsewhere"
            )
        if summary.count:
            document = self._catalog(address, [*layout.upward_links(address), *self._paged(address, links)])
            self._drafts.write(path, to_json({**document, layout.CONTENTS_FIELD: summary.to_dict()}))
        elif is_ours or (address in self._visited and not is_foreign):
            self._obsolete += [path, *_pages(path.parent)]
            self._emptied.append(path.parent)
        return summary

    def _add_item(self, summary: ItemSummary, path: Path) -> str | None:
        """Returns the Item's title. A damaged Item keeps its link, for `check` to report, and stops no build."""
        item = from_json(path) or {}
        try:
            for url in item["stac_extensions"]:
                self._placement.carry_schema(url)
            summary.add(item)
        except _DAMAGE:
            logger.warning("%s is damaged. Publish its product again, or remove it.", path)
            summary.count += 1
            return None
        title: str | None = item["properties"].get("title")
        return title

    def _is_gone(self, link: dict[str, Any]) -> bool:
        """For a link of the Collection that this update has not made: whether an earlier one did."""
        name, _, file = link["href"].removeprefix("./").partition("/")
        if not file:
            return bool(_PAGE.fullmatch(name))
        path = self._root / self._text.id / name / file
        is_item = file == layout.item_file(name) and item_address(self._text, name) == (self._text.id, name)
        is_as_written = link == layout.link("child", f"./{name}/{layout.CATALOG}", name)
        return is_item or path in self._obsolete or (is_as_written and not path.exists())

    def _paged(self, address: Address, links: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """Too many links go into pages. A page is named by its content, so one rename swaps them all."""
        folder = self._root.joinpath(*address)
        pages = {}
        if len(links) > layout.MOST_LINKS:
            up = [layout.upward_links(address)[0], layout.link("parent", f"./{layout.index_file(address)}", "Parent")]
            for number, start in enumerate(range(0, len(links), layout.MOST_LINKS), 1):
                data = to_json(self._catalog((*address, f"page-{number}"), up + links[start:][: layout.MOST_LINKS]))
                name = f"page-{hashlib.sha256(data).hexdigest()[:16]}.json"
                self._drafts.write(folder / name, data)
                pages[name] = layout.link("child", f"./{name}", f"Page {number}")
        self._obsolete += [path for path in _pages(folder) if path.name not in pages]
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


def _pages(folder: Path) -> list[Path]:
    return [path for path in folder.glob("page-*.json") if _PAGE.fullmatch(path.name)]


def _require_every_disk(folder: Path, found: list[str], index: str) -> None:
    """A branch behind a symbolic link must not drop out of the catalog while its disk is away."""
    for name in set(os.listdir(folder) if folder.is_dir() else ()).difference(found, [index]):  # noqa: PTH208
        if (path := folder / name).is_symlink() and not os.path.exists(path):  # noqa: PTH110
            indexes = (each.read_bytes() for each in (folder / index, *_pages(folder)) if each.is_file())
            if any(os.fsencode(f'"./{name}/') in data for data in indexes):
                cause = "a part of the catalog is behind this link, which leads nowhere; mend or delete the link"
                raise OSError(errno.ENOENT, cause, str(path))
