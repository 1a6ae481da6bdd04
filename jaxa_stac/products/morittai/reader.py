"""Files to facts."""

from collections.abc import Callable
from typing import Any

import numpy as np

from jaxa_stac.conformance.rules import Excused
from jaxa_stac.delivery.file import File
from jaxa_stac.errors import FormatError
from jaxa_stac.formats.tiff import Tag
from jaxa_stac.formats.values import parse_number
from jaxa_stac.formats.world_file import parse_world_file
from jaxa_stac.formats.xml_tree import schema_faults
from jaxa_stac.language.phrases import phrase, words_of
from jaxa_stac.products.common.rasters import QUICK, Raster, read_raster
from jaxa_stac.products.family import ReadOptions
from jaxa_stac.products.morittai import polygons
from jaxa_stac.products.morittai.facts import PARTS, Reading
from jaxa_stac.products.morittai.heights import Heights, read_terrain, scan_grid, scan_heights
from jaxa_stac.products.morittai.members import Member
from jaxa_stac.products.morittai.project import read_project
from jaxa_stac.products.morittai.pyramids import read_pictures
from jaxa_stac.products.morittai.spec import document as spec
from jaxa_stac.products.morittai.spec.rasters import NO_DATA, SHEET_NO_DATA, TERRAIN_BYTES, is_tiled_as_stated
from jaxa_stac.products.morittai.spec.sheets import FORMATS
from jaxa_stac.products.morittai.systems import read_prj, system_of_geokeys

_FILE_TITLES = {
    "project": phrase("project"),
    "image": "TIFF",
    "world": phrase("world file"),
    "shp": ".shp",
    "shx": ".shx",
    "dbf": ".dbf",
}
_ALL_PARTS = frozenset(part for parts in PARTS.values() for part in parts)
_MOST_ROW_SAMPLES = 4 * 2**16
"""A project cannot state a photo wider than 65,535 pixels."""
_QUICK_RECORDS = Excused(phrase("--quick reads no records"))


class _Reader:
    """Gathers each part's content, or else the reason why it has none."""

    def __init__(self, member: Member, options: ReadOptions) -> None:
        self.member, self.options = member, options
        self.content: dict[str, Any] = {}
        self.unavailable: dict[str, str] = {}
        self.damage: dict[str, str] = {}
        self.absent: list[str] = []

    def file(self, role: str, parse: Callable[[File], Any]) -> None:
        if role in self.member.files:
            self.part(role, role, parse)
        else:
            reason = phrase("the {file} is missing", file=_FILE_TITLES[role])
            self.unavailable[role] = self.options.lacking(role, reason)
            self.absent.append(role)

    def part(self, part: str, role: str, parse: Callable[[File], Any], *obstacles: str | None) -> None:
        """Read a part from the file of that role, unless the file is unavailable or there is another obstacle."""
        if reason := next(filter(None, (self.unavailable.get(role), *obstacles)), None):
            self.unavailable[part] = reason
            return
        file = self.member.files[role]
        try:
            self.content[part] = parse(file)
        except FormatError as error:
            self.damage[role] = words_of(error)
            self.unavailable[part] = phrase("{name} cannot be read", name=file.name)

    def if_quick(self, reason: str = QUICK) -> str | None:
        return reason if self.options.quick else None


def read_member(member: Member, options: ReadOptions) -> Reading:
    reader = _Reader(member, options)
    steps = {spec.PROJECT: _read_project, spec.TERRAIN: _read_terrain, spec.POLYGONS: _read_polygons}
    if "other" in member.files:
        reader.unavailable = dict.fromkeys(PARTS[member.kind], phrase("the file is in another format"))
    else:
        steps.get(member.kind, _read_image)(reader)
    return Reading(
        unavailable=reader.unavailable,
        inapplicable=_ALL_PARTS.difference(PARTS[member.kind]),
        document=spec.SPECIFICATION,
        member=member,
        missing=tuple(filter(options.requires, reader.absent)),
        requires=options.requires,
        each_sheet=() if options.partial else options.settings.each_sheet,
        damage=reader.damage,
        content=reader.content,
    )


def _read_project(reader: _Reader) -> None:
    from jaxa_stac.stac.schemas import FOLDER

    reader.file("project", read_project)
    if project := reader.content.get("project"):
        reader.content["project.schema"] = schema_faults(project.tree, FOLDER / "pdsprj.xsd")


def _read_terrain(reader: _Reader) -> None:
    reader.file("terrain", File.reject_impostor)
    wrong_size = None if reader.member.files["terrain"].size == TERRAIN_BYTES else phrase("the file has the wrong size")
    quick = reader.if_quick()
    reader.part("heights", "terrain", lambda file: scan_grid(read_terrain(file), [NO_DATA]), wrong_size, quick)


