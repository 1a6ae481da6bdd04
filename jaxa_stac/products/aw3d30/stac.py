"""Facts to an Item."""

from typing import Any

import pystac

from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.aw3d30.collection import ASSETS
from jaxa_stac.products.aw3d30.facts import Tile
from jaxa_stac.products.aw3d30.spec import hdr, mask, qai
from jaxa_stac.products.aw3d30.texts import Quality
from jaxa_stac.products.family import NoItemError
from jaxa_stac.stac.items import box_geometry, file_asset, new_item, raster_band, tiff_media_type
from jaxa_stac.stac.schemas import extension_url

_GRADES = {"G": "good", "F": "fair", "P": "poor"}
_STATISTICS = {"mean": "AVERAGE", "stddev": "STDEV", "rms": "RMS", "maximum": "MAX", "mode": "MODE"}


def create_item(tile: Tile) -> pystac.Item:
    if not tile.has("id") or tile.bbox is None:
        raise NoItemError(tile.unavailable["id"])
    assets = {part: _asset(tile, part) for part in tile.files if part not in (*tile.damage, *tile.exchanged)}
    if not assets:
        raise NoItemError(phrase("none of its files can be read"))
    properties = {
        "title": f"AW3D30 {tile.naming.product_id}, version {tile.version.label}",
        "platform": "alos",
        "instruments": ["prism"],
        "gsd": 30,
        "version": tile.version.label,
        "grid:code": f"AW3D30-{tile.id}",
        **_projection(tile, next(iter(tile.rasters), None)),
        "aw3d30:tile": str(tile.id),
        "aw3d30:zone": tile.id.zone.name,
        "aw3d30:resampling": "median" if tile.naming.method == "MED" else "average",
        "aw3d30:vertical_datum": _vertical_datum(tile),
        "aw3d30:version_inferred": tile.version.inferred,
        "aw3d30:datetime_estimated": not tile.observation_days,
        "aw3d30:scene_count": len(tile.lst.scenes) if tile.has("lst") else None,
        "aw3d30:quality_grade": _GRADES.get(tile.hdr.text(hdr.GRADE)) if tile.has("hdr.fields") else None,
        "aw3d30:fill_sources": _fill_sources(tile),
        **(_quality(tile.qai) if tile.has("qai") else {}),
    }
    return new_item(
        tile.item_id,
        geometry=box_geometry(*tile.bbox),
        bbox=tile.bbox,
        instant=tile.period[0],
        period=tile.period,
        properties=properties,
        assets=assets,
        extensions=[extension_url("aw3d30")],
    )


def _projection(tile: Tile, part: str | None) -> dict[str, Any]:
    if part is None:
        return {}
    transform = tile.placement(part)
    fields = {"proj:code": "EPSG:4326", "proj:transform": list(transform)} if transform else {"proj:code": None}
    return {**fields, "proj:shape": list(tile.rasters[part].shape)}


def _asset(tile: Tile, part: str) -> pystac.Asset:
    media_type = ASSETS[part]["type"]
    fields: dict[str, Any] = {}
    if raster := tile.rasters.get(part):
        media_type = tiff_media_type(raster.tiff)
        fields |= _projection(tile, part)
        if statistics := tile.pixels.statistics.get(part):
            band = raster_band(raster.data_type, statistics, sampling="area", spatial_resolution=30)
            if part == "dsm":
                band["unit"] = "m"
            if part == "msk" and tile.has("msk.pixels"):
                band["classification:classes"] = _classes(tile)
            fields["raster:bands"] = [band]
    about = ASSETS[part]
    return file_asset(
        tile.files[part], title=about["title"], media_type=media_type, roles=about["roles"], fields=fields
    )


def _classes(tile: Tile) -> list[dict[str, Any]]:
    """Those that occur, so that their shares sum to 100."""
    counts = tile.pixels.mask_counts.tolist()
    classes = []
    for value, count in enumerate(counts):
        if count:
            code = mask.CODES.get(value) or mask.Code(value, f"undocumented_{value}", "Not in the document")
            share = {"count": count, "percentage": 100 * count / sum(counts)}
            nodata = {"nodata": True} if value == mask.NO_DATA else {}
            classes.append({"value": value, "name": code.name, "title": code.title, **nodata, **share})
    return classes


def _vertical_datum(tile: Tile) -> str | None:
    if not tile.has("hdr.fields"):
        return "EGM96"
    return "ellipsoid" if tile.hdr[hdr.HEIGHT_TYPE] == "E" else hdr.GEOIDS.get(tile.hdr.text(hdr.GEOID))


def _fill_sources(tile: Tile) -> dict[str, float] | None:
    """Percent of the tile by source: counted in the mask, else as the QAI counts it."""
    if tile.has("msk.pixels"):
        counts = {source.name: tile.pixels.filled_from(source) for source in mask.SOURCES}
        total = int(tile.pixels.mask_counts.sum())
    elif tile.has("qai") and f"{qai.FILLED_BLOCK}NUM_CLOUDSNOW" in tile.qai.lines.entries:
        prefix = f"{qai.FILLED_BLOCK}NUM_FILLED_"
        counts = {source.name: tile.qai.count(f"{prefix}{source.qai_name}") or 0 for source in mask.SOURCES}
        total = sum(tile.qai.class_counts(qai.RESAMPLED_BLOCK) or ())
    else:
        return None
    return {name: 100 * count / total for name, count in counts.items() if 0 < count <= total} if total else None


def _quality(quality: Quality) -> dict[str, Any]:
    fields: dict[str, Any] = {
        f"aw3d30:{aspect.lower()}_grade": _GRADES.get(quality.lines.get(f"TOTAL_{aspect}") or "")
        for aspect in ("ACCURACY", "INTEGRITY", "RELIABILITY")
    }
    points = quality.count("ICESAT_NUM")
    for reference in qai.REFERENCES:
        values = {name: quality.number(f"{reference}_{key}") for name, key in _STATISTICS.items()}
        if reference == "ICESAT":
            values = {"count": points, **values} if points != 0 else {}
        fields[f"aw3d30:{reference.lower()}"] = _known(values)
        fields[f"aw3d30:{reference.lower()}_rms"] = values.get("rms")
    stack = {name: quality.number(f"STACK_{_STATISTICS[name]}") for name in ("mean", "stddev")}
    extremes = {"minimum": quality.count("STACK_MIN"), "maximum": quality.count("STACK_MAX")}
    fields["aw3d30:stack"] = _known({**extremes, **stack})
    if (counts := quality.class_counts(qai.SOURCE_BLOCK)) and sum(counts):
        shares = zip(mask.STATUSES, counts, strict=True)
        fields["aw3d30:source_mask"] = {status.name: 100 * count / sum(counts) for status, count in shares}
    return fields


def _known(values: dict[str, float | None]) -> dict[str, float] | None:
    return {name: value for name, value in values.items() if value is not None} or None
