"""The coordinate system that a .prj file or a TIFF's GeoKeys state."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from jaxa_stac.delivery.file import File
from jaxa_stac.errors import FormatError
from jaxa_stac.formats.geokeys import GeoKey
from jaxa_stac.formats.tiff import Stored
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.morittai.spec.zones import ZONES, Zone, zone_of_epsg

_UNSTATED = (None, 0, 32767)
_GEOGRAPHIC_MODEL = 2
_TOKYO, _TOKYO_ZONES = 4301, range(30161, 30180)
_ZONE_PROJECTIONS = 17800
"""EPSG numbers the zones' projections from 17801."""
_BESSEL_RADIUS = 6_377_397.155


@dataclass(frozen=True)
class System:
    role: str
    """Of the file that states it."""
    name: str
    zone: Zone | None = None
    """None for anything but a plane zone on a datum of today."""
    is_tokyo_datum: bool = False


def read_prj(file: File) -> System | None:
    """None for a local system, which ties its coordinates to no place."""
    import pyproj

    try:
        crs = pyproj.CRS.from_wkt(file.read_text().content).to_2d()
    except pyproj.exceptions.CRSError as error:
        raise FormatError(phrase("is no coordinate system in WKT")) from error
    crs = crs.source_crs if crs.is_bound and crs.source_crs else crs
    if not crs.ellipsoid:
        return None
    if math.isclose(crs.ellipsoid.semi_major_metre, _BESSEL_RADIUS, abs_tol=1):
        return System("prj", crs.name, is_tokyo_datum=True)
    # By its numbers, since every program has its own names for a zone.
    stated = _parameters(crs) if crs.is_projected else {}
    return System("prj", crs.name, _zone_with(stated) if stated.keys() == _zone_parameters()[ZONES[0]].keys() else None)


def system_of_geokeys(geokeys: Mapping[int, Stored]) -> System | None:
    """None if they state none."""
    keys = {code: key.value[0] for code, key in geokeys.items() if key.value and isinstance(key.value, tuple)}
    projected, geographic = keys.get(GeoKey.ProjectedCSTypeGeoKey), keys.get(GeoKey.GeographicTypeGeoKey)
    if projected not in _UNSTATED:
        return System("image", f"EPSG:{projected}", zone_of_epsg(projected), projected in _TOKYO_ZONES)
    if geographic == _TOKYO or keys.get(GeoKey.GTModelTypeGeoKey) == _GEOGRAPHIC_MODEL:
        return System("image", f"EPSG:{geographic or 32767}", is_tokyo_datum=geographic == _TOKYO)
    if (projection := keys.get(GeoKey.ProjectionGeoKey)) not in _UNSTATED:
        zone = next((each for each in ZONES if projection == _ZONE_PROJECTIONS + each.number), None)
        return System("image", zone.name if zone else f"EPSG:{projection}", zone)
    if {GeoKey.ProjNatOriginLatGeoKey, GeoKey.ProjNatOriginLongGeoKey} <= keys.keys():
        latitude, longitude = keys[GeoKey.ProjNatOriginLatGeoKey], keys[GeoKey.ProjNatOriginLongGeoKey]
        zone = _zone_with({"8801": math.radians(latitude), "8802": math.radians(longitude)})
        return System("image", zone.name if zone else f"{latitude:g}° N, {longitude:g}° E", zone)
    return None


def _parameters(crs: Any) -> dict[str, float]:
    """By EPSG's codes, in radians and metres."""
    return {each.code: each.value * each.unit_conversion_factor for each in crs.coordinate_operation.params}


@cache
def _zone_parameters() -> dict[Zone, dict[str, float]]:
    import pyproj

    return {zone: _parameters(pyproj.CRS(zone.epsg)) for zone in ZONES}


def _zone_with(stated: Mapping[str, float]) -> Zone | None:
    for zone, parameters in _zone_parameters().items():
        if all(math.isclose(value, parameters[code], abs_tol=1e-6) for code, value in stated.items()):
            return zone
    return None
