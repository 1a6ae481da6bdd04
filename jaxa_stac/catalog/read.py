"""Streams any static STAC catalog by following its links."""

# ruff: noqa: PTH110, PTH112, PTH113, PTH120, PTH123
# Per Item, pathlib would cost more than parsing the JSON.

import codecs
import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import repeat
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import orjson

from jaxa_stac.catalog.layout import refuse_newer_format
from jaxa_stac.delivery import paths
from jaxa_stac.delivery.walk import PathLike
from jaxa_stac.errors import UsageError

_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+:")
_WEB_FOLDER = re.compile(r"https?://[^/?#]+/([^?#]*/)?")
_TYPES = {"Catalog": "Catalog", "Collection": "Collection", "Feature": "Item"}


class CatalogError(UsageError):
    """A file of a catalog is missing, or is no STAC. The message names it and the cause."""

    def __init__(self, location: str, cause: str, linked_from: "Record | None" = None) -> None:
        via = f" (linked from {linked_from.location})" if linked_from else ""
        super().__init__(f"{location} {cause}{via}")
        self.location, self.cause, self.linked_from = location, cause, linked_from


class MissingFileError(CatalogError):
    """A link leads nowhere."""


class RemoteFileError(CatalogError):
    """A link leads off this machine. Catalogs are read without a network."""


@dataclass(frozen=True, slots=True)
class Site:
    """The folder of a catalog's root, and the URL that the root's self link gives that folder."""

    folder: str
    url: str | None = None


@dataclass(frozen=True, slots=True)
class Record:
    """One JSON file of a catalog."""

    location: str
    """Its absolute path."""
    document: dict[str, Any]
    site: Site
    parent: "Record | None" = None
    """The Catalog or Collection whose link led here."""

    @property
    def type(self) -> str:
        """`Catalog`, `Collection` or `Item`."""
        return _TYPES[self.document["type"]]

    @property
    def collection(self) -> "Record | None":
        """The nearest Collection above."""
        above = self.parent
        while above and above.type != "Collection":
            above = above.parent
        return above

    def links(self) -> list[dict[str, Any]]:
        """Those that have a `rel` and an `href`. The schema check reports the others."""
        links = self.document.get("links")
        whole = (each for each in links if isinstance(each, dict)) if isinstance(links, list) else ()
        return [each for each in whole if isinstance(each.get("href"), str) and isinstance(each.get("rel"), str)]

    def resolve(self, href: str, *, is_structural: bool = False) -> str:
        """An absolute path if the href names a file of this machine or of this catalog, else the href as it is."""
        if href.startswith("/vsi"):
            return href
        if self.site.url and href.startswith(self.site.url):
            path = _existing(self.site.folder, href.removeprefix(self.site.url))
            # The site may serve more than the catalog, such as linked deliveries.
            return path if is_structural or os.path.isdir(os.path.dirname(path)) else href
        if (named := paths.from_file_url(href)) is not None:
            return _existing("/", named)
        return href if is_url(href) else _existing(os.path.dirname(self.location), href)


def is_url(href: str) -> bool:
    return bool(_SCHEME.match(href))


def read_catalog(catalog: PathLike, on_error: Callable[[CatalogError], None] | None = None) -> Iterator[Record]:
    """Every Catalog, Collection and Item, once, depth first in the order of the links. Parents come first.

    Args:
        catalog: The root's JSON file, or the folder that holds `catalog.json` or `collection.json`.
        on_error: Called for each file that cannot be read, instead of raising. A missing root always raises.

    Raises:
        CatalogError: For the first file that cannot be read.
    """
    location = root_file(catalog)
    seen = {location}
    pending: list[Iterator[tuple[str, Record | None]]] = [iter([(location, None)])]
    while pending:
        if (step := next(pending[-1], None)) is None:
            pending.pop()
            continue
        try:
            record = read_record(*step)
        except CatalogError as error:
            if on_error is None:
                raise
            on_error(error)
            continue
        if record.parent is None:
            refuse_newer_format(record.document, record.location)
        yield record
        if record.type != "Item":
            pending.append(zip((target for _, target in unseen_children(record, seen)), repeat(record)))


def unseen_children(record: Record, seen: set[str]) -> Iterator[tuple[str, str]]:
    """The rel and target of each child or item link that is not in `seen`, to which it is then added."""
    for link in record.links():
        if (
            link["rel"] in ("child", "item")
            and (target := record.resolve(link["href"], is_structural=True)) not in seen
        ):
            seen.add(target)
            yield link["rel"], target


def root_file(catalog: PathLike) -> str:
    """The absolute path of the root that a CATALOG argument names."""
    given = os.fspath(catalog)
    if is_url(given) and not Path(given).exists():
        raise RemoteFileError(given, "is a URL. Download the catalog, and give its folder")
    path = Path(paths.absolute(given))
    if not path.exists():
        raise MissingFileError(given, "does not exist")
    candidates = [path / "catalog.json", path / "collection.json"] if path.is_dir() else [path]
    if root := next((each for each in candidates if each.is_file()), None):
        return root.as_posix()
    raise MissingFileError(given, "holds no catalog.json or collection.json")


def read_record(location: str, parent: Record | None) -> Record:
    """One file. Without a parent it is taken for the root."""
    if is_url(location):
        raise RemoteFileError(location, "is not on this machine", parent)
    if not os.path.isfile(location):
        raise MissingFileError(location, "does not exist", parent)
    try:
        with open(location, "rb") as stream:
            document = orjson.loads(stream.read().removeprefix(codecs.BOM_UTF8))
    except OSError as error:
        raise CatalogError(location, f"cannot be read: {error.strerror or error}", parent) from error
    except orjson.JSONDecodeError as error:
        raise CatalogError(location, f"is not JSON: {error}", parent) from error
    if not isinstance(document, dict) or str(document.get("type")) not in _TYPES:
        raise CatalogError(location, "is no STAC Catalog, Collection or Item", parent)
    if parent:
        return Record(location, document, parent.site, parent)
    site = Site(Path(location).parent.as_posix())
    selves = (link["href"] for link in Record(location, document, site).links() if link["rel"] == "self")
    url = next((match[0] for href in selves if (match := _WEB_FOLDER.match(href))), None)
    return Record(location, document, Site(site.folder, url))


def _existing(folder: str, href: str) -> str:
    """An href should be percent-encoded, but pystac writes and opens paths as they stand."""
    path = paths.joined(folder, href)
    if "%" in href and not os.path.exists(path):
        return paths.joined(folder, unquote(href))
    return path
