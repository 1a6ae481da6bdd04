"""Brings a Collection and its sub-catalogs up to date with their Items, along the given branches only."""

import hashlib
import logging
from collections import defaultdict
from collections.abc import Mapping, Set
from contextlib import suppress
from typing import Any, NamedTuple

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.layout import Address
from jaxa_stac.catalog.write import item_folder
from jaxa_stac.catalog.write.files import parse_json, to_json
from jaxa_stac.catalog.write.folders import is_item_address
from jaxa_stac.catalog.write.footprints import with_thumbnail
from jaxa_stac.catalog.write.placement import Placement
from jaxa_stac.catalog.write.store import Key, Links, Store
from jaxa_stac.catalog.write.texts import collection_document, read_own
from jaxa_stac.errors import UsageError
from jaxa_stac.stac.collections import CollectionText
from jaxa_stac.stac.summary import ItemSummary

logger = logging.getLogger(__name__)

_DAMAGE = (KeyError, TypeError, ValueError, AttributeError)


class _Child(NamedTuple):
    summary: ItemSummary
    link: dict[str, Any]


class CollectionUpdate:
    """One update of one Collection. Children are written before the files that link to them."""

    def __init__(self, store: Store, text: CollectionText, placement: Placement) -> None:
        self._store, self._text, self._placement = store, text, placement
        self._obsolete: list[Key] = []
        self._emptied: list[Address] = []

    def update(self, visited: Set[Address], removed: Set[Address], *, everything: bool) -> None:
        """What lies at or above a visited or removed address is made afresh. Any other summary is trusted."""
        self._changed: dict[Address, set[str]] = defaultdict(set)
        """By folder, its children that are on the way to those."""
        for address in (*visited, *removed):
            for end in range(len(address)):
                self._changed[address[:end]].add(address[end])
        self._removed, self._everything = removed, everything
        address = (self._text.id,)
        summary, links = self._contents(address)
        key: Key = (*address, layout.COLLECTION)
        if summary.count or self._store.read(key) is not None:
            earlier = read_own(self._store, key)
            document = collection_document(self._text, summary, self._paged(address, links), earlier, self._is_gone)
            href = self._placement.href(address, layout.FOOTPRINTS)
            document = with_thumbnail(document, summary.cells, self._store, href)
            self._store.write(key, to_json({**document, layout.CONTENTS_FIELD: summary.to_dict()}))
        elif self._changed[address]:
            self._emptied.append(address)
        # Only now that nothing links to them.
        for each in sorted(removed):
            item_folder.remove(self._store, each)
        for key in self._obsolete:
            self._store.delete(key)
        for each in self._emptied:
            self._store.delete_folder(each)

    def _contents(self, address: Address) -> tuple[ItemSummary, list[dict[str, Any]]]:
        self._store.require_every_disk(address)
        names = {*self._store.children(address), *self._changed[address]}
        changed = names if self._everything else self._changed[address]
        children = {name: self._child((*address, name)) for name in sorted(changed)}
        linked = self._store.links(address) or {}
        if summary := self._grown(address, linked, children):
            links = linked | {name: child.link for name, child in children.items()}
            return summary, [links[name] for name in sorted(links)]
        others = sorted(names - changed)
        self._store.fetch_ahead([self._document((*address, name)) for name in others])
        children |= {name: self._child((*address, name)) for name in others}
        summary, present = ItemSummary(self._text.summarised), [children[name] for name in sorted(children)]
        for child in present:
            summary.merge(child.summary)
        return summary, [child.link for child in present if child.summary.count]

    def _grown(self, address: Address, linked: Links, changed: Mapping[str, _Child]) -> ItemSummary | None:
        """A level's summary without reading its other children, if the changed ones have only gained."""
        if not linked.keys() - changed.keys() or not (summary := self._summary_as_found(address)):
            return None
        for name, child in changed.items():
            before = self._summary_as_found((*address, name)) if name in linked else ItemSummary(self._text.summarised)
            if not before or not child.summary.count or not child.summary.covers(before):
                return None
            summary.merge(child.summary)
            summary.count -= before.count
        return summary

    def _summary_as_found(self, address: Address) -> ItemSummary | None:
        with suppress(*_DAMAGE):
            if (document := self._store.as_found(self._document(address))) and not self._is_item(address):
                return ItemSummary.from_dict(document[layout.CONTENTS_FIELD], self._text.summarised)
            if document:
                (summary := ItemSummary(self._text.summarised)).add(document)
                return summary
        return None

    def _is_item(self, address: Address) -> bool:
        return is_item_address(self._text, address)

    def _document(self, address: Address) -> Key:
        return layout.item_key(address) if self._is_item(address) else (*address, layout.index_file(address))

    def _child(self, address: Address) -> _Child:
        """Its summary counts no Item if it is not to be linked."""
        name = address[-1]
        if not self._is_item(address):
            return _Child(self._subcatalog(address), layout.link("child", f"./{name}/{layout.CATALOG}", name))
        summary, title = ItemSummary(self._text.summarised), None
        if address not in self._removed and (data := self._store.read(layout.item_key(address))) is not None:
            title = self._add_item(summary, address, parse_json(data) or {})
        href = f"./{name}/{layout.item_file(name)}"
        return _Child(summary, layout.link("item", href, title or name, "application/geo+json"))

    def _subcatalog(self, address: Address) -> ItemSummary:
        earlier = self._store.read_json(key := (*address, layout.CATALOG)) or {}
        is_ours, is_visited = earlier.get("id") == "-".join(address), address[-1] in self._changed[address[:-1]]
        if is_ours and not is_visited and not self._everything:
            with suppress(*_DAMAGE):
                return ItemSummary.from_dict(earlier[layout.CONTENTS_FIELD], self._text.summarised)
        is_foreign = not is_ours and "id" in earlier and layout.CONTENTS_FIELD not in earlier
        summary, links = self._contents(address)
        if summary.count and is_foreign:
            path = self._store.location(key)
            raise UsageError(
                f"{path} is not a sub-catalog that a build wrote, and one belongs there; move it elsewhere"
            )
        if summary.count:
            document = self._catalog(address, [*layout.upward_links(address), *self._paged(address, links)])
            self._store.write(key, to_json({**document, layout.CONTENTS_FIELD: summary.to_dict()}))
        elif is_ours or (is_visited and not is_foreign):
            self._obsolete += [key, *((*address, name) for name in self._store.pages(address))]
            self._emptied.append(address)
        return summary

    def _add_item(self, summary: ItemSummary, address: Address, item: dict[str, Any]) -> str | None:
        """Returns the Item's title. A damaged Item keeps its link, for `check` to report, and stops no build."""
        try:
            for url in item["stac_extensions"]:
                self._placement.carry_schema(url)
            summary.add(item)
        except _DAMAGE:
            path = self._store.location(layout.item_key(address))
            logger.warning("%s is damaged. Publish its product again, or remove it.", path)
            summary.count += 1
            return None
        title: str | None = item["properties"].get("title")
        return title

    def _is_gone(self, link: dict[str, Any]) -> bool:
        """For a link of the Collection that this update has not made: whether an earlier one did."""
        name, _, file = link["href"].removeprefix("./").partition("/")
        if not file:
            return bool(layout.PAGE.fullmatch(name))
        if file == layout.item_file(name) and self._is_item((self._text.id, name)):
            return True
        if (key := (self._text.id, name, file)) in self._obsolete:
            return True
        if link != layout.link("child", f"./{name}/{layout.CATALOG}", name):
            return False
        return (data := self._store.read(key)) is None or layout.CONTENTS_FIELD in (parse_json(data) or {})

    def _paged(self, address: Address, links: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """Too many links go into pages. A page is named by its content, so one rename swaps them all."""
        pages = {}
        if len(links) > layout.MOST_LINKS:
            up = [layout.upward_links(address)[0], layout.link("parent", f"./{layout.index_file(address)}", "Parent")]
            for number, start in enumerate(range(0, len(links), layout.MOST_LINKS), 1):
                data = to_json(self._catalog((*address, f"page-{number}"), up + links[start:][: layout.MOST_LINKS]))
                name = f"page-{hashlib.sha256(data).hexdigest()[:16]}.json"
                self._store.write((*address, name), data)
                pages[name] = layout.link("child", f"./{name}", f"Page {number}")
        self._obsolete += [(*address, name) for name in self._store.pages(address) if name not in pages]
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
