"""Streams any static STAC catalog by following its links."""

import codecs
import os
import posixpath
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import repeat
from pathlib import Path
from typing import Any

import orjson

from jaxa_stac.catalog.layout import CATALOG, COLLECTION, refuse_newer_format
from jaxa_stac.catalog.sites import RemoteSite, Site, is_machine_path, is_url
from jaxa_stac.delivery import paths, remote
from jaxa_stac.delivery.walk import PathLike
from jaxa_stac.errors import LimitError, UsageError
from jaxa_stac.language.foreign import cause_of
from jaxa_stac.language.phrases import phrase

_URL_FOLDER = re.compile(r"(https?|s3)://[^/?#]+/([^?#]*/)?")
_TYPES = {"Catalog": "Catalog", "Collection": "Collection", "Feature": "Item"}
_NO_ROOT = phrase("holds no {catalog} or {collection}", catalog=CATALOG, collection=COLLECTION)


class CatalogError(UsageError):
    """A file of a catalog is missing, or is no STAC. The message names it and the cause."""

    def __init__(self, location: str, cause: str, linked_from: "Record | None" = None) -> None:
        message = phrase("{name} {cause}", name=location, cause=cause)
        if linked_from:
            message = phrase("{fault} (linked from {parent})", fault=message, parent=linked_from.location)
        super().__init__(message)
        self.location, self.cause, self.linked_from = location, cause, linked_from


class MissingFileError(CatalogError):
    """A link leads nowhere."""


class UnreadFileError(CatalogError):
    """The file may be sound, but it is on another host, or the disk or the server failed."""


@dataclass(frozen=True, slots=True)
class Record:
    """One JSON file of a catalog."""

    location: str
    """Its absolute path, or its URL without credentials."""
    document: dict[str, Any]
    site: Site
    parent: "Record | None" = None
    """The Catalog or Collection whose link led here."""
    self_url: str | None = None
    """Where its own self link says that it is published."""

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
        """The location of a file of this machine or of this catalog, and for any other its URL or GDAL path."""
        return self.site.resolve(href, self.location, self.self_url, is_structural=is_structural)


def read_catalog(
    catalog: PathLike, on_error: Callable[[CatalogError], None] | None = None, *, allow_url: bool = False
) -> Iterator[Record]:
    """Every Catalog, Collection and Item, once, depth first in the order of the links. Parents come first.

    Args:
        catalog: The root's JSON file, or the folder that holds `catalog.json` or `collection.json`.
        on_error: Called for each file that cannot be read, instead of raising. A missing root always raises.
        allow_url: The catalog may be on a server.

    Raises:
        CatalogError: For the first file that cannot be read.
    """
    site: Site | None = None
    if allow_url and remote.is_url(given := os.fspath(catalog)):
        location = _root_url(given)
        site = RemoteSite(posixpath.dirname(location), given=given)
    else:
        location = root_file(catalog)
    seen = {location}
    pending: list[Iterator[tuple[str, Record | None]]] = [iter([(location, None)])]
    while pending:
        if (step := next(pending[-1], None)) is None:
            pending.pop()
            continue
        try:
            record = read_record(*step, site)
        except CatalogError as error:
            if on_error is None or (isinstance(error, MissingFileError) and not error.linked_from):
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
        raise CatalogError(remote.shown_url(given), phrase("is a URL. Download the catalog, and give its folder"))
    path = Path(paths.absolute(given))
    if not path.exists():
        raise MissingFileError(given, phrase("does not exist"))
    candidates = [path / CATALOG, path / COLLECTION] if path.is_dir() else [path]
    if root := next((each for each in candidates if each.is_file()), None):
        return paths.as_href(root)
    raise MissingFileError(given, _NO_ROOT)


def read_record(location: str, parent: Record | None, site: Site | None = None) -> Record:
    """One file. Without a parent it is taken for the root: of `site`, or else of its folder."""
    site = parent.site if parent else site or Site(posixpath.dirname(paths.as_href(location)))
    if not site.reaches(location):
        if site.is_remote and is_machine_path(location):
            raise MissingFileError(location, phrase("is not on the server"), parent)
        raise UnreadFileError(
            location, phrase("is on another host") if site.is_remote else phrase("is not on this machine"), parent
        )
    try:
        data = site.read(location)
    except FileNotFoundError:
        raise MissingFileError(location, phrase("does not exist"), parent) from None
    except (OSError, LimitError) as error:
        cause = cause_of(error)
        raise UnreadFileError(location, phrase("cannot be read: {cause}", cause=cause), parent) from error
    record = Record(location, parse_document(data, location, parent), site, parent)
    for link in record.links():
        if link["rel"] == "self" and (folder := _URL_FOLDER.match(link["href"])):
            return replace(record, site=site if parent else replace(site, url=folder[0]), self_url=link["href"])
    return record


def parse_document(data: bytes, location: str, parent: Record | None = None) -> dict[str, Any]:
    try:
        document = orjson.loads(data.removeprefix(codecs.BOM_UTF8))
    except orjson.JSONDecodeError as error:
        raise CatalogError(location, phrase("is not JSON: {error}", error=error), parent) from error
    if not isinstance(document, dict) or str(document.get("type")) not in _TYPES:
        raise CatalogError(location, phrase("is no STAC Catalog, Collection or Item"), parent)
    return document


def _root_url(given: str) -> str:
    remote.require_escaped_password(given)
    remote.require_support(given)
    url = remote.public_url(given)
    if url.lower().endswith("json"):
        return url
    unanswered = []
    for candidate in (f"{url.rstrip('/')}/{name}" for name in (CATALOG, COLLECTION)):
        try:
            if remote.stat(remote.with_credentials(candidate, given)):
                return candidate
        except FileNotFoundError:
            continue
        except OSError:  # such as a bucket's 403 for a key that it lacks
            unanswered.append(candidate)
    if unanswered:
        return unanswered[0]  # reading it reports the cause
    raise MissingFileError(remote.shown_url(given), _NO_ROOT)
