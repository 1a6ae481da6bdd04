"""Facts to an Item."""

import math
from typing import Any

import pystac

from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.alos.collection import asset_definition
from jaxa_stac.products.alos.facts import Scene
from jaxa_stac.products.alos.grid import Grid
from jaxa_stac.products.alos.spec import summary as keys
from jaxa_stac.products.alos.spec.sensors import AVNIR2, PALSAR
from jaxa_stac.products.alos.summary import Summary
from jaxa_stac.products.family import NoItemError
from jaxa_stac.stac.geometry import metres_between
from jaxa_stac.stac.items import file_asset, new_item, raster_band, tiff_media_type
from jaxa_stac.stac.schemas import extension_url

_RADAR_MODES = {"scansar": "ScanSAR", "direct-downlink": "DSN", "polarimetry": "PLR", "calibration": "CAL"}


def create_item(scene: Scene) -> pystac.Item:
    naming, sensor, acquisition = scene.naming, scene.sensor, scene.acquisition
    parts = [part for part in scene.files if scene.has(part) and (part in scene.rasters or part == "summary")]
    assets = {part: _asset(scene, part) for part in parts if part not in scene.damage}
    if not scene.own_summary:
        assets.pop("summary", None)
    if not assets:
        raise NoItemError(phrase("none of its files can be read"))
    if scene.footprint is None:
        raise NoItemError(phrase("neither a raster nor a summary says where it is"))
    if acquisition is None:
        raise NoItemError(phrase("neither its scene id nor a summary says when it was taken"))
    footprint, footprint_source = scene.footprint
    reference = scene.georeferences[scene.leading_band] if scene.has("grid") else None
    properties = {
        "title": f"ALOS {sensor.name} {naming.scene}",
        "platform": "alos",
        "instruments": [sensor.name.lower()],
        "gsd": (reference and _spacing(reference.grid)) or _stated_spacing(scene.own_summary),
        **(_projection(reference.grid) if reference else {}),
        **_orbit(scene),
        **(_radar(scene) if sensor is PALSAR else _optical(scene)),
        "alos:scene_id": naming.scene,
        "alos:product_id": naming.product,
        "alos:level": sensor.level,
        "alos:mode": naming.meaning("mode"),
        "alos:options": None if naming.meaning("option") is None else naming.options,
        "alos:view": naming.meaning("view"),
        "alos:projection": reference.projection if reference else naming.meaning("projection"),
        "alos:edition": reference and reference.edition,
        "alos:footprint_source": footprint_source,
        "alos:datetime_estimated": acquisition.is_estimated,
    }
    return new_item(
        str(naming),
        geometry=footprint.geometry,
        bbox=footprint.bbox,
        instant=acquisition.centre,
        period=acquisition.period,
        properties=properties,
        assets=assets,
        extensions=[extension_url("alos")],
    )


def _spacing(grid: Grid) -> float | None:
    return _on_the_ground(sum(grid.spacings) / 2, grid.ground_spacing) if grid.is_placed else None


def _stated_spacing(summary: Summary | None) -> float | None:
    if not summary or not (spacing := summary.values.get(keys.SPACING)):
        return None
    if not (corners := summary.corners(keys.FRAME)) or not (height := summary.values.get(keys.HEIGHT)):
        return float(spacing)
    return _on_the_ground(spacing, metres_between(corners[0], corners[-1]) / height)


def _on_the_ground(on_the_map: float, measured: float) -> float:
    """The map's round figure stands where its scale is nearly true, as UTM's is."""
    return round(on_the_map, 3) if math.isclose(on_the_map, measured, rel_tol=0.005) else round(measured, 2)


def _projection(grid: Grid) -> dict[str, Any]:
    fields: dict[str, Any] = {"proj:code": None, "proj:shape": [grid.height, grid.width]}
    if grid.is_placed and grid.crs and grid.transform:
        fields |= {"proj:code": grid.crs.code, "proj:transform": list(grid.transform)}
        if not grid.crs.code:
            fields["proj:wkt2"] = grid.crs.wkt
    return fields


def _orbit(scene: Scene) -> dict[str, Any]:
    position = scene.position
    fields: dict[str, Any] = {
        "sat:platform_international_designator": "2006-002A",
        "sat:orbit_state": scene.naming.meaning("node") or (position and position.node),
    }
    if position:
        fields |= {
            "sat:absolute_orbit": position.orbit,
            "sat:relative_orbit": position.path,
            "alos:path": position.path,
            "alos:frame": position.frame,
        }
    return fields


def _optical(scene: Scene) -> dict[str, Any]:
    values = scene.own_summary.values if scene.own_summary else {}
    # PRISM's pointing angle is only its small turn across the track.
    pointing = values.get(keys.POINTING) if scene.sensor is AVNIR2 else None
    return {
        "eo:cloud_cover": keys.CLOUD_COVER.get(values.get(keys.CLOUD, keys.CLOUD_NOT_ASSESSED)),
        "view:off_nadir": None if pointing is None else abs(pointing),
        "view:incidence_angle": values.get(keys.INCIDENCE),
        "view:sun_azimuth": values.get(keys.SUN_AZIMUTH),
        "view:sun_elevation": values.get(keys.SUN_ELEVATION),
        "alos:cloud_class": values.get(keys.CLOUD),
    }


def _radar(scene: Scene) -> dict[str, Any]:
    mode = scene.naming.meaning("mode") or ""
    modes = {**_RADAR_MODES, "fine": "FBS" if len(scene.bands) == 1 else "FBD"}
    delivered = [band for band in scene.rasters if band not in scene.damage]
    return {
        "sar:instrument_mode": modes.get(mode, "unknown"),
        "sar:frequency_band": "L",
        "sar:center_frequency": 1.27,
        "sar:polarizations": [band.upper() for band in delivered or scene.bands],
        "sar:product_type": "GEC" if "geo-coded" in scene.naming.options else "GRD",
        "sar:observation_direction": "right",
        "view:off_nadir": scene.own_summary and scene.own_summary.values.get(keys.OFF_NADIR),
        "alos:calibration_factor": scene.calibration.factor,
        "alos:calibration_factor_source": scene.calibration.source,
    }


def _asset(scene: Scene, part: str) -> pystac.Asset:
    fields = asset_definition(scene.sensor, part)
    title, media_type, roles = fields.pop("title"), fields.pop("type"), fields.pop("roles")
    if raster := scene.rasters.get(part):
        grid, media_type = scene.georeferences[part].grid, tiff_media_type(raster.tiff)
        fields |= _projection(grid)
        if pixels := scene.pixels.get(part):
            resolution = {"spatial_resolution": spacing} if (spacing := _spacing(grid)) else {}
            band = raster_band(raster.data_type, pixels.statistics, sampling="area", unit="DN", **resolution)
            fields["raster:bands"] = [band]
    return file_asset(scene.files[part], title=title, media_type=media_type, roles=roles, fields=fields)
