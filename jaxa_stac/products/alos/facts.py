"""What is known of a scene once it has been read."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, time, timedelta
from functools import cached_property
from typing import TYPE_CHECKING

from jaxa_stac.conformance.rules import Facts, Mismatch
from jaxa_stac.delivery.file import File
from jaxa_stac.products.alos.grid import Georeference, Grid
from jaxa_stac.products.alos.names import Naming
from jaxa_stac.products.alos.pixels import Pixels, outline
from jaxa_stac.products.alos.settings import Calibration
from jaxa_stac.products.alos.spec import summary as keys
from jaxa_stac.products.alos.spec.sensors import Sensor
from jaxa_stac.products.alos.summary import Point, Summary
from jaxa_stac.products.common.orbit import Position
from jaxa_stac.products.common.rasters import Raster

if TYPE_CHECKING:
    import shapely

    from jaxa_stac.stac.geometry import Footprint

_RAGGED_EDGE = 0.01
"""How far a swath's edge may stray from the line between its corners, as a fraction of its perimeter."""
_FURTHEST_FROM_ESTIMATE = timedelta(minutes=30)  # six times the estimate's error


@dataclass(frozen=True)
class Acquisition:
    centre: datetime
    period: tuple[datetime, datetime] | None = None
    is_estimated: bool = False


@dataclass(kw_only=True)
class Scene(Facts):
    """A rule may use a property below once it `needs` the part of that name.

    The parts are the bands, `summary`, `own_summary`, `grid` (any raster) and `pixels` (those of any raster).
    """

    naming: Naming
    files: Mapping[str, File]
    bands: tuple[str, ...]
    """Those that the product has when it is whole."""
    missing: tuple[str, ...]
    """Only the parts that are required."""
    damage: Mapping[str, str]
    rasters: Mapping[str, Raster]
    georeferences: Mapping[str, Georeference]
    pixels: Mapping[str, Pixels]
    any_summary: Summary | None
    """Even if it is another scene's."""
    calibration: Calibration
    pixel_faults: dict[object, list[Mismatch]] = field(default_factory=dict)
    """What each check of the pixels has found, since every later one asks again."""

    def has(self, part: str) -> bool:
        return part not in self.unavailable and part not in self.inapplicable

    @property
    def sensor(self) -> Sensor:
        return self.naming.sensor

    @property
    def is_calibration(self) -> bool:
        """Such a scene need not look like the Earth."""
        return (self.naming.meaning("mode") or "").endswith("calibration")

    @property
    def first_name(self) -> str:
        return next(iter(self.files.values())).name

    @property
    def summary(self) -> Summary:
        assert self.any_summary
        return self.any_summary

    @property
    def own_summary(self) -> Summary | None:
        return self.any_summary if self.has("own_summary") else None

    @property
    def position(self) -> Position | None:
        position = self.naming.position
        return position if position and position.is_flown else None

    @cached_property
    def leading_band(self) -> str:
        """One with the grid that most bands have, so that an odd band is one finding. The summary breaks a tie."""
        grids = {band: each.grid for band, each in self.georeferences.items()}
        votes = Counter(grids.values())
        return min(
            grids,
            key=lambda band: (
                not grids[band].is_placed,
                -votes[grids[band]],
                grids[band].distance_from(self.own_summary),
            ),
        )

    @property
    def grid(self) -> Grid:
        return self.georeferences[self.leading_band].grid

    @property
    def is_placed(self) -> bool:
        return self.has("grid") and self.grid.is_placed

    @cached_property
    def outline(self) -> list[Point] | None:
        return outline(pixels for band, pixels in self.pixels.items() if self.georeferences[band].grid == self.grid)

    @cached_property
    def swath_overhang(self) -> dict[str, float]:
        """The corners of the summary's swath that lie outside the raster, with how many metres."""
        import shapely

        from jaxa_stac.stac.geometry import plane_around

        corners = self.own_summary and self.summary.corners(keys.SWATH)
        if not corners or not self.is_placed:
            return {}
        grid = self.grid
        plane = plane_around(grid.centre)
        edge = shapely.LinearRing(grid.corners).segmentize(max(grid.width, grid.height) / 8)
        frame = shapely.Polygon([plane(*grid.to_degrees(column, row)) for column, row in edge.coords])
        # A geo-coded raster is drawn around its swath. Another may trim the swath's slanted ends.
        allowed = grid.tolerance + (0 if "geo-coded" in self.naming.options else frame.length / 100)
        distances = (frame.distance(shapely.Point(plane(*corner))) for corner in corners)
        return {name: metres for name, metres in zip(keys.CORNERS, distances, strict=True) if metres > allowed}

    @cached_property
    def swath(self) -> shapely.Polygon | None:
        """The summary's, in columns and rows, if it has an area within the raster."""
        import shapely

        corners = self.own_summary and self.summary.corners(keys.SWATH)
        if not corners or not self.is_placed or self.swath_overhang:
            return None
        swath = shapely.Polygon([self.grid.to_pixel(*corner) for corner in corners])
        return swath if swath.is_valid else None

    @property
    def swath_tolerance(self) -> float:
        """In metres."""
        assert self.swath
        return float(self.grid.tolerance + _RAGGED_EDGE * self.swath.length * self.grid.ground_spacing)

    def metres_from_swath(self, ring: Sequence[Point]) -> float:
        """The most by which the edge of these columns and rows and that of the swath lie apart."""
        import shapely

        assert self.swath
        return float(self.swath.exterior.hausdorff_distance(shapely.LinearRing(ring))) * self.grid.ground_spacing

    @cached_property
    def footprint(self) -> tuple[Footprint, str] | None:
        """The imaged area and where it is from. Raster and pixels are believed before a summary."""
        from jaxa_stac.stac.geometry import footprint, footprint_of_corners

        swath, frame = (self.own_summary and self.summary.corners(area) for area in (keys.SWATH, keys.FRAME))
        misses_pixels = self.swath and self.outline and self.metres_from_swath(self.outline) > self.swath_tolerance
        if swath and not self.swath_overhang and not misses_pixels and (found := footprint_of_corners(swath)):
            return found, "summary"
        if self.is_placed:
            for ring, source in ((self.outline, "pixels"), (self.grid.corners, "raster")):
                if ring and (found := footprint(ring, self.grid.to_degrees)):
                    return found, source
        return (found, "raster") if frame and (found := footprint_of_corners(frame)) else None

    @property
    def is_in_its_orbit(self) -> bool:
        """The summary's time, or else some moment of its day, is within half an hour of the scene id's."""
        stated = self.summary.centre_time or self._estimate_on_the_day()
        return not stated or not self.position or abs(stated - self.position.time) <= _FURTHEST_FROM_ESTIMATE

    @cached_property
    def acquisition(self) -> Acquisition | None:
        """The orbit number is believed before a summary that contradicts it or itself."""
        summary = self.own_summary
        if summary and summary.has_sound_times and self.is_in_its_orbit:
            times = summary.times
            if centre := summary.centre_time:
                has_period = keys.START in times and keys.END in times
                return Acquisition(centre, (times[keys.START], times[keys.END]) if has_period else None)
            if estimate := self._estimate_on_the_day():
                return Acquisition(estimate, is_estimated=True)
        return Acquisition(self.position.time, is_estimated=True) if self.position else None

    def _estimate_on_the_day(self) -> datetime | None:
        """Near midnight, the orbit number alone may give the wrong date."""
        if not self.position or not (day := self.summary.day):
            return None
        first, last = (datetime.combine(day, moment, UTC) for moment in (time.min, time(23, 59, 59)))
        return min(max(self.position.time, first), last)
