"""What is known of a tile once it has been read."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from functools import cached_property

from jaxa_stac.conformance.rules import Facts
from jaxa_stac.delivery.file import File
from jaxa_stac.formats.geokeys import GeoKey, Transform
from jaxa_stac.products.aw3d30.names import Naming
from jaxa_stac.products.aw3d30.pixels import Pixels
from jaxa_stac.products.aw3d30.spec.documents import MISSION, Version
from jaxa_stac.products.aw3d30.spec.grid import HEIGHT, SOURCE_SIDE, TileId
from jaxa_stac.products.aw3d30.texts import Header, Quality, SceneList
from jaxa_stac.products.common.rasters import Raster

TOLERANCE = 0.01 / HEIGHT
"""A hundredth of a pixel, in degrees."""


def same_place(first: Transform, second: Transform) -> bool:
    """No pixel of a tile lies further than `TOLERANCE` from its counterpart."""
    reach = (HEIGHT, HEIGHT, 1) * 2
    return all(abs(a - b) * scale <= TOLERANCE for a, b, scale in zip(first, second, reach, strict=True))


@dataclass(kw_only=True)
class Tile(Facts):
    """A rule may use a property below once it `needs` the part of that name.

    The parts are the six files, `id`, `hdr.fields`, and each raster's `.pixels`.
    """

    naming: Naming
    version: Version
    stated_versions: Mapping[str, Version]
    """By the part that states it."""
    files: Mapping[str, File]
    missing: tuple[str, ...]
    """Only the parts that are required."""
    damage: Mapping[str, str]
    rasters: Mapping[str, Raster]
    pixels: Pixels
    header: Header | None
    quality: Quality | None
    scene_list: SceneList | None

    @cached_property
    def id(self) -> TileId:
        tile_id = TileId.parse(self.naming.tile)
        assert tile_id
        return tile_id

    @property
    def hdr(self) -> Header:
        assert self.header
        return self.header

    @property
    def qai(self) -> Quality:
        assert self.quality
        return self.quality

    @property
    def lst(self) -> SceneList:
        assert self.scene_list
        return self.scene_list

    @cached_property
    def width(self) -> int:
        return self.id.spacing(self.version).width

    def has(self, part: str) -> bool:
        return part not in self.unavailable and part not in self.inapplicable

    def has_source_scale(self, part: str) -> bool:
        """Table 8 gives the STK the pixel scale of the 5 m source, on the grid of the 30 m tile."""
        transform = self.rasters[part].transform
        if part != "stk" or transform is None or not self.has("id"):
            return False
        multiples = (1, self.id.spacing(self.version).arc_seconds)
        return abs(transform[4] + 1 / SOURCE_SIDE) < 5e-7 and any(
            abs(transform[0] - each / SOURCE_SIDE) < 5e-7 for each in multiples
        )

    def stored_transform(self, part: str) -> Transform | None:
        """As the file has it, but with the true scale in place of table 8's."""
        transform = self.rasters[part].transform
        if transform and self.has_source_scale(part):
            return 1 / self.width, transform[1], transform[2], transform[3], -1 / HEIGHT, transform[5]
        return transform

    def placement(self, part: str) -> Transform | None:
        """Where a raster's pixels are in WGS 84, even if that is not where they should be."""
        transform, keys = self.stored_transform(part), self.rasters[part].geokeys
        system = keys.get(GeoKey.GeographicTypeGeoKey)
        if not transform or not system or system.value != (4326,) or GeoKey.ProjectedCSTypeGeoKey in keys:
            return None
        a, b, c, d, e, f = transform
        if (raster_type := keys.get(GeoKey.GTRasterTypeGeoKey)) and raster_type.value == (2,):
            return a, b, c - (a + b) / 2, d, e, f - (d + e) / 2
        if self.has("id") and same_place(transform, nominal := self.id.transform(self.version)):
            return nominal
        return transform

    @property
    def item_id(self) -> str:
        return f"{self.naming.product_id}_v{self.version.label}"

    @cached_property
    def bbox(self) -> tuple[float, float, float, float] | None:
        """That of the first raster with a usable place, else the cell that the id names."""
        for part, raster in self.rasters.items():
            if transform := self.placement(part):
                a, b, west, d, e, north = transform
                east, south = round(west + a * raster.page.width, 9), round(north + e * raster.page.height, 9)
                if b == d == 0 and -180 <= west < east <= 180 and -90 <= south < north <= 90:
                    return west, south, east, north
        return self.id.bbox if self.has("id") else None

    @cached_property
    def observation_days(self) -> list[date]:
        scenes = self.scene_list.scenes if self.scene_list else ()
        return sorted(day for scene in scenes if (day := scene.date))

    @property
    def period(self) -> tuple[datetime, datetime]:
        """From the first to the last day in the LST, else of the mission."""
        days = self.observation_days or MISSION
        return datetime.combine(days[0], time.min, UTC), datetime.combine(days[-1], time(23, 59, 59), UTC)
