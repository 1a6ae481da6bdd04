"""The hrefs of an Item that depend on where its catalog is served: those of our schemas, and of its own files.

The rest of the writer sees an Item's own files as `./NAME`, whichever way they are stored.
"""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.layout import Address
from jaxa_stac.catalog.write.files import Drafts, from_json
from jaxa_stac.delivery.hrefs import split_href
from jaxa_stac.delivery.names import archive_format
from jaxa_stac.delivery.remote import is_url, shown_url
from jaxa_stac.stac import schemas

_CONFORMANCE = f"/{layout.SCHEMAS}/conformance/"
_ARCHIVE_REL = "enclosure"


class Placement:
    def __init__(self, folder: Path, base_url: str, drafts: Drafts, *, absolute: bool) -> None:
        self._folder, self._base_url, self._drafts, self._absolute = folder, base_url, drafts, absolute
        self._schema_urls: dict[str, str] = {}

    def place(self, item: Mapping[str, Any], address: Address) -> dict[str, Any]:
        """The Item as it is stored, from one with relative hrefs."""
        assets = _moved(item["assets"], "./", self.href(address, ""))
        archives = _archive_links(assets)
        own = (link for link in item["links"] if link["rel"] != _ARCHIVE_REL)
        extensions = [self.carry_schema(url) for url in item["stac_extensions"]]
        return {**item, "stac_extensions": extensions, "links": [*own, *archives], "assets": assets}

    def href(self, address: Address, name: str) -> str:
        """Of an asset in the folder of the Item or Collection at this address."""
        return "/".join((self._base_url, *address, name) if self._absolute else (".", name))

    def carry_schema(self, url: str) -> str:
        """For a schema of ours, the URL of the catalog's copy, which this makes or mends."""
        if url not in self._schema_urls:
            name = schemas.carried_name(url)
            copy = self._folder / layout.SCHEMAS / (name or "")
            if name and schemas.own_schema(url):
                copy.parent.mkdir(parents=True, exist_ok=True)
                self._drafts.write(copy, (schemas.FOLDER / name).read_bytes())
            self._schema_urls[url] = f"{self._base_url}/{layout.SCHEMAS}/{name}" if copy.is_file() else url
        return self._schema_urls[url]


def read_item(folder: Path) -> dict[str, Any] | None:
    """With relative hrefs. None if the folder holds no Item that can be read."""
    item = from_json(folder / layout.item_file(folder.name))
    return item and with_relative_hrefs(item, folder)


def with_relative_hrefs(item: dict[str, Any], folder: Path) -> dict[str, Any]:
    """An Item says itself under which URL it was placed, so this holds while a catalog is moving to another."""
    with suppress(StopIteration, KeyError, TypeError, AttributeError):
        depth = next(link["href"].count("../") for link in item["links"] if link["rel"] == "root")
        own = "/".join((base_url_of(item), *folder.parts[-depth:], ""))
        return {**item, "assets": _moved(item["assets"], own, "./")}
    return item


def base_url_of(item: Mapping[str, Any]) -> str:
    return next((url.rpartition(_CONFORMANCE)[0] for url in item["stac_extensions"] if _CONFORMANCE in url), "")


def _moved(assets: Mapping[str, Any], old: str, new: str) -> dict[str, Any]:
    return {
        key: {**asset, "href": new + asset["href"].removeprefix(old)} if asset["href"].startswith(old) else asset
        for key, asset in assets.items()
    }


def _archive_links(assets: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Only GDAL opens the href of an archive's member. Anyone can download the archive."""
    parts = (split_href(asset["href"]) for asset in assets.values())
    links = []
    for url in sorted({outer for outer, members in parts if members and is_url(outer)}):
        name = shown_url(url).rpartition("/")[2]
        kind = "zip" if archive_format(name) == "zip" else "gzip" if name.lower().endswith("gz") else "x-tar"
        links.append(layout.link(_ARCHIVE_REL, url, name, f"application/{kind}"))
    return links
