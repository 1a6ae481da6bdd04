"""Where a raster's pixels are."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from jaxa_stac.formats.geokeys import GeoKey, Transform, apply_transform, read_matrix
from jaxa_stac.formats.tiff import Tag
from jaxa_stac.products.alos.names import Naming
from jaxa_stac.products.alos.projection import Crs, crs_of, number, projection_of
from jaxa_stac.products.alos.spec import summary as keys
from jaxa_stac.products.alos.spec.sensors import REACH
from jaxa_stac.products.alos.spec.tiff import GEOGRAPHIC_TYPES, Edition
from jaxa_stac.products.alos.summary import Point, Summary
from jaxa_stac.products.common.orbit import Position
from jaxa_stac.products.common.rasters import Raster


@dataclass(frozen=True)
class Grid:
    width: int
    height: int
    transform: Transform | None
    """None unless it maps pixels onto an area."""
    crs: Crs | None

    @property
    def corners(self) -> list[Point]:
        """As columns and rows, in ring order."""
        return [(across * self.width, down * self.height) for across, down in keys.CORNERS.values()]

    @property
    def spacings(self) -> tuple[float, float]:
        """From column to column and from row to row, in metres on the map."""
        assert self.transform
        a, b, _, d, e, _ = self.transform
        return math.hypot(a, d), math.hypot(b, e)

    @property
    def tolerance(self) -> float:
        """For a place in the summary, in metres. It may mean a pixel's centre or its corner."""
        return keys.CORNER_TOLERANCE + max(self.spacings)

    def to_map(self, column: float, row: float) -> Point:
        assert self.transform
        return apply_transform(self.transform, column, row)

    def to_degrees(self, column: float, row: float) -> Point:
        assert self.crs
        return self.crs.to_degrees(*self.to_map(column, row))

    def to_pixel(self, longitude: float, latitude: float) -> Point:
        assert self.crs
        assert self.transform
        a, b, c, d, e, f = self.transform
        x, y = self.crs.to_map(longitude, latitude)
        return (e * (x - c) - b * (y - f)) / (a * e - b * d), (a * (y - f) - d * (x - c)) / (a * e - b * d)

    @property
    def centre(self) -> Point:
        """Its longitude and latitude."""
        return self.to_degrees(self.width / 2, self.height / 2)

    @cached_property
    def ground_spacing(self) -> float:
        """At the centre. Mercator's metres are twice as long as the ground's at 60°."""
        from jaxa_stac.stac.geometry import metres_between

        neighbours = (self.to_degrees(self.width / 2 + right, self.height / 2 + 1 - right) for right in (0, 1))
        return sum(metres_between(self.centre, each) for each in neighbours) / 2

    def kilometres_from(self, position: Position) -> float:
        return position.kilometres_from(*self.centre) if self.is_placed else math.inf

    @cached_property
    def is_placed(self) -> bool:
        """It lies on Earth, and in the part of it that its map is for."""
        if self.transform is None or self.crs is None:
            return False
        corners = [self.to_map(*corner) for corner in self.corners]
        centre = self.to_map(self.width / 2, self.height / 2)
        return all(self.crs.reaches(*corner) for corner in corners) and self.crs.is_meant_for(*centre)

    def misses(self, summary: Summary) -> dict[str, float]:
        """How many metres each corner, and the centre, lies from where the summary has it."""
        from jaxa_stac.stac.geometry import metres_between

        return {
            place: metres_between(stated, self.to_degrees(across * self.width, down * self.height))
            for place, (across, down) in keys.PLACES.items()
            if (stated := summary.place(keys.FRAME, place))
        }

    def distance_from(self, summary: Summary | None) -> float:
        """The greatest miss, for choosing between grids."""
        if not self.is_placed:
            return math.inf
        return max(self.misses(summary).values(), default=0.0) if summary else 0.0


@dataclass(frozen=True)
class Georeference:
    edition: Edition
    projection: str | None
    grid: Grid
    is_settled: bool
    """False if neither the summary nor the orbit chooses between LCC's two origins."""


def georeference(raster: Raster, naming: Naming, summary: Summary | None) -> Georeference:
    geokeys, page = raster.geokeys, raster.page
    has_old_type = number(geokeys, GeoKey.GeographicTypeGeoKey) == GEOGRAPHIC_TYPES["2014"]
    projection = projection_of(geokeys, naming.meaning("projection"))
    grid = Grid(page.width, page.height, _transform(raster), crs_of(geokeys, projection))
    is_settled = True
    if grid.crs and projection == "LCC" and grid.crs != grid.crs.from_the_pole:
        candidates = [grid, replace(grid, crs=grid.crs.from_the_pole)]
        if corners := summary and summary.any_corners:
            candidates = [min(candidates, key=lambda each: _distance_from_any_corner(each, corners))]
        elif (position := naming.position) and position.is_flown:
            candidates = [each for each in candidates if each.kilometres_from(position) <= REACH] or candidates
        grid, is_settled = candidates[0], len(candidates) == 1
    edition: Edition = "2014" if has_old_type and Tag.ModelTiepoint in page.tags else "A"
    return Georeference(edition, projection, grid, is_settled)


def _distance_from_any_corner(grid: Grid, corners: list[Point]) -> float:
    from jaxa_stac.stac.geometry import metres_between

    return min(metres_between(each, grid.to_degrees(0, 0)) for each in corners) if grid.is_placed else math.inf


def _transform(raster: Raster) -> Transform | None:
    # A tie point with a scale cannot hold a rotation, so the matrix comes first. GDAL has it the other way.
    transform = read_matrix(raster.page) if Tag.ModelTransformation in raster.page.tags else raster.transform
    if transform is None:
        return None
    a, b, c, d, e, f = map(float, transform)
    if not 1e-6 < abs(a * e - b * d) < math.inf:
        return None
    if number(raster.geokeys, GeoKey.GTRasterTypeGeoKey) == 2:
        c, f = c - (a + b) / 2, f - (d + e) / 2
    return a, b, c, d, e, f