def _read_image(reader: _Reader) -> None:
    reader.file("image", _whole_raster)
    raster: Raster = reader.content.get("image")  # type: ignore[assignment]  # used only if it could be read
    if reader.member.kind != spec.PHOTO:
        reader.file("world", lambda file: parse_world_file(file.read_text()))
        _read_systems(reader)
    if reader.member.kind == spec.ELEVATION:
        other_type = (
            None if raster and raster.data_type in ("int16", "uint16") else phrase("the pixels are not 16-bit integers")
        )
        reader.part("heights", "image", lambda _: _scan_sheet(raster), other_type, reader.if_quick())
    else:
        _read_pictures(reader, raster)
    if reader.member.lacks_project:
        reader.file("project", read_project)


def _scan_sheet(raster: Raster) -> Heights:
    form = FORMATS[spec.ELEVATION]
    if raster.shape == (form.height, form.width):
        return scan_grid(np.concatenate(list(raster.blocks())), no_data(raster))
    return scan_heights(raster.blocks(), no_data(raster))


def _read_pictures(reader: _Reader, raster: Raster) -> None:
    def decoding_fault(_: File) -> str | None:
        try:
            reader.content["pictures"] = read_pictures(raster)
        except FormatError as error:
            reader.unavailable["pictures"] = phrase("the pixels cannot be decoded")
            return words_of(error)
        return None

    # Another layout is an error already, and one of its strips may not fit in memory.
    pages = raster.tiff.pages if raster else ()
    decodable = all(page.compression == "NONE" or is_tiled_as_stated(page) for page in pages)
    other_layout = None if decodable else phrase("the pixels are not in tiles of 256 × 256")
    is_too_wide = any(page.compression != "NONE" and page.width * page.bands > _MOST_ROW_SAMPLES for page in pages)
    too_wide = phrase("a row of tiles would not fit in memory") if is_too_wide else None
    reader.part("image.pixels", "image", decoding_fault, other_layout, too_wide, reader.if_quick())
    if reason := reader.unavailable.get("image.pixels"):
        reader.unavailable["pictures"] = reason


def _read_systems(reader: _Reader) -> None:
    """The specification asks for no .prj, so one that cannot be read is not damage."""
    raster, prj = reader.content.get("image"), reader.member.files.get("prj")
    systems = [system_of_geokeys(raster.geokeys)] if raster else []
    if prj and "prj" not in reader.damage:
        try:
            systems.append(read_prj(prj))
        except FormatError:
            reader.content["prj.unreadable"] = True
    reader.content["systems"] = list(filter(None, systems))


def _whole_raster(file: File) -> Raster:
    raster = read_raster(file)
    if raster.segment_fault:
        raise FormatError(phrase("is damaged: {segment_fault}", segment_fault=raster.segment_fault))
    return raster


def no_data(sheet: Raster) -> tuple[float, ...]:
    stated = parse_number((sheet.page.text(Tag.GDAL_NODATA) or "").strip())
    return SHEET_NO_DATA if stated is None else (*SHEET_NO_DATA, stated)


def _read_polygons(reader: _Reader) -> None:
    files, content = reader.member.files, reader.content
    reader.file("shp", polygons.read_shp_header)
    reader.file("shx", polygons.read_shx_count)
    reader.file("dbf", polygons.read_dbf_header)
    quick = reader.if_quick(_QUICK_RECORDS)
    other_shapes = None if "shp" in content and content["shp"].is_polygon else phrase("the shapes are not polygons")
    no_index = reader.unavailable.get("shx")
    reader.part("shp.records", "shp", lambda _: polygons.malformed_polygons(files), no_index, other_shapes, quick)
    encoding = ("dbf" in content and polygons.species_encoding(content["dbf"])) or ""
    no_field = None if encoding else phrase("the table has no field 樹種")
    reader.part("dbf.records", "dbf", lambda file: polygons.unlisted_species(file, encoding), no_field, quick)
    for role in [] if quick else [role for role in files if role not in _FILE_TITLES]:
        reader.part(f"{role}.bytes", role, File.local_path)  # which checks a zip's CRC
    _read_systems(reader)
    if "cpg" in files and files["cpg"].size and "cpg" not in reader.damage:
        content["cpg"] = _code_page(files["cpg"])


def _code_page(file: File) -> str:
    try:
        return file.read_text().content.strip()
    except FormatError:
        return phrase("no code page")
