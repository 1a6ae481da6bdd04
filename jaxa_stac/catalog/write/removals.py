"""What was taken out of a folder's catalog on request, so that `upload` can tell that from what it never had."""

from collections.abc import Iterable

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.layout import Address
from jaxa_stac.catalog.write.store import Store

_KEY = (layout.REMOVALS,)


class Removals:
    """Each line is the address of an Item, or that and the key of a delivered asset that was replaced by none."""

    def __init__(self, store: Store) -> None:
        self._store = store
        data = store.read(_KEY) if store.is_local else None
        self._lines = set((data or b"").decode("ascii", "replace").split())

    def __contains__(self, removed: Address) -> bool:
        return "/".join(removed) in self._lines

    def update(self, removed: Iterable[Address] = (), restored: Iterable[Address] = ()) -> None:
        gone, back = ({"/".join(each) for each in group} for group in (removed, restored))
        if self._store.is_local and (gone - self._lines or back & self._lines):
            self._lines = (self._lines | gone) - back
            if self._lines:
                self._store.write(_KEY, "".join(f"{line}\n" for line in sorted(self._lines)).encode())
            else:
                self._store.delete(_KEY)
