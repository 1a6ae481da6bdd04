"""Finds a catalog's Items by their addresses."""

from collections.abc import Callable, Iterator
from typing import Any

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.layout import Address
from jaxa_stac.catalog.write.store import Store
from jaxa_stac.stac.collections import CollectionText

Texts = Callable[[str], CollectionText | None]
"""From a Collection's id to its text. None for one that no installed family makes."""


def item_address(text: CollectionText, item_id: str) -> Address | None:
    """None for an id that no Item of this Collection can have."""
    try:
        address = (text.id, *text.subcatalogs(item_id), item_id)
    except ValueError:
        return None
    return address if all(map(layout.SAFE_NAME.fullmatch, address)) else None


def is_item_address(text: CollectionText | None, address: Address) -> bool:
    """Whether a build would put an Item in this folder of that Collection."""
    return text is not None and item_address(text, address[-1]) == address


def stored_items(store: Store, texts: Texts) -> Iterator[tuple[Address, dict[str, Any]]]:
    """Every Item that a build wrote and that can still be read. A copy of one in another place is passed over."""

    def below(address: Address, text: CollectionText | None) -> Iterator[tuple[Address, dict[str, Any]]]:
        children = [(*address, name) for name in store.children(address)]
        store.fetch_ahead(list(map(layout.item_key, children)))
        for child in children:
            if (item := store.read_json(layout.item_key(child))) is None:
                yield from below(child, text)
            elif is_ours(item, address[0]) and (not text or is_item_address(text, child)):
                yield child, item

    for name in store.children(()):
        if (text := texts(name)) or store.read((name, layout.COLLECTION)) is not None:
            yield from below((name,), text)


def is_ours(item: dict[str, Any], collection: str) -> bool:
    try:
        keys = [key for link in item["links"] for group in link.get(layout.KEYS_FIELD, ()) for key in group]
        texts = [
            *item["stac_extensions"],
            *(each["href"] for each in (*item["assets"].values(), *item["links"])),
            *(link["rel"] for link in item["links"]),
        ]
        is_whole = all(key in item["assets"] for key in keys) and all(isinstance(each, str) for each in texts)
        return bool(keys) and is_whole and item["collection"] == collection
    except (KeyError, TypeError, AttributeError):
        return False
