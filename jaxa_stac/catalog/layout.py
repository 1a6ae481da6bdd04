"""The stored format: which file is where, and the version that says so. docs/publishing.md describes it."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from jaxa_stac.errors import UsageError

FORMAT_FIELD = "jaxa-stac:format"
FORMAT_VERSION = 1
BASE_FIELD = "jaxa-stac:base_url"
"""On the root: the URL under which the Items name the catalog's schemas."""
MODE_FIELD = "jaxa-stac:assets"
HREFS_FIELD = "jaxa-stac:asset_hrefs"
URLS_FIELD = "jaxa-stac:asset_urls"
"""On the root: how assets are published. The first release did not write these three."""
CONTENTS_FIELD = "jaxa-stac:contents"
"""On a Collection or a sub-catalog: the summary of the Items below, so that a change reads only its own branch."""
KEYS_FIELD = "conformance:assets"
"""On an Item's link to its report: for each of its products, the keys of the assets that were delivered."""

CATALOG = "catalog.json"
COLLECTION = "collection.json"
REPORT = "conformance.json"
FINGERPRINTS = "conformance-fingerprints.json"
BESIDE_AN_ITEM = (REPORT, FINGERPRINTS)
THUMBNAIL = "thumbnail.png"
FOOTPRINTS = "footprints.png"
"""A Collection's thumbnail."""
GIT_ATTRIBUTES = ".gitattributes"
SCHEMAS = "schemas"
INCOMING = "incoming"
"""In an Item's folder, while the Item is being updated."""
WORK = ".jaxa-stac"
JOURNAL = (WORK, "journal")
STAGED = "staged"
LOCK = ".jaxa-stac.lock"
"""These four exist only while a writer is at work, or after it was stopped. The third is in the first."""
REMOVALS = ".jaxa-stac-removed"
PAGE = re.compile(r"page-[0-9a-f]{16}\.json")

MOST_LINKS = 1000
SAFE_NAME = re.compile(r"[A-Za-z0-9_][A-Za-z0-9._-]{0,199}")
"""The same as a file name and in a URL, so that no client has to agree with another about escaping."""

Address = tuple[str, ...]
"""The folder of a Collection, a sub-catalog or an Item, as names from the root."""
AssetMode = Literal["link", "copy", "cog"]
AssetHrefs = Literal["relative", "absolute"]


def refuse_newer_format(root: Mapping[str, Any], location: str) -> None:
    version = root.get(FORMAT_FIELD, FORMAT_VERSION)
    if type(version) is not int or version > FORMAT_VERSION:
        raise UsageError(
            f"{location} is in catalog format {version!r}, and this jaxa-stac knows only format {FORMAT_VERSION}. "
            "Upgrade jaxa-stac."
        )


def item_file(item_id: str) -> str:
    return f"{item_id}.json"


def item_key(address: Address) -> tuple[str, ...]:
    return (*address, item_file(address[-1]))


def child_name(address: Address, link: Mapping[str, Any]) -> str | None:
    """The folder that a link of this level leads to, if it is a link such as a build writes."""
    name, _, file = str(link.get("href")).removeprefix("./").partition("/")
    if link.get("rel") == "item":
        is_as_written = bool(address) and file == item_file(name)
    else:
        is_as_written = link.get("rel") == "child" and file == index_file((*address, name))
        is_as_written &= not address or link.get("title") == name
    return name if is_as_written and SAFE_NAME.fullmatch(name) else None


def index_file(address: Address) -> str:
    """The name of the file that lists this folder's children."""
    return COLLECTION if len(address) == 1 else CATALOG


def link(rel: str, href: str, title: str | None = None, media_type: str = "application/json") -> dict[str, Any]:
    return {"rel": rel, "href": href, "type": media_type, **({"title": title} if title else {})}


def upward_links(address: Address) -> list[dict[str, Any]]:
    return [
        link("root", "../" * len(address) + CATALOG, "Root catalog"),
        link("parent", f"../{index_file(address[:-1])}", "Parent"),
    ]


def subfolders(folder: Path) -> list[str]:
    """The names of those that a build could have made."""
    try:
        with os.scandir(folder) as entries:
            return sorted(each.name for each in entries if SAFE_NAME.fullmatch(each.name) and is_folder(each))
    except (FileNotFoundError, NotADirectoryError):
        return []


def is_folder(entry: os.DirEntry[str]) -> bool:
    """A symbolic link counts, since a part of a catalog may be on another disk, unless it leads round in a circle."""
    if not entry.is_symlink():
        return entry.is_dir()
    target = Path(os.path.realpath(entry))
    return target.is_dir() and not any(above.resolve().is_relative_to(target) for above in Path(entry).parents)
