"""Facts to an Item."""

import re
from collections.abc import Sequence
from typing import Any
from urllib.parse import quote

import pystac
from pystac.utils import datetime_to_str

from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.family import NoItemError
from jaxa_stac.products.gsmap.collection import ASSETS, DOIS
from jaxa_stac.products.gsmap.facts import LISTED, Granule
from jaxa_stac.products.gsmap.names import UNPACKED
from jaxa_stac.products.gsmap.spec import flat, grid
from jaxa_stac.products.gsmap.spec.documents import STREAMS, VERSIONS, Version
from jaxa_stac.products.gsmap.spec.periods import Kind, Period
from jaxa_stac.products.gsmap.spec.variables import COORDINATES, SATELLITE_FLAG, SENSORS, Variable
from jaxa_stac.stac.items import box_geometry, file_asset, new_item
from jaxa_stac.stac.schemas import extension_url

_DOI = re.compile(r"10\.[0-9a-zA-Z]{4,}/\S+")
_TIME_STEPS = {Kind.HOURLY: "PT1H", Kind.DAILY: "P1D", Kind.MONTHLY: "P1M"}
_FLAT_LAYOUT = "1,200 rows of 3,600 little-endian cells with no header, from 60° N to 60° S and eastward from 0°."


def create_item(granule: Granule) -> pystac.Item:
    identity, period = granule.identity, granule.identity.period
    readable = (
        role for role in granule.files if (granule.table if role in LISTED else granule.structure or granule.flat)
    )
    assets = {role: _asset(granule, role) for role in readable if role != UNPACKED}
    if not assets or granule.bbox is None:
        raise NoItemError(phrase("none of its files can be read"))
    if period is None or identity.id is None:
        raise NoItemError(phrase("it has no time: the file holds none, and needs a name of JAXA's form"))
    if granule.kind is not granule.filed_as:
        raise NoItemError(
            phrase(
                "its name is that of {filed_as}, but its content is {kind}",
                filed_as=granule.filed_as,
                kind=granule.kind,
            )
        )
    values, version = granule.values, identity.version
    doi = values["DOI"] if _DOI.fullmatch(values.get("DOI", "")) else DOIS.get(granule.kind)
    words = (f"GSMaP {period}", period.day, STREAMS.get(identity.mode or ""), f"version {version}" if version else None)
    properties = {
        "title": ", ".join(filter(None, (*words, identity.area))),
        "mission": "gpm",
        "version": str(version) if version else None,
        "sci:doi": doi,
        "proj:code": "EPSG:4326",
        **_cube(granule, period),
        "gsmap:algorithm": values.get("AlgorithmID") or None,
        "gsmap:algorithm_name": values.get("AlgorithmName") or None,
        "gsmap:algorithm_version": values.get("AlgorithmVersion") or (version and version.algorithm) or None,
        "gsmap:product_version": _product_version(version),
        "gsmap:processing_mode": identity.mode,
        "gsmap:day": period.day,
        "gsmap:area": identity.area,
        "gsmap:quality": values.get("TotalQualityCode"),
        **_gauges(granule),
        "gsmap:satellites": _satellites(granule),
        **_precipitation(granule),
    }
    item = new_item(
        identity.id,
        geometry=granule.split_footprint or box_geometry(*granule.bbox),
        bbox=granule.bbox,
        instant=period.start,
        period=(period.start, period.stop),
        properties=properties,
        assets=assets,
        extensions=[extension_url("gsmap", "v1.1.0")],
    )
    if doi:
        item.add_link(pystac.Link("cite-as", f"https://doi.org/{quote(doi)}"))
    return item


def _product_version(version: Version | None) -> str | None:
    if version and version.algorithm:
        return f"{version.number:02}" if version.number in VERSIONS else None
    return str(version) if version else None


