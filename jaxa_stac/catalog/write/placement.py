"""The hrefs of an Item that depend on where its catalog is served: those of our schemas, and of its own files.

The rest of the writer sees an Item's own files as `./NAME`, whichever way they are stored.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.layout import Address
from jaxa_stac.catalog.write.store import Store
from jaxa_stac.delivery.hrefs import split_href
from jaxa_stac.delivery.names import archive_format
from jaxa_stac.delivery.remote import is_url, shown_url
from jaxa_stac.stac import schemas

_CONFORMANCE = f"/{layout.SCHEMAS}/conformance/"
_ARCHIVE_REL = "enclosure"


class Placement:
    def __init__(self, store: Store, base_url: str, *, absolute: bool) -> None:
        self._store, self._base_url, self._absolute = store, base_url, absolute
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
            copy = (layout.SCHEMAS, *(name or "").split("/"))
            if name and schemas.own_schema(url):
                self._store.write(copy, (schemas.FOLDER / name).read_bytes())
            is_carried = name and self._store.read(copy) is not None
            self._schema_urls[url] = f"{self._base_url}/{layout.SCHEMAS}/{name}" if is_carried else url
        return self._schema_urls[url]


def read_item(store: Store, address: Address) -> dict[str, Any] | None:
    """With relative hrefs. None if the folder holds no Item that can be read."""
    item = store.read_json(layout.item_key(address))
    return item and with_relative_hrefs(item, address)


def with_relative_hrefs(item: dict[str, Any], address: Address) -> dict[str, Any]:
    """An Item says itself under which URL it was placed, so this holds while a catalog is moving to another."""
    with suppress(KeyError, TypeError, AttributeError):
        own = "/".join((base_url_of(item), *address, ""))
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
