"""What is known of a tile once it has been read."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from functools import cached_property

from jaxa_stac.conformance.rules import Facts
from jaxa_stac.delivery.file import File
from jaxa_stac.formats.geokeys import GeoKey, Transform
from jaxa_stac.products.aw3d30.names import Naming
from jaxa_stac.products.aw3d30.orientation import Coast, Shore, turn_between
from jaxa_stac.products.aw3d30.pixels import Pixels
from jaxa_stac.products.aw3d30.scenes import Scene, SceneList
from jaxa_stac.products.aw3d30.spec import mask
from jaxa_stac.products.aw3d30.spec.documents import MISSION, Version
from jaxa_stac.products.aw3d30.spec.grid import HEIGHT, SOURCE_SIDE, TileId
from jaxa_stac.products.aw3d30.spec.tiff import NODATA
from jaxa_stac.products.aw3d30.texts import Header, Quality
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
    exchanged: Mapping[str, str]
    """Parts whose files hold each other's rasters, each with the part that it holds. They are not in `rasters`."""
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

    def is_in_place(self, part: str) -> bool:
        """Whether the raster has the tile's grid. If not, that is its finding, and it is compared with no map."""
        if not self.has("id") or not self.has(f"{part}.pixels"):
            return False
        return self.rasters[part].shape == (HEIGHT, self.width) and self.placement(part) == self.id.transform(
            self.version
        )

    def is_masked(self, part: str) -> bool:
        return self.has("msk.pixels") and self.rasters[part].shape == self.rasters["msk"].shape

    @cached_property
    def coast(self) -> Coast:
        return Coast(self.id)

    @cached_property
    def shores(self) -> dict[str, Shore]:
        """Of each raster that is in place."""
        shores = {}
        for part in filter(self.is_in_place, self.rasters):
            grid = self.pixels.samples[part].grid
            is_sea = grid == (mask.SEA if part == "msk" else 0)
            shores[part] = Shore.of(is_sea, ~is_sea if part == "stk" else ~is_sea & (grid != NODATA[part]))
        return shores

    @cached_property
    def turns(self) -> dict[str, tuple[str, str]]:
        """For each raster that a turn would repair: the turn, and whether it then fits the `shoreline` or the `msk`."""
        repairs = {part: shore.repair(self.coast) for part, shore in self.shores.items()}
        turns = {part: (turn, "shoreline") for part, turn in repairs.items() if turn}
        if "msk" in self.shores and "msk" not in turns:
            codes = self.pixels.samples["msk"].grid
            for part in [each for each in ("dsm", "stk") if each in self.shores and each not in turns]:
                grid = self.pixels.samples[part].grid
                if part == "dsm":
                    turn = turn_between((grid == 0) | (grid == mask.VOID), (codes == mask.SEA) | (codes == mask.CLOUD))
                else:
                    turn = turn_between(grid == 0, codes != mask.VALID)
                if turn:
                    turns[part] = (turn, "msk")
        return turns

    @cached_property
    def stray_scenes(self) -> list[Scene]:
        return self.lst.far_from(self.id) if self.scene_list and self.has("id") else []

    @cached_property
    def observation_days(self) -> list[date]:
        """None that the LST itself contradicts, or that belong to another place."""
        if not self.scene_list or self.lst.gathering(self.stray_scenes):
            return []
        return sorted(day for scene in self.lst.scenes if (day := scene.date) and not scene.contradiction)

    @property
    def period(self) -> tuple[datetime, datetime]:
        """From the first to the last day in the LST, else of the mission."""
        days = self.observation_days or MISSION
        return datetime.combine(days[0], time.min, UTC), datetime.combine(days[-1], time(23, 59, 59), UTC)
