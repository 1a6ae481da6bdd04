"""The parts of an Item that are the same for every family."""

import math
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any

import pystac

from jaxa_stac.delivery.file import File
from jaxa_stac.formats.statistics import Statistics
from jaxa_stac.formats.tiff import Tiff

SHA256_MULTIHASH = "1220"
_COMMON_EXTENSIONS = {
    "classification": "classification/v2.0.0",
    "cube": "datacube/v2.2.0",
    "eo": "eo/v1.1.0",
    "file": "file/v2.1.0",
    "grid": "grid/v1.1.0",
    "proj": "projection/v2.0.0",
    "raster": "raster/v1.1.0",
    "sar": "sar/v1.0.0",
    "sat": "sat/v1.0.0",
    "sci": "scientific/v1.0.0",
    "version": "version/v1.2.0",
    "view": "view/v1.0.0",
}


def common_extensions(*prefixes: str) -> list[str]:
    """Schema URLs, at the versions that pystac's `item.ext` reads."""
    return [f"https://stac-extensions.github.io/{_COMMON_EXTENSIONS[each]}/schema.json" for each in prefixes]


def extensions_used(*values: Any) -> list[str]:
    """The common extensions whose fields occur anywhere in these JSON values."""
    prefixes: set[str] = set()
    pending = list(values)
    while pending:
        value = pending.pop()
        if isinstance(value, Mapping):
            prefixes.update(key.partition(":")[0] for key in value if ":" in key or key == "version")
            pending += value.values()
        elif isinstance(value, list):
            pending += value
    return common_extensions(*sorted(prefixes.intersection(_COMMON_EXTENSIONS)))


def declare_extensions(item: dict[str, Any]) -> None:
    """After its assets have changed, make an Item declare the common extensions that it now uses."""
    common = common_extensions(*_COMMON_EXTENSIONS)
    others = [url for url in item["stac_extensions"] if url not in common]
    item["stac_extensions"] = [*extensions_used(item["properties"], *item["assets"].values()), *others]


def new_item(
    item_id: str,
    *,
    geometry: dict[str, Any],
    bbox: Iterable[float],
    instant: datetime | None = None,
    period: tuple[datetime, datetime] | None = None,
    properties: Mapping[str, Any],
    assets: Mapping[str, pystac.Asset],
    extensions: Iterable[str] = (),
) -> pystac.Item:
    """Properties that are None are left out. Common extensions are declared from the fields used."""
    known = {key: value for key, value in properties.items() if value is not None}
    return pystac.Item(
        id=item_id,
        geometry=geometry,
        bbox=list(bbox),
        datetime=instant,
        start_datetime=period[0] if period else None,
        end_datetime=period[1] if period else None,
        properties=known,
        assets=dict(assets),
        stac_extensions=[
            *extensions_used(known, *(each.extra_fields for each in assets.values())),
            *extensions,
        ],
    )


def box_geometry(west: float, south: float, east: float, north: float) -> dict[str, Any]:
    ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    return {"type": "Polygon", "coordinates": [ring]}


def file_asset(
    file: File, *, title: str, media_type: str, roles: Iterable[str], fields: Mapping[str, Any] | None = None
) -> pystac.Asset:
    fields = {**(fields or {}), "file:size": file.size, "file:checksum": SHA256_MULTIHASH + file.sha256()}
    asset = pystac.Asset(file.href, title=title, media_type=media_type, roles=list(roles), extra_fields=fields)
    asset.href = file.href  # pystac has made a slash of any backslash
    return asset


def tiff_media_type(tiff: Tiff) -> str:
    return pystac.MediaType.COG.value if tiff.is_cog else pystac.MediaType.GEOTIFF.value


def json_number(value: float | None) -> float | str | None:
    """As the raster extension spells a no-data value: JSON has no NaN."""
    return value if value is None or math.isfinite(value) else str(float(value))


def raster_band(data_type: str, statistics: Statistics, **fields: Any) -> dict[str, Any]:
    """An entry of `raster:bands`."""
    values: dict[str, float] = {}
    if statistics.valid:
        values = {name: getattr(statistics, name) for name in ("minimum", "maximum", "mean", "stddev")}
    values["valid_percent"] = 100 * statistics.valid / statistics.pixels
    nodata = {} if statistics.nodata is None else {"nodata": json_number(statistics.nodata)}
    return {"data_type": data_type, **nodata, **fields, "statistics": values}
