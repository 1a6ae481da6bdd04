"""What is known of one product of a delivery once it has been read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any
from xml.etree.ElementTree import Element

from jaxa_stac.conformance.documents import Clause
from jaxa_stac.conformance.rules import Facts
from jaxa_stac.delivery.file import File
from jaxa_stac.formats.geokeys import GeoKey, Transform
from jaxa_stac.formats.shapefiles import ShapeHeader, TableHeader
from jaxa_stac.formats.xml_tree import SchemaFault
from jaxa_stac.products.common.rasters import Raster
from jaxa_stac.products.morittai.heights import Heights
from jaxa_stac.products.morittai.members import TERRAIN_FILE, Member
from jaxa_stac.products.morittai.polygons import Records
from jaxa_stac.products.morittai.project import Project
from jaxa_stac.products.morittai.spec import document as spec
from jaxa_stac.products.morittai.spec.mesh import Mesh
from jaxa_stac.products.morittai.spec.sheets import Sheet
from jaxa_stac.products.morittai.spec.zones import Box, Zone, zone_of_epsg

PARTS = {
    spec.PROJECT: ("project",),
    spec.PHOTO: ("image", "image.pixels", "stereo", "tiles", "photo"),
    spec.INDEX_MAP: ("image", "image.pixels", "stereo", "tiles", "world"),
    spec.TERRAIN: ("terrain", "mesh", "heights"),
    spec.ORTHO: ("image", "image.pixels", "tiles", "world", "sheet", "ortho"),
    spec.ELEVATION: ("image", "world", "sheet", "heights"),
    spec.POLYGONS: ("shp", "shx", "dbf", "shp.records", "dbf.records"),
}
"""What rules may need, by kind. A part that is no file or content only says that a rule applies."""


@dataclass(frozen=True)
class Position:
    """Where a photo was taken."""

    element: Element
    degrees: tuple[float, float] | None
    mesh: Mesh | None


@dataclass(kw_only=True)
class Reading(Facts):
    """A rule may use a property below once it `needs` the part of that name."""

    member: Member
    partial: bool
    missing: tuple[str, ...]
    """The roles of the files that it must have and has not. Only those that are required."""
    requires: Callable[[str], bool]
    damage: Mapping[str, str]
    """By role."""
    content: Mapping[str, Any] = field(default_factory=dict)
    """By part, for those that could be read."""

    @property
    def files(self) -> Mapping[str, File]:
        return self.member.files

    @property
    def name(self) -> str:
        """Of the main file."""
        return next(iter(self.files.values())).name

    @property
    def clause(self) -> Clause:
        return spec.CLAUSE_OF_KIND[self.member.kind]

    @property
    def project(self) -> Project:
        project: Project = self.content["project"]
        return project

    @property
    def schema_faults(self) -> list[SchemaFault]:
        return list(self.content["project.schema"])

    @property
    def image(self) -> Raster:
        raster: Raster = self.content["image"]
        return raster

    @property
    def world(self) -> Transform:
        transform: Transform = self.content["world"]
        return transform

    @property
    def heights(self) -> Heights:
        heights: Heights = self.content["heights"]
        return heights

    @property
    def shp(self) -> ShapeHeader:
        header: ShapeHeader = self.content["shp"]
        return header

    @property
    def dbf(self) -> TableHeader:
        header: TableHeader = self.content["dbf"]
        return header

    @property
    def unlisted_species(self) -> Records:
        records: Records = self.content["dbf.records"]
        return records

    @property
    def malformed_and_empty(self) -> tuple[Records, Records]:
        records: tuple[Records, Records] = self.content["shp.records"]
        return records

    @property
    def named_sheet(self) -> Sheet | None:
        return Sheet.named_in(self.member.id)

    @property
    def own_zone(self) -> Zone | None:
        """The zone that the file's GeoKeys or .prj state."""
        if "image" not in self.content:
            return self.content.get("prj")
        key = self.image.geokeys.get(GeoKey.ProjectedCSTypeGeoKey)
        return zone_of_epsg(key.value[0]) if key and key.value else None

    @cached_property
    def meshes(self) -> set[Mesh | None]:
        """Those for which a project has terrain."""
        return {Mesh.parse(role.removeprefix(TERRAIN_FILE)) for role in self.files if role.startswith(TERRAIN_FILE)}

    @cached_property
    def positions(self) -> list[Position]:
        """x is east, unless more photos are over the terrain with x north, as Japanese surveyors have it."""
        if not (zone := self.project.zone):
            return []
        readings: tuple[list[Position], list[Position]] = [], []
        for element, x, y in self.project.positions():
            for reading, degrees in zip(readings, (zone.to_degrees(x, y), zone.to_degrees(y, x)), strict=True):
                reading.append(Position(element, degrees, Mesh.at(*degrees) if degrees else None))
        return max(readings, key=lambda reading: sum(bool(each.mesh) and each.mesh in self.meshes for each in reading))

    @property
    def bbox(self) -> Box | None:
        """In degrees. A project's is that of its photos' positions."""
        if self.member.kind == spec.TERRAIN:
            return mesh.box if (mesh := Mesh.parse(self.member.id)) else None
        if "project" in self.content:
            points = [each.degrees for each in self.positions if each.degrees]
            longitudes, latitudes = [x for x, _ in points], [y for _, y in points]
            return (min(longitudes), min(latitudes), max(longitudes), max(latitudes)) if points else None
        sheet = self.named_sheet
        zone = self.own_zone or (sheet.zone if sheet else self.member.zone)
        box = self._box_in_metres or (sheet.box if sheet else None)
        return zone.box_in_degrees(box) if zone and box else None

    @property
    def _box_in_metres(self) -> Box | None:
        if "shp" in self.content:
            return self.shp.box if self.shp.box[0] < self.shp.box[2] else None
        if not {"image", "world"} <= self.content.keys():
            return None
        a, b, c, d, e, f = self.world
        corners = [(column, row) for column in (0, self.image.page.width) for row in (0, self.image.page.height)]
        xs, ys = [a * i + b * j + c for i, j in corners], [d * i + e * j + f for i, j in corners]
        return min(xs), min(ys), max(xs), max(ys)
