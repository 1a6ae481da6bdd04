"""Stages the files that lie beside an Item: copies, COGs and the thumbnail. This runs in the worker."""

import hashlib
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, BinaryIO

from pystac import MediaType

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.write.files import naming, write_new
from jaxa_stac.catalog.write.images import ConversionError, encode_png, write_cog
from jaxa_stac.delivery.file import File
from jaxa_stac.formats.statistics import Statistics
from jaxa_stac.stac.conformance import SOURCE_CHECKSUM, SOURCE_NAME, SOURCE_SIZE
from jaxa_stac.stac.items import SHA256_MULTIHASH, json_number, raster_band
from jaxa_stac.stac.layers import Layer, Picture

THUMBNAIL_SIDE = 512
_CHUNK_BYTES = 1 << 20
_CRS_FIELDS = ("proj:code", "proj:wkt2", "proj:projjson")


class StagedAssets:
    """Each method writes one file into `folder`, and changes the Item to name it."""

    def __init__(self, item: dict[str, Any], folder: Path) -> None:
        self._item, self._assets, self._folder = item, item["assets"], folder
        reserved = (layout.item_file(item["id"]), *layout.BESIDE_AN_ITEM, layout.THUMBNAIL, layout.INCOMING)
        self._taken = {name.lower() for name in reserved}

    def copy(self, key: str, file: File) -> None:
        with file.open() as source:
            fields = self._save(source, key, file.name)
        if fields["file:checksum"] != self._assets[key]["file:checksum"]:
            raise ConversionError(f"{file.name} changed while it was being read")
        self._assets[key] |= fields

    def convert(self, layer: Layer, original: File | None) -> None:
        asset = {**self._assets.get(layer.key, {}), **layer.asset_fields}
        (band,) = bands = [dict(each) for each in asset.get("raster:bands") or [{}]]
        is_known = "statistics" in band and band.get("nodata") == json_number(layer.nodata)
        statistics = None if is_known else Statistics(layer.nodata)

        def describe_band() -> dict[str, Any]:
            if statistics:
                band.pop("nodata", None)
                band.update(raster_band(layer.data_type, statistics))
            return {**band, "name": layer.key}

        try:
            path = write_cog(layer, statistics, describe_band)
        except ConversionError as error:
            raise ConversionError(f"{layer.key} could not be written as a COG: {error}") from error
        with path.open("rb") as source:
            fields = self._save(source, layer.key, f"{self._item['id']}_{layer.key}.tif")
        path.unlink()
        if original:
            fields |= {SOURCE_NAME: original.name, SOURCE_SIZE: original.size, SOURCE_CHECKSUM: asset["file:checksum"]}
        projection = _projection(layer, {**self._item["properties"], **asset})
        self._assets[layer.key] = {
            "href": "",
            **asset,
            "type": MediaType.COG.value,
            **projection,
            "raster:bands": bands,
            **fields,
        }

    def add_thumbnail(self, picture: Picture) -> None:
        data = encode_png(picture)
        write_new(self._folder / layout.THUMBNAIL, data)
        self._assets["thumbnail"] = {
            "href": f"./{layout.THUMBNAIL}",
            "type": MediaType.PNG.value,
            "title": "Thumbnail",
            "roles": ["thumbnail"],
            # Or it would inherit the Item's grid, and clients would take it for a band.
            **{key: None for key in _CRS_FIELDS if key in self._item["properties"]},
            **({"proj:shape": list(picture.shape[:2])} if "proj:shape" in self._item["properties"] else {}),
            "file:size": len(data),
            "file:checksum": SHA256_MULTIHASH + hashlib.sha256(data).hexdigest(),
        }

    def _save(self, source: BinaryIO, key: str, wanted_name: str) -> dict[str, Any]:
        path = self._folder / self._free_name(key, wanted_name)
        digest, size = hashlib.sha256(), 0
        with naming(path), path.open("xb") as target:
            while chunk := source.read(_CHUNK_BYTES):
                digest.update(chunk)
                size += target.write(chunk)
        return {"href": f"./{path.name}", "file:size": size, "file:checksum": SHA256_MULTIHASH + digest.hexdigest()}

    def _free_name(self, key: str, wanted: str) -> str:
        name = re.sub(r"^[.-]|[^A-Za-z0-9._-]", "_", wanted[-180:])
        while name.lower() in self._taken:
            name = f"{re.sub(r'[^A-Za-z0-9]', '_', key)}_{name}"
        self._taken.add(name.lower())
        return name


def _projection(layer: Layer, stated: Mapping[str, Any]) -> dict[str, Any]:
    """The family's own words for the CRS stand, if it has any."""
    if layer.crs is None:
        return {"proj:code": None, "proj:shape": [layer.height, layer.width]}
    fields: dict[str, Any] = {"proj:shape": [layer.height, layer.width], "proj:transform": list(layer.transform)}
    if re.fullmatch(r"EPSG:[0-9]+", layer.crs):
        return {"proj:code": layer.crs, **fields}
    is_stated = any(stated.get(key) for key in _CRS_FIELDS)
    return fields if is_stated else {"proj:code": None, "proj:wkt2": layer.crs, **fields}
