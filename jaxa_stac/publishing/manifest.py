"""What an upload sends, and in which order. A catalog that would not work elsewhere has no manifest."""

import os
import posixpath
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.layout import is_folder
from jaxa_stac.catalog.read import CatalogError, Record, read_catalog
from jaxa_stac.catalog.write.folder_store import FolderStore
from jaxa_stac.catalog.write.folders import is_item_address
from jaxa_stac.delivery.hrefs import split_href
from jaxa_stac.delivery.paths import as_href, joined
from jaxa_stac.delivery.remote import is_url, shown_url
from jaxa_stac.errors import UsageError
from jaxa_stac.publishing.remove import collection_text


class Manifest:
    """A key is the path of a file in the catalog's folder."""

    def __init__(self, store: FolderStore, destination: str) -> None:
        """Raises UsageError, with the remedy, for a catalog that is not fit to be uploaded."""
        self.store, self.folder = store, (folder := store.folder)
        self._inside = f"{as_href(folder)}/"
        self._relink = f"`jaxa-stac relink {folder}`"
        if store.read(layout.JOURNAL) is not None:
            raise UsageError(f"a build of {folder} was cut short. Run it again, or run {self._relink}")
        self._types: dict[str, str] = {}
        """Of the files that the catalog leads to. Empty where it names none."""
        self._turns: dict[str, float] = {}
        self._schemas: set[str] = set()
        self.linked: set[str] = set()
        """The keys of deliveries that the catalog links to at its own URL, and does not hold."""
        self.base_url, self._destination = "", destination
        for record in read_catalog(folder, self._refuse_unread):
            self._add(record)
        for key in _keys(folder):
            if key not in self._turns:
                self._add_other(key)

    def __contains__(self, key: str) -> bool:
        return key in self._turns

    def __len__(self) -> int:
        return len(self._turns)

    def stages(self) -> list[list[str]]:
        """No file links to one of its own or a later stage, except upwards. The root is alone in the last."""
        stages = defaultdict(list)
        for key, turn in self._turns.items():
            stages[turn].append(key)
        return [sorted(stages[turn]) for turn in sorted(stages)]

    def media_type(self, key: str) -> str:
        return self._types.get(key, "")

    def is_stac(self, key: str) -> bool:
        """Whether it is the root, a Collection, a sub-catalog or an Item."""
        return self._turns.get(key, float("-inf")) > float("-inf")

    def leads_to(self, key: str) -> bool:
        """Otherwise the file is the publisher's own."""
        return key in self._types or key.startswith(f"{layout.SCHEMAS}/") or key.endswith(f"/{layout.FINGERPRINTS}")

    def _refuse_unread(self, error: CatalogError) -> None:
        if not is_url(error.location):
            raise UsageError(f"{error}. Build its product again, or run {self._relink}")

    def _add(self, record: Record) -> None:
        if not record.location.startswith(self._inside):
            raise UsageError(f"the catalog links to {record.location}, which is outside its folder. Link it by a URL")
        if record.parent is None:
            self.base_url = str(record.document.get(layout.BASE_FIELD, "file:"))
            if self.base_url.startswith("file:"):
                raise UsageError(
                    f"{self.folder} names its schemas by a path of this machine. "
                    f"Say where it will be served, with `jaxa-stac relink {self.folder} --base-url URL`"
                )
        key, depth, above = record.location.removeprefix(self._inside), 0, record.parent
        while above:
            depth, above = depth + 1, above.parent
        self._turns[key] = -depth
        self._types[key] = "application/geo+json" if record.type == "Item" else "application/json"
        assets = record.document.get("assets")
        for asset in assets.values() if isinstance(assets, dict) else ():
            if isinstance(asset, dict) and isinstance(asset.get("href"), str):
                self._add_asset(record, asset)
        for link in record.links():
            if link["rel"] == "describedby" or link["href"].startswith("file:"):
                self._add_asset(record, link)
        for url in map(str, record.document.get("stac_extensions") or ()):
            if url not in self._schemas:
                self._schemas.add(url)
                is_carried = url.startswith(f"{self.base_url}/{layout.SCHEMAS}/")
                if url.startswith("file:") or (is_carried and not (self.folder / self._key_at(url)).is_file()):
                    raise UsageError(f"{record.location} names a schema that cannot be sent, {url}. Run {self._relink}")

    def _add_asset(self, record: Record, asset: Mapping[str, Any]) -> None:
        source, members = split_href(asset["href"])
        beside = posixpath.dirname(record.location)
        if not is_url(source):
            path = joined(beside, source if os.path.lexists(joined(beside, source)) else unquote(source))
            if members or Path(source).anchor or not path.startswith(self._inside):
                raise UsageError(
                    f"{record.location} links to {source}, a path of this machine. Build its product with "
                    "--assets copy or --assets cog, or with --asset-url FOLDER=URL if the folder is served"
                )
            key = path.removeprefix(self._inside)
        elif not (key := self._key_at(source)):
            return
        elif record.type != "Item" or posixpath.dirname(self._inside + key) != beside:
            self.linked.add(key)
            return
        file = self.folder / key
        if not file.is_file() or asset.get("file:size") not in (None, file.stat().st_size):
            raise UsageError(f"{file} is missing, or is not the file that {record.location} describes. Build it again")
        self._turns.setdefault(key, float("-inf"))
        self._types.setdefault(key, kind if isinstance(kind := asset.get("type"), str) else "")

    def _add_other(self, key: str) -> None:
        """A schema, or a file of the publisher's own."""
        if re.search("[\0-\x1f\ud800-\udfff]", key):  # a control character, or bytes that are not UTF-8
            raise UsageError(f"{self.folder / key} has a name that no bucket can hold. Rename it")
        *address, name = key.split("/")
        is_named_as_item = address and name == layout.item_file(address[-1])
        if is_named_as_item and is_item_address(collection_text(address[0]), tuple(address)):
            raise UsageError(f"nothing links to {self.folder / key}. Run {self._relink}, or remove the Item")
        self._turns[key] = float("-inf")

    def _key_at(self, url: str) -> str:
        """Empty for a URL outside the catalog's."""
        homes = (f"{shown_url(each)}/" for each in (self.base_url, self._destination))
        return next((shown_url(url).removeprefix(home) for home in homes if shown_url(url).startswith(home)), "")


def _keys(folder: Path, prefix: str = "") -> Iterator[str]:
    """Hidden files, such as git's, stay behind."""
    with os.scandir(folder) as entries:
        shown = [each for each in entries if not each.name.startswith(".") and each.name != "lost+found"]
    for entry in shown:
        if is_folder(entry):
            yield from _keys(Path(entry), f"{prefix}{entry.name}/")
        elif os.path.isfile(entry):  # noqa: PTH113
            yield prefix + entry.name
