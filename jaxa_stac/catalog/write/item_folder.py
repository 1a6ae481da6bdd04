"""Puts an Item's files in place, so that at every moment its JSON is true of the files that it names.

Only a file that the Item names as one of ours is ever written over or deleted. Any other is the publisher's.
"""

import filecmp
import hashlib
import logging
import os
import shutil
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.write.contributions import CannotMergeError, local_names
from jaxa_stac.catalog.write.files import Drafts, delete, from_json, move, to_json, write_new
from jaxa_stac.catalog.write.placement import read_item, with_relative_hrefs
from jaxa_stac.language.phrases import phrase
from jaxa_stac.stac.items import SHA256_MULTIHASH

logger = logging.getLogger(__name__)

_OBSOLETE = ".obsolete"
"""In `incoming`: the names of the files to delete once the new Item is in place."""


def drop_unchanged(staged: Path, folder: Path) -> bool:
    """Drop the staged files that the folder has already, except the Item itself. True if nothing is new."""
    paths = list(staged.iterdir())
    filecmp.clear_cache()  # it trusts sizes and times
    same = [path for path in paths if (old := folder / path.name).is_file() and filecmp.cmp(path, old, shallow=False)]
    for path in same:
        if path.name != layout.item_file(folder.name):
            path.unlink()
    return len(same) == len(paths)


def plan_update(staged: Path, folder: Path, item: Mapping[str, Any], is_input: Callable[[Path], bool]) -> None:
    """Note which files the new Item makes obsolete. Raises CannotMergeError if a file that must stay is in its way."""
    ours = _own_files(folder)
    for name in sorted({layout.INCOMING, *(path.name for path in staged.iterdir())} - set(_documents(folder))):
        if os.path.lexists(path := folder / name) and (name not in ours or is_input(path)):
            owner = (
                phrase("a delivered file is a link to it")
                if name in ours
                else phrase("no build is known to have written it")
            )
            raise CannotMergeError(
                phrase("{path} is in the way, and {owner}; move it elsewhere", path=path, owner=owner)
            )
    used, obsolete = {name.lower() for name in local_names(item["assets"]).values()}, []
    for name, checksum in ours.items():
        if name.lower() not in used and (path := folder / name).is_file():
            if is_input(path):
                logger.warning("Kept %s, because a delivered file is a link to it.", path)
            elif _checksum(path) != checksum:
                logger.warning("Kept %s, because it has changed since it was written.", path)
            else:
                obsolete.append(name)
    if obsolete:
        write_new(staged / _OBSOLETE, "\n".join(obsolete).encode())


def install(staged: Path, folder: Path, drafts: Drafts) -> list[Path]:
    """Returns the files that it deleted."""
    if folder.is_dir():
        move(staged, folder / layout.INCOMING)
        return finish_update(folder, drafts)
    folder.parent.mkdir(parents=True, exist_ok=True)
    move(staged, folder)
    return []


def finish_update(folder: Path, drafts: Drafts) -> list[Path]:
    """Finish an update, and return the files that it deleted. It may be interrupted and run again.

    Several files cannot be replaced in one step. So the Item first names the new files where they are, in
    `incoming`; they then take their places while nothing names those; and the Item follows them.
    """
    incoming, name, obsolete = folder / layout.INCOMING, layout.item_file(folder.name), []
    if interim := from_json(incoming / name):
        files = sorted({path.name for path in incoming.iterdir()} - {name, _OBSOLETE})
        own = local_names(with_relative_hrefs(interim, folder)["assets"])
        holders = [(interim["assets"][key], file) for key, file in own.items()]
        for holder, file in (*holders, *((link, link["href"].removeprefix("./")) for link in interim["links"])):
            if file in files:
                holder["href"] = f"{holder['href'].removesuffix(file)}{layout.INCOMING}/{file}"
        drafts.write(folder / name, to_json(interim))
        for file in files:
            drafts.duplicate(incoming / file, folder / file)
        drafts.write(folder / name, (incoming / name).read_bytes())
        with suppress(FileNotFoundError):
            names = (incoming / _OBSOLETE).read_text("ascii", "replace").split()
            obsolete = [folder / each for each in names if layout.SAFE_NAME.fullmatch(each)]
        for path in (*obsolete, incoming / name):
            delete(path)
    if incoming.is_dir():
        shutil.rmtree(incoming)
    return obsolete


def remove(folder: Path) -> None:
    """The Item goes last, so that a removal that is cut short still knows its files."""
    for name in (*_own_files(folder), *_documents(folder)):
        delete(folder / name)
    if folder.is_dir() and (left := sorted(path.name for path in folder.iterdir())):
        logger.warning("Kept %s in %s, which no build is known to have written.", ", ".join(left), folder)
    with suppress(OSError):
        folder.rmdir()


def _documents(folder: Path) -> tuple[str, ...]:
    return layout.FINGERPRINTS, layout.REPORT, layout.item_file(folder.name)


def _own_files(folder: Path) -> dict[str, str]:
    """By name, the checksums of the copies, the thumbnail, and the derived files, which are named after the Item."""
    item = read_item(folder) or {}
    try:
        delivered = {key for link in item["links"] for group in link.get(layout.KEYS_FIELD, ()) for key in group}
        return {
            name: checksum
            for key, name in local_names(item["assets"]).items()
            if (checksum := item["assets"][key].get("file:checksum"))
            and layout.SAFE_NAME.fullmatch(name)
            and (key in delivered or name == layout.THUMBNAIL or name.startswith(f"{folder.name}_"))
        }
    except (KeyError, TypeError, AttributeError):
        return {}


def _checksum(path: Path) -> str:
    with path.open("rb") as stream:
        return SHA256_MULTIHASH + hashlib.file_digest(stream, "sha256").hexdigest()