def _asset(granule: Granule, role: str) -> pystac.Asset:
    about, fields = ASSETS[role], {}
    media_type = about.get("type")
    if granule.flat:
        media_type = "application/gzip" if granule.flat.is_gzipped else "application/octet-stream"
        grids = granule.variables.values()
        holds = " Then a second grid: ".join(f"{each.description}, which is {each.legal}." for each in grids)
        bands = [
            {"data_type": each.data_type, "nodata": each.fill} | ({"unit": each.units} if each.units else {})
            for each in grids
        ]
        fields = {"description": f"{_FLAT_LAYOUT} {holds}", "raster:bands": bands}
    file = granule.files[role]
    return file_asset(file, title=about["title"], media_type=str(media_type), roles=about["roles"], fields=fields)


def _cube(granule: Granule, period: Period) -> dict[str, Any]:
    """The dimensions and variables of the first readable file. Flat binary and misplaced cells have none."""
    if granule.structure is None and granule.listing:
        axes, bbox = grid.Order.LATITUDE_FIRST.dimensions, grid.bounds(*granule.listing.window)
        variables = {rate.path: _variable(rate, axes) for rate in granule.rates}
    elif granule.structure and granule.order and granule.is_placed:
        axes, bbox, variables = granule.order.dimensions, grid.BBOX, {}
        for name in granule.scans:
            array = granule.structure.datasets[name].array
            own = ("time", *axes)[-len(array.shape) :] if len(array.shape) > 1 else [f"n{name[:3].lower()}"]
            assert array.dtype is not None
            variables[name] = {**_variable(granule.variables[name], own), "data_type": array.dtype.name}
    else:
        return {}
    # Extents are those of the coordinates, which are the cells' centres.
    extents = {"nlon": ("x", bbox[0], bbox[2]), "nlat": ("y", bbox[1], bbox[3])}
    dimensions: dict[str, Any] = {
        name: {
            "type": "spatial",
            "axis": extents[name][0],
            "extent": [round(extents[name][1] + grid.STEP / 2, 2), round(extents[name][2] - grid.STEP / 2, 2)],
            "step": grid.STEP,
            "reference_system": 4326,
        }
        for name in axes
    }
    dimensions["time"] = {
        "type": "temporal",
        "description": "The one period of the granule.",
        "extent": [datetime_to_str(period.start), datetime_to_str(period.stop)],
        "step": _TIME_STEPS[period.kind],
    }
    return {"cube:dimensions": dimensions, "cube:variables": variables}


def _variable(variable: Variable, axes: Sequence[str]) -> dict[str, Any]:
    fields = {
        "type": "auxiliary" if variable.name in COORDINATES else "data",
        "description": variable.description,
        "dimensions": list(axes),
        "unit": variable.units,
        "nodata": variable.fill,
        "missing_values": list(variable.missing) or None,
    }
    return {key: value for key, value in fields.items() if value is not None}


def _gauges(granule: Granule) -> dict[str, Any]:
    """What the metadata states, but a corrected rate that is missing everywhere was not corrected."""
    rain, days = granule.rain(1), 1 if granule.role == flat.GAUGE else granule.gauge_days
    if days is None or not 0 <= days <= granule.days:
        return {}
    is_counted = granule.kind is Kind.MONTHLY and granule.role != flat.GAUGE
    is_corrected = days > 0 and (rain is None or rain.statistics.valid > 0)
    return {"gsmap:gauge_corrected": is_corrected, "gsmap:gauge_days": days if is_counted else None}


def _satellites(granule: Granule) -> list[str] | None:
    scan = granule.scans.get(SATELLITE_FLAG.name)
    return [sensor for bit, sensor in enumerate(SENSORS) if scan.bits >> bit & 1] if scan else None


def _precipitation(granule: Granule) -> dict[str, Any]:
    """Always in mm/hr, so that one filter suits every Item."""
    plain = granule.rain(0)
    fields: dict[str, Any] = {"gsmap:coverage": plain.coverage} if plain else {}
    for key, rain in ("gsmap:precipitation", plain), ("gsmap:precipitation_gauge", granule.rain(1)):
        if rain and rain.statistics.valid:
            names = ("minimum", "maximum", "mean", "stddev")
            fields[key] = {name: getattr(rain.statistics, name) / granule.hours_summed for name in names}
    if summary := fields.get("gsmap:precipitation"):
        fields["gsmap:max_precipitation"] = summary["maximum"]
    return fields
