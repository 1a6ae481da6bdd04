"""All pages of a search, for the command line."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from jaxa_stac.search import limits, query
from jaxa_stac.search.index import Index
from jaxa_stac.search.request import Search


class Results:
    """Runs the first page at once, so that a bad search fails before anything is printed."""

    def __init__(self, index: Index, search: Search, limit: int | None) -> None:
        self._index = index
        self._limit = limit
        self.fields = search.fields if "fields" in search.model_fields_set else None
        self._search = search.model_copy(update={"limit": limit or limits.PAGE_ITEMS})
        self._first = self._page(None)
        self.matched = self._first.matched
        known = index.read(lambda snapshot: snapshot.summary.collections)
        self.notes = [
            *(f"there is no Collection {name}" for name in search.collections or () if name not in known),
            *(f"no Item has the property {name}" for name in self._first.unknown_names),
        ]

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return islice(self._items(), self._limit)

    def _items(self) -> Iterator[dict[str, Any]]:
        page = self._first
        yield from page.items
        while page.next_token:
            page = self._page(page.next_token)
            yield from page.items

    def _page(self, token: str | None) -> query.Page:
        search = self._search.model_copy(update={"token": token})
        return self._index.read(lambda snapshot: query.run(snapshot, search))
