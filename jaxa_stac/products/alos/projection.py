"""The CRS that a raster's GeoKeys describe.

GDAL's reading is of no use: the keys name EPSG:4338, a geocentric system, as their geographic one.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING, TypeVar

from jaxa_stac.formats.geokeys import GeoKey
from jaxa_stac.formats.tiff import Stored
from jaxa_stac.products.alos.spec.tiff import CITATIONS, FALSE_OFFSETS, METHODS, utm_keys

if TYPE_CHECKING:
    import pyproj

T = TypeVar("T")
Keys = Mapping[int, Stored]

_ITRF97 = 8996  # the geographic system that EPSG:4338 stands for
_EQUATOR = 40_075_017  # metres, as are the next two
_ZONE_REACH = 3_500_000  # a scene five zones away
_EQUATOR_OVERLAP = 500_000  # a scene on the equator may be given to either side
_NEUTRAL = {
    GeoKey.GTModelTypeGeoKey: 1,
    GeoKey.ProjLinearUnitsGeoKey: 9001,
    GeoKey.GeogAngularUnitsGeoKey: 9102,
    GeoKey.GeogSemiMajorAxisGeoKey: 6378137,
}
_NEUTRAL_OUTSIDE_UTM = {
    **dict.fromkeys((*FALSE_OFFSETS, GeoKey.ProjFalseOriginEastingGeoKey, GeoKey.ProjFalseOriginNorthingGeoKey), 0),
    GeoKey.ProjScaleAtNatOriginGeoKey: 1,
}


@dataclass(frozen=True)
class Crs:
    projection: str
    longitude: float
    latitude: float = 0.0
    """With `longitude`, the origin."""
    parallels: tuple[float, float] = (0.0, 0.0)
    south: bool = False
    """Of a UTM zone."""

    @classmethod
    def utm(cls, zone: int, *, south: bool) -> Crs:
        return cls("UTM", 6.0 * zone - 183, south=south)

    @property
    def zone(self) -> int:
        return round((self.longitude + 183) / 6)

    @property
    def code(self) -> str | None:
        """The document's polar stereographic has neither the scale nor the offsets of any in EPSG."""
        if self.projection != "UTM":
            return None
        return f"EPSG:{utm_keys(self.zone, south=self.south)[GeoKey.ProjectedCSTypeGeoKey]}"

    @property
    def definition(self) -> str:
        origin = f"+lat_0={self.latitude!r} +lon_0={self.longitude!r} +ellps=GRS80"
        return {
            "UTM": f"+proj=utm +zone={self.zone}{' +south' * self.south} +ellps=WGS84",
            "PS": f"+proj=stere +k=1 {origin}",
            "MER": f"+proj=merc +k=1 {origin}",
            "LCC": f"+proj=lcc +lat_1={self.parallels[0]!r} +lat_2={self.parallels[1]!r} {origin}",
        }[self.projection]

    @property
    def wkt(self) -> str:
        from pyproj.crs import CRS, ProjectedCRS

        conversion = CRS(self.definition).coordinate_operation
        name = f"ITRF97 / ALOS {self.projection}"
        return ProjectedCRS(conversion, name, geodetic_crs=CRS.from_epsg(_ITRF97)).to_wkt("WKT2_2019")

    @property
    def from_the_pole(self) -> Crs:
        """LCC's keys give two origins. This is the one that GDAL takes."""
        return replace(self, latitude=math.copysign(90, sum(self.parallels)))

    def to_degrees(self, x: float, y: float) -> tuple[float, float]:
        return _projector(self.definition)(x, y, inverse=True)

    def to_map(self, longitude: float, latitude: float) -> tuple[float, float]:
        return _projector(self.definition)(longitude, latitude)

    def reaches(self, x: float, y: float) -> bool:
        """Far off a map, the inverse formulae give a place that does not lead back."""
        if not max(abs(x), abs(y)) < _EQUATOR:
            return False
        back_x, back_y = self.to_map(*self.to_degrees(x, y))
        # Mercator repeats beyond its seam.
        return abs(back_y - y) < 1 and (self.projection == "MER" or abs(back_x - x) < 1)

    def is_meant_for(self, x: float, y: float) -> bool:
        """Within reach of the UTM zone, and in the hemisphere of the zone or the pole."""
        if self.projection == "UTM":
            from_equator = 10_000_000 - y if self.south else y
            return abs(x - 500_000) < _ZONE_REACH and -_EQUATOR_OVERLAP < from_equator < 10_000_000
        return self.projection != "PS" or self.to_degrees(x, y)[1] * self.latitude >= 0


