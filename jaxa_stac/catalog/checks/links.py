"""Whether links lead to files, and whether the Item folders of a catalog of ours are all linked."""

# ruff: noqa: PTH113

import os
import posixpath
from collections.abc import Iterator, Set
from dataclasses import dataclass
from pathlib import Path

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.checks.hosts import look_up
from jaxa_stac.catalog.read import Record
from jaxa_stac.catalog.sites import is_machine_path, is_url
from jaxa_stac.language.foreign import cause_of

_STRUCTURAL = ("root", "parent", "collection", "child", "item")


@dataclass(frozen=True)
class BadLink:
    pointer: str
    href: str
    is_followed: bool
    """It is a child or an item, so a part of the catalog is behind it."""
    trouble: str = ""
    """Why it is not known whether the file is there. Without one, it is not."""


class LinkChecker:
    def __init__(self) -> None:
        self._found: set[str] = set()
        """On the server. Every Item links to the same few files."""

    def bad_links(self, record: Record) -> Iterator[BadLink]:
        targets = [(link, target) for link in record.links() if (target := _target(record, link["rel"], link["href"]))]
        if record.site.is_remote:
            self._found.add(record.location)
            troubles = self._lacking_on_server(record, [target for _, target in targets])
        else:
            troubles = {
                target: ""
                for link, target in targets
                if not (os.path.isfile if link["rel"] in _STRUCTURAL else os.path.exists)(target)
            }
        for link, target in targets:
            if target in troubles:
                pointer = f"/links/{record.document['links'].index(link)}/href"
                yield BadLink(pointer, link["href"], link["rel"] in ("child", "item"), troubles[target])

    def bad_schema_link(self, record: Record, pointer: str, url: str, copy: str) -> Iterator[BadLink]:
        if copy not in self._found:
            if record.site.is_remote:
                for trouble in self._lacking_on_server(record, [copy]).values():
                    yield BadLink(pointer, url, False, trouble)
            elif os.path.isfile(copy):
                self._found.add(copy)
            else:
                yield BadLink(pointer, url, False)

    def _lacking_on_server(self, record: Record, targets: list[str]) -> dict[str, str]:
        troubles = {target: "" for target in targets if not record.site.reaches(target)}
        unknown = (each for each in targets if each not in troubles and each not in self._found)
        for url, answer in look_up(record.site, unknown).items():
            if isinstance(answer, Exception):
                cause = cause_of(answer)
                troubles[url] = "" if isinstance(answer, FileNotFoundError) else cause
            else:
                self._found.add(url)
        return troubles


def _target(record: Record, rel: str, href: str) -> str | None:
    """None for a link that is not checked: one to another host, or to a web page by its URL."""
    if is_url(href) and rel not in _STRUCTURAL and not href.startswith("file:"):
        return None
    target = record.resolve(href, is_structural=True)
    return target if record.site.reaches(target) or is_machine_path(target) else None


def unlinked_items(folder: str, linked: Set[str], unread: Set[str]) -> Iterator[str]:
    """The Items in the Collections' folders that are not `linked`. Below an `unread` file, that is its fault."""
    skipped = {posixpath.dirname(each) for each in unread}

    def below(above: str) -> Iterator[str]:
        for name in layout.subfolders(Path(above)):
            here = f"{above}/{name}"
            if (item := f"{here}/{layout.item_file(name)}") not in linked and here not in skipped:
                yield from [item] if os.path.isfile(item) else below(here)

    for name in layout.subfolders(Path(folder)):
        if (here := f"{folder}/{name}") not in skipped and os.path.isfile(f"{here}/{layout.COLLECTION}"):
            yield from below(here)
