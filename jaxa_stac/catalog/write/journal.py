"""The changes that the catalog's links and extents do not show yet. Each is noted before it is made."""

import os
from enum import StrEnum
from pathlib import Path

from jaxa_stac.catalog.layout import SAFE_NAME, Address
from jaxa_stac.catalog.write.files import naming


class Change(StrEnum):
    PUT = "put"
    REMOVE = "remove"
    RELINK = "rebase"
    """Of the whole catalog."""


class Journal:
    def __init__(self, path: Path) -> None:
        self._path = path
        self.changes: dict[Address, Change] = {}
        *lines, cut_short = path.read_text("ascii", "replace").split("\n") if path.exists() else [""]
        if cut_short:  # and so its change was never begun
            os.truncate(path, path.stat().st_size - len(cut_short))
        for line in lines:
            change, *address = line.split("/")
            if change in set(Change) and all(map(SAFE_NAME.fullmatch, address)):
                self.changes[tuple(address)] = Change(change)

    def note(self, change: Change, *addresses: Address) -> None:
        with naming(self._path), self._path.open("a", encoding="ascii") as stream:
            stream.writelines("/".join((change, *address)) + "\n" for address in addresses)
        self.changes.update(dict.fromkeys(addresses, change))

    def of(self, change: Change) -> set[Address]:
        return {address for address, each in self.changes.items() if each is change}

    def clear(self) -> None:
        self._path.unlink(missing_ok=True)
        self.changes.clear()