@lru_cache(maxsize=128)
def _projector(definition: str) -> pyproj.Proj:
    import pyproj

    return pyproj.Proj(definition)


def number(keys: Keys, key: int) -> float | None:
    """Rounded, since a whole degree that has been through radians is one no longer."""
    value = keys[key].value if key in keys else ()
    return round(value[0], 9) if len(value) == 1 and isinstance(value[0], int | float) else None


def commonest(votes: Iterable[T | None]) -> T | None:
    """The first of the most frequent, so that one odd key is one finding."""
    return next(iter(Counter(vote for vote in votes if vote is not None).most_common(1)), (None,))[0]


def projection_of(keys: Keys, named: str | None) -> str | None:
    """What most of the keys and the file's name say."""
    method = number(keys, GeoKey.ProjCoordTransGeoKey)
    citations = (str(keys[key].value).upper() for key in CITATIONS[1:] if key in keys)
    cited = (re.search(rf"PROJECTION *= *({'|'.join(METHODS)})\b", text) for text in citations)
    return commonest(
        [
            *("UTM" for _ in _coded_zones(keys)),
            *(name for name, code in METHODS.items() if code == method),
            *(match[1] for match in cited if match),
            named,
        ]
    )


def _coded_zones(keys: Keys) -> list[tuple[int, bool]]:
    zones = []
    for key, base in ((GeoKey.ProjectedCSTypeGeoKey, 32600), (GeoKey.ProjectionGeoKey, 16000)):
        south, zone = divmod((number(keys, key) or 0) - base, 100)
        if south in (0, 1) and zone in range(1, 61):
            zones.append((int(zone), bool(south)))
    return zones


def utm_of(keys: Keys) -> Crs | None:
    """The zone and the hemisphere that most of the keys say."""
    coded = _coded_zones(keys)
    meridian = number(keys, GeoKey.ProjNatOriginLongGeoKey)
    by_meridian = None if meridian is None else (meridian + 180) % 360 / 6 + 0.5
    zone = commonest([*(zone for zone, _ in coded), by_meridian if by_meridian in range(1, 61) else None])
    by_northing = {0.0: False, 1e7: True, None: None}.get(number(keys, GeoKey.ProjFalseNorthingGeoKey))
    south = commonest([*(south for _, south in coded), by_northing])
    return None if zone is None or south is None else Crs.utm(int(zone), south=south)


def is_longitude(value: float) -> bool:
    return -180 <= value <= 360


def make_a_cone(first: float, second: float) -> bool:
    return max(abs(first), abs(second)) < 89.999 and abs(first + second) > 1e-6


def crs_of(keys: Keys, projection: str | None) -> Crs | None:
    """None where the keys do not say enough, or say something that the document's projections do not have."""
    neutral = _NEUTRAL if projection == "UTM" else _NEUTRAL | _NEUTRAL_OUTSIDE_UTM
    if any(key in keys and not _is_about(number(keys, key), value) for key, value in neutral.items()):
        return None
    if projection == "UTM":
        return utm_of(keys)
    longitude, latitude = number(keys, GeoKey.ProjNatOriginLongGeoKey), number(keys, GeoKey.ProjNatOriginLatGeoKey)
    if projection == "PS" and GeoKey.ProjStraightVertPoleLongGeoKey in keys:  # as GDAL rewrites it
        longitude = number(keys, GeoKey.ProjStraightVertPoleLongGeoKey)
    if projection == "LCC":
        longitude = number(keys, GeoKey.ProjFalseOriginLongGeoKey)
        latitude = number(keys, GeoKey.ProjFalseOriginLatGeoKey)
    if longitude is None or latitude is None or not is_longitude(longitude):
        return None
    first, second = number(keys, GeoKey.ProjStdParallel1GeoKey), number(keys, GeoKey.ProjStdParallel2GeoKey)
    if projection == "LCC" and first is not None and second is not None and make_a_cone(first, second):
        # The far pole lies at infinity.
        is_on_the_map = -90 < latitude * math.copysign(1, first + second) <= 90
        return Crs("LCC", float(longitude), float(latitude), (first, second)) if is_on_the_map else None
    if projection == "PS" and _is_about(abs(latitude), 90) and not first:
        return Crs("PS", float(longitude), math.copysign(90, latitude))
    return Crs("MER", float(longitude)) if projection == "MER" and not latitude and not first else None


def _is_about(found: float | None, expected: float) -> bool:
    """No stricter than the table's rule, so that keys which pass it give a CRS."""
    return found is not None and math.isclose(found, expected, rel_tol=1e-8)
