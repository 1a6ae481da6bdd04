"""Puts an Item's files in place, so that at every moment its JSON is true of the files that it names.

Only a file that the Item names as one of ours, or that the store knows as one, is ever written over or deleted. Any
other is the publisher's.
"""

import logging
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.layout import Address
from jaxa_stac.catalog.write.contributions import CannotMergeError, delivered_keys, local_names
from jaxa_stac.catalog.write.files import to_json, write_new
from jaxa_stac.catalog.write.placement import read_item, with_relative_hrefs
from jaxa_stac.catalog.write.store import Store
from jaxa_stac.language.phrases import phrase
from jaxa_stac.stac.items import SHA256_MULTIHASH

logger = logging.getLogger(__name__)

_OBSOLETE = ".obsolete"
"""In `incoming`: the names of the files to delete once the new Item is in place."""


def drop_unchanged(staged: Path, store: Store, address: Address) -> bool:
    """Drop the staged files that the Item's folder has already, except the Item itself. True if nothing is new."""
    paths = list(staged.iterdir())
    same = [path for path in paths if store.has((*address, path.name), path)]
    for path in same:
        if path.name != layout.item_file(address[-1]):
            path.unlink()
    return len(same) == len(paths)


def plan_update(
    staged: Path, store: Store, address: Address, item: Mapping[str, Any], is_input: Callable[[Path | str], bool]
) -> None:
    """Note which files the new Item makes obsolete. Raises CannotMergeError if a file that must stay is in its way."""
    ours, present = own_files(read_item(store, address), address), store.entries(address)
    for name in sorted({layout.INCOMING, *(path.name for path in staged.iterdir())} - set(documents(address))):
        path = store.location((*address, name))
        is_ours = name in ours or (name in present and store.is_own((*address, name)))
        if name in present and (not is_ours or is_input(path)):
            owner = (
                phrase("a delivered file is a link to it")
                if is_ours
                else phrase("no build is known to have written it")
            )
            raise CannotMergeError(
                phrase("{path} is in the way, and {owner}; move it elsewhere", path=path, owner=owner)
            )
    used, obsolete = {name.lower() for name in local_names(item["assets"]).values()}, []
    for name, checksum in ours.items():
        if name.lower() not in used and name in present:
            if is_input(path := store.location((*address, name))):
                logger.warning("Kept %s, because a delivered file is a link to it.", path)
            elif SHA256_MULTIHASH + store.sha256((*address, name)) != checksum:
                logger.warning("Kept %s, because it has changed since it was written.", path)
            else:
                obsolete.append(name)
    if obsolete:
        write_new(staged / _OBSOLETE, "\n".join(obsolete).encode())


def finish_update(store: Store, address: Address) -> list[Path | str]:
    """Finish an update, and return the files that it deleted. It may be interrupted and run again.

    Several files cannot be replaced in one step. So if any asset is, the Item first names the new files where they are,
    in `incoming`; they then take their places while nothing names those; and the Item follows them.
    """
    incoming, name, obsolete = (*address, layout.INCOMING), layout.item_file(address[-1]), []
    waiting = store.entries(incoming)
    if name in waiting and (interim := store.read_json((*incoming, name))):
        files = sorted(waiting.keys() - {name, _OBSOLETE})
        if not own_files(read_item(store, address), address).keys().isdisjoint(files):
            own = local_names(with_relative_hrefs(interim, address)["assets"])
            holders = [(interim["assets"][key], file) for key, file in own.items()]
            for holder, file in (*holders, *((link, link["href"].removeprefix("./")) for link in interim["links"])):
                if file in files:
                    holder["href"] = f"{holder['href'].removesuffix(file)}{layout.INCOMING}/{file}"
            store.write((*address, name), to_json(interim))
        for file in files:
            store.duplicate((*incoming, file), (*address, file))
        store.promote((*incoming, name), (*address, name))
        names = (store.read((*incoming, _OBSOLETE)) or b"").decode("ascii", "replace").split()
        obsolete = [(*address, each) for each in names if layout.SAFE_NAME.fullmatch(each)]
        for key in (*obsolete, (*incoming, name)):
            store.delete(key)
    store.delete_folder(incoming, with_files=True)
    return list(map(store.location, obsolete))


def remove(store: Store, address: Address) -> None:
    """The Item goes last, so that a removal that is cut short still knows its files."""
    for name in (*own_files(read_item(store, address), address), *documents(address)):
        store.delete((*address, name))
    delete_parts(store, address)
    if left := sorted(store.entries(address)):
        logger.warning(
            "Kept %s in %s, which no build is known to have written.", ", ".join(left), store.location(address)
        )
    store.delete_folder(address)


def delete_parts(store: Store, address: Address) -> None:
    """Of a folder without an Item: what a writer that never got to the Item, or an upload, has left."""
    for name in store.entries(address):
        if store.is_own((*address, name)):
            store.delete((*address, name))


def documents(address: Address) -> tuple[str, ...]:
    return (*layout.BESIDE_AN_ITEM, layout.item_file(address[-1]))


def own_files(item: Mapping[str, Any] | None, address: Address) -> dict[str, str]:
    """By name, the checksums of the copies, the thumbnail, and the derived files, which are named after the Item."""
    item = item or {}
    delivered = delivered_keys(item)
    try:
        return {
            name: checksum
            for key, name in local_names(item["assets"]).items()
            if (checksum := item["assets"][key].get("file:checksum"))
            and layout.SAFE_NAME.fullmatch(name)
            and (key in delivered or name == layout.THUMBNAIL or name.startswith(f"{address[-1]}_"))
        }
    except (KeyError, TypeError, AttributeError):
        return {}
