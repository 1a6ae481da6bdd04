"""What is known of one product of a delivery once it has been read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from jaxa_stac.conformance.documents import Clause
from jaxa_stac.conformance.rules import Facts
from jaxa_stac.delivery.file import File
from jaxa_stac.formats.geokeys import Transform
from jaxa_stac.formats.shapefiles import ShapeHeader, TableHeader
from jaxa_stac.formats.xml_tree import SchemaFault
from jaxa_stac.language.phrases import join, phrase
from jaxa_stac.products.common.rasters import Raster
from jaxa_stac.products.morittai.heights import Heights
from jaxa_stac.products.morittai.layers import DSM
from jaxa_stac.products.morittai.members import Member, meshes_among
from jaxa_stac.products.morittai.pictures import Picture
from jaxa_stac.products.morittai.polygons import Records
from jaxa_stac.products.morittai.project import Project
from jaxa_stac.products.morittai.spec import document as spec
from jaxa_stac.products.morittai.spec.mesh import Mesh
from jaxa_stac.products.morittai.spec.sheets import Sheet
from jaxa_stac.products.morittai.spec.zones import Box, Zone, is_in_degrees, is_on_plane
from jaxa_stac.products.morittai.survey import Position, locate_photos
from jaxa_stac.products.morittai.systems import System

_PICTURE = ("image", "image.pixels", "pictures", "tiles")
PARTS = {
    spec.PROJECT: ("project",),
    spec.PHOTO: (*_PICTURE, "stereo", "photo"),
    spec.INDEX_MAP: (*_PICTURE, "stereo", "world", "systems", "index"),
    spec.TERRAIN: ("terrain", "mesh", "heights"),
    spec.ORTHO: (*_PICTURE, "world", "systems", "sheet", "analysis", "ortho"),
    spec.ELEVATION: ("image", "world", "systems", "sheet", "analysis", "heights"),
    spec.POLYGONS: ("shp", "shx", "dbf", "shp.records", "dbf.records", "systems", "analysis"),
}
"""What rules may need, by kind. A part that is no file or content only says that a rule applies."""


@dataclass(kw_only=True)
class Reading(Facts):
    """A rule may use a property below once it `needs` the part of that name."""

    member: Member
    each_sheet: tuple[str, ...]
    """The layers that the config requires of every sheet. None under `--partial`."""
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
        return spec.DSM if self.member.layer == DSM else spec.CLAUSE_OF_KIND[self.member.kind]

    def with_advice(self, message: str) -> str:
        """For a finding that would also come of taking some other file for a sheet."""
        advice = phrase(
            'If this file is not meant as a sheet, map it to "ignore" under [morittai.kinds] in the config.'
        )
        return join(" ", (message, advice)) if self.member.is_doubtful else message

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
    def pictures(self) -> dict[int, Picture]:
        return dict(self.content["pictures"])

    @property
    def systems(self) -> list[System]:
        """Those that the file's GeoKeys and its .prj state."""
        return list(self.content.get("systems", ()))

    @property
    def zone(self) -> Zone | None:
        """By what the file states, or else by its name, or else by its projects if they agree."""
        of_projects = {survey.zone for survey in self.member.surveys}
        zones = [
            *(system.zone for system in self.systems),
            self.named_sheet.zone if self.named_sheet else None,
            of_projects.pop() if len(of_projects) == 1 else None,
        ]
        return next(filter(None, zones), None)

    @cached_property
    def meshes(self) -> set[Mesh | None]:
        return meshes_among(self.files)

    @cached_property
    def positions(self) -> list[Position]:
        return locate_photos(self.project, self.meshes)[1]

    @property
    def bbox(self) -> Box | None:
        """In degrees. A project's is that of its photos' positions."""
        if self.member.kind == spec.TERRAIN:
            return mesh.box if (mesh := Mesh.parse(self.member.id)) else None
        if "project" in self.content:
            points = [each.degrees for each in self.positions if each.degrees]
            longitudes, latitudes = [x for x, _ in points], [y for _, y in points]
            return (min(longitudes), min(latitudes), max(longitudes), max(latitudes)) if points else None
        sheet, zone = self.named_sheet, self.zone
        box = self.box_in_metres or (sheet.box if sheet else None)
        return zone.box_in_degrees(box) if zone and box else None

    @property
    def is_misplaced(self) -> bool:
        """Whether it is not in metres of a plane zone, or has its middle outside the sheet of its name."""
        if not (box := self.box_in_metres):
            return False
        if not is_on_plane(*box) or (is_in_degrees(*box[:2]) and is_in_degrees(*box[2:])):
            return True
        west, south, east, north = self.named_sheet.box if self.named_sheet else box
        return not (west <= (box[0] + box[2]) / 2 <= east and south <= (box[1] + box[3]) / 2 <= north)

    @property
    def box_in_metres(self) -> Box | None:
        if "shp" in self.content:
            return self.shp.box if self.shp.box[0] < self.shp.box[2] else None
        if not {"image", "world"} <= self.content.keys():
            return None
        a, b, c, d, e, f = self.world
        corners = [(column, row) for column in (0, self.image.page.width) for row in (0, self.image.page.height)]
        xs, ys = [a * i + b * j + c for i, j in corners], [d * i + e * j + f for i, j in corners]
        return min(xs), min(ys), max(xs), max(ys)
