"""Facts to an Item."""

import re
from typing import Any
from urllib.parse import quote

import pystac
from pystac.utils import datetime_to_str

from jaxa_stac.products.family import NoItemError
from jaxa_stac.products.gsmap.collection import ASSETS, DOIS
from jaxa_stac.products.gsmap.facts import Granule
from jaxa_stac.products.gsmap.names import HDF5, TEXT
from jaxa_stac.products.gsmap.spec import grid, text
from jaxa_stac.products.gsmap.spec.metadata import GAUGE_DAYS, days_without_gauges
from jaxa_stac.products.gsmap.spec.periods import Kind, Period
from jaxa_stac.products.gsmap.spec.variables import COORDINATES, RATES, SATELLITE_FLAG, SENSORS, Variable
from jaxa_stac.stac.items import box_geometry, file_asset, new_item
from jaxa_stac.stac.schemas import extension_url

_DOI = re.compile(r"10\.[0-9a-zA-Z]{4,}/\S+")
_MODES = {"STD": "standard", "NRT": "near-real-time"}


def create_item(granule: Granule) -> pystac.Item:
    identity, period = granule.identity, granule.identity.period
    readable = {HDF5: granule.structure, TEXT: granule.table}
    assets = {role: _asset(granule, role) for role in granule.files if readable[role]}
    if not assets or granule.bbox is None:
        raise NoItemError("none of its files can be read")
    if period is None or identity.id is None:
        raise NoItemError("it has no time: a text file holds none, and needs a name of JAXA's form")
    if granule.kind is not granule.filed_as:
        raise NoItemError(f"its name is that of {granule.filed_as}, but its content is {granule.kind}")
    values, mode = granule.values, _MODES.get(identity.mode or "")
    doi = values["DOI"] if _DOI.fullmatch(values.get("DOI", "")) else DOIS[granule.kind]
    version = str(identity.version) if identity.version else None
    properties = {
        "title": ", ".join(filter(None, (f"GSMaP {period}", mode, version and f"version {version}"))),
        "mission": "gpm",
        "version": version,
        "sci:doi": doi,
        "proj:code": "EPSG:4326",
        **_cube(granule, period, granule.bbox),
        "gsmap:algorithm": values.get("AlgorithmID"),
        "gsmap:algorithm_name": values.get("AlgorithmName") or None,
        "gsmap:algorithm_version": values.get("AlgorithmVersion") or None,
        "gsmap:product_version": version,
        "gsmap:processing_mode": identity.mode,
        "gsmap:quality": values.get("TotalQualityCode"),
        **_gauges(granule),
        "gsmap:satellites": _satellites(granule),
        **_precipitation(granule),
    }
    item = new_item(
        identity.id,
        geometry=box_geometry(*granule.bbox),
        bbox=granule.bbox,
        instant=period.start,
        period=(period.start, period.stop),
        properties=properties,
        assets=assets,
        extensions=[extension_url("gsmap")],
    )
    item.add_link(pystac.Link("cite-as", f"https://doi.org/{quote(doi)}"))
    return item


def _asset(granule: Granule, role: str) -> pystac.Asset:
    about = ASSETS[role]
    return file_asset(granule.files[role], title=about["title"], media_type=about["type"], roles=about["roles"])


def _cube(granule: Granule, period: Period, bbox: tuple[float, float, float, float]) -> dict[str, Any]:
    """The HDF5 file's dimensions and variables, or else the text's. None where the cells cannot be placed."""
    if granule.structure is None:
        axes = grid.Order.LATITUDE_FIRST.dimensions
        variables = {
            name: _variable(rate, axes) for name, rate in zip(text.RATE_COLUMNS, RATES[Kind.HOURLY], strict=True)
        }
    elif (order := granule.structure.order) and granule.is_placed:
        axes = order.dimensions
        variables = {
            name: {**_variable(variable, axes), "data_type": dataset.array.dtype.name}
            for name, variable in granule.variables.items()
            if name in granule.scans and (dataset := granule.structure.datasets[name]).array.dtype
        }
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
        "description": "The one period of the granule. No variable has this axis.",
        "extent": [datetime_to_str(period.start), datetime_to_str(period.stop)],
        "step": "PT1H" if period.kind is Kind.HOURLY else "P1M",
    }
    return {"cube:dimensions": dimensions, "cube:variables": variables}


def _variable(variable: Variable, axes: tuple[str, str]) -> dict[str, Any]:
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
    if (stated := granule.values.get("InputAncillaryFileNumber")) is None:
        return {}
    if granule.kind is Kind.HOURLY:
        return {"gsmap:gauge_corrected": stated == "1"}
    match = GAUGE_DAYS.fullmatch(stated)
    assert match
    days = int(match["days"]) if match["days"] else granule.days - len(days_without_gauges(match))
    return {"gsmap:gauge_corrected": days > 0, "gsmap:gauge_days": days} if 0 <= days <= granule.days else {}


def _satellites(granule: Granule) -> list[str] | None:
    scan = granule.scans.get(SATELLITE_FLAG.name)
    return [sensor for bit, sensor in enumerate(SENSORS) if scan.bits >> bit & 1] if scan else None


def _precipitation(granule: Granule) -> dict[str, Any]:
    if (rain := granule.rain(0)) is None:
        return {}
    fields: dict[str, Any] = {"gsmap:coverage": rain.coverage}
    if rain.statistics.valid:
        summary = {name: float(getattr(rain.statistics, name)) for name in ("minimum", "maximum", "mean", "stddev")}
        fields |= {"gsmap:precipitation": summary, "gsmap:max_precipitation": summary["maximum"]}
    return fields
