"""The changes that the catalog's links and extents do not show yet. Each is noted before it is made."""

from collections.abc import Iterable
from enum import StrEnum

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.layout import SAFE_NAME, Address
from jaxa_stac.catalog.write.store import Store


class Change(StrEnum):
    PUT = "put"
    REMOVE = "remove"
    LINK = "link"
    """Of a Collection or a sub-catalog that an upload replaces."""
    RELINK = "rebase"
    """Of the whole catalog."""

    def lines(self, addresses: Iterable[Address]) -> list[str]:
        return ["/".join((self, *address)) for address in addresses]


class Journal:
    def __init__(self, store: Store) -> None:
        self._store = store
        self.changes: dict[Address, Change] = {}
        data = store.read(layout.JOURNAL) or b""
        *lines, cut_short = data.decode("ascii", "replace").split("\n")
        if cut_short:  # and so its change was never begun
            store.write(layout.JOURNAL, data[: -len(cut_short)])
        for line in lines:
            change, *address = line.split("/")
            if change in set(Change) and all(map(SAFE_NAME.fullmatch, address)):
                self.changes[tuple(address)] = Change(change)

    def note(self, change: Change, *addresses: Address) -> None:
        self._store.note(change.lines(addresses))
        self.changes.update(dict.fromkeys(addresses, change))

    def of(self, change: Change) -> set[Address]:
        return {address for address, each in self.changes.items() if each is change}

    def clear(self) -> None:
        self._store.clear_journal()
        self.changes.clear()
