"""Writes a static catalog. pystac's own save slows down with every Item added, so the files are written here."""

import json
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from jaxa_stac.catalog.hrefs import AssetUrls
from jaxa_stac.errors import UsageError
from jaxa_stac.stac import schemas
from jaxa_stac.stac.collections import CollectionText, new_collection


class CatalogWriter:
    def __init__(self, folder: Path, base_url: str | None, asset_urls: Mapping[str, str]) -> None:
        if folder.exists() and not folder.is_dir():
            raise UsageError(f"{folder} is not a folder")
        self._folder = folder.resolve()
        self._base_url = (base_url or schemas.file_url(self._folder)).rstrip("/")
        self._asset_urls = AssetUrls(asset_urls)
        self._texts: dict[str, CollectionText] = {}
        self._added: dict[tuple[str, str], tuple[str, dict[str, str]]] = {}

    @property
    def item_count(self) -> int:
        return len(self._added)

    def add(self, text: CollectionText, item: dict[str, Any], source: str) -> str | None:
        """Write an Item, unless a different product has its id. Then return that product's source."""
        checksums = {key: asset["file:checksum"] for key, asset in item["assets"].items()}
        if earlier := self._added.get((text.id, item["id"])):
            return None if earlier[1] == checksums else earlier[0]
        self._added[text.id, item["id"]] = source, checksums
        self._texts[text.id] = text
        for asset in item["assets"].values():
            asset["href"] = self._asset_urls.public(asset["href"])
        item["stac_extensions"] = [self._own_copy(url) for url in item["stac_extensions"]]
        item["collection"] = text.id
        parents = [_link(rel, "../collection.json") for rel in ("parent", "collection")]
        item["links"] = [_link("root", "../../catalog.json"), *parents, *item["links"]]
        _write(self._folder / text.id / item["id"] / f"{item['id']}.json", item)
        return None

    def finish(self) -> Path:
        for text in self._texts.values():
            self._write_collection(text)
        children = [_link("child", f"./{path.parent.name}/{path.name}") for path in self._collections()]
        root = {
            "type": "Catalog",
            "stac_version": "1.1.0",
            "id": "jaxa-stac",
            "description": "Earth-observation products, checked against their format documents.",
            "links": [_link("root", "./catalog.json"), *children],
        }
        _write(self._folder / "catalog.json", root)
        return self._folder / "catalog.json"

    def _collections(self) -> list[Path]:
        return sorted(self._folder.glob("*/collection.json"))

    def _write_collection(self, text: CollectionText) -> None:
        paths = sorted((self._folder / text.id).glob("*/*.json"))
        items = (json.loads(path.read_bytes()) for path in paths)
        collection = new_collection(text, items).to_dict(include_self_link=False, transform_hrefs=False)
        collection["links"] = [
            *(_link(rel, "../catalog.json") for rel in ("root", "parent")),
            *(link for link in collection["links"] if link["rel"] != "root"),
            *(_link("item", f"./{path.parent.name}/{path.name}", "application/geo+json") for path in paths),
        ]
        _write(self._folder / text.id / "collection.json", collection)

    def _own_copy(self, url: str) -> str:
        if not (name := schemas.own_schema(url)):
            return url
        copy = self._folder / "schemas" / name
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(schemas.FOLDER / name, copy)
        return f"{self._base_url}/schemas/{name}"


def _link(rel: str, href: str, media_type: str = "application/json") -> dict[str, str]:
    return {"rel": rel, "href": href, "type": media_type}


def _write(path: Path, document: Mapping[str, Any]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(".tmp")
    draft.write_bytes(json.dumps(document, indent=2, allow_nan=False).encode() + b"\n")
    draft.replace(path)
