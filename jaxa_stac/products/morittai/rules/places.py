"""The zone and the area of sheets and index maps, against their names and their project."""

from collections.abc import Iterator

from jaxa_stac.conformance.rules import ERROR, WARNING, Mismatch, RuleSet
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.morittai.facts import Reading
from jaxa_stac.products.morittai.spec import document as doc
from jaxa_stac.products.morittai.spec.zones import is_in_degrees, is_on_plane

rules: RuleSet[Reading] = RuleSet()
_SHEETS = (doc.ORTHOPHOTOS, doc.DTM, doc.DSM, doc.FOREST_TYPES)
_PHOTO_REACH = 3_000
"""Metres. A photo shows the ground about this far from where it was taken."""
_SURVEY_REACH = 10_000
_ANY_ZONE = "JGD2000 / Japan Plane Rectangular CS"


def _zone_fault(reading: Reading) -> Mismatch | None:
    """The first contradiction, from the file itself outwards."""
    zone = reading.named_sheet.zone if reading.named_sheet and reading.member.kind != doc.INDEX_MAP else None
    is_named = zone is not None
    for system in reading.systems:
        if system.is_tokyo_datum:
            message = phrase("The file is on the old Tokyo datum, which lies some 400 m from JGD2000.")
        elif system.zone is None:
            message = phrase("The file states a coordinate system that is no plane rectangular zone.")
        elif zone and system.zone != zone and is_named:
            message = phrase("The file states another zone than the sheet's name does.")
        elif zone and system.zone != zone:
            message = phrase("The .prj file states another zone than the GeoTIFF tags do.")
        else:
            zone = system.zone
            continue
        name = reading.files[system.role].name
        return Mismatch(name, None, zone or _ANY_ZONE, system.zone or system.name, message, clause=reading.clause)
    surveys = reading.member.surveys
    if zone and surveys and all(survey.zone != zone for survey in surveys):
        message = phrase("The file is in another zone than the project {project}.", project=surveys[0].project)
        return Mismatch(reading.name, None, surveys[0].zone, zone, message, clause=reading.clause)
    return None


def _distance_to_photos(reading: Reading) -> float:
    """0 where it is not known, or where the cause is another rule's finding."""
    box = reading.box_in_metres
    if not box or _zone_fault(reading):
        return 0
    return min((survey.distance_to(box) or 0 for survey in reading.member.surveys), default=0)


@rules.rule(
    "morittai.place.zone",
    ERROR,
    doc.SYSTEMS,
    doc.INDEX,
    *_SHEETS,
    needs=("systems",),
    split_from="morittai.sheet.geotiff",
)
def zones_agree(reading: Reading) -> Iterator[Mismatch]:
    """A sheet's name, its GeoTIFF tags, its .prj file and its project give one plane zone, and not the Tokyo datum.

    An index map is held to its project's zone in the same way. A zone of JGD2011 counts as that of JGD2000.
    """
    if fault := _zone_fault(reading):
        yield fault


@rules.rule("morittai.place.prj", WARNING, *_SHEETS, doc.INDEX, needs=("systems",))
def prj_can_be_read(reading: Reading) -> Iterator[Mismatch]:
    """A .prj file, if there is one, holds a coordinate system in WKT."""
    if "prj.unreadable" in reading.content:
        message = phrase("The .prj file cannot be read as a coordinate system, so its zone was not checked.")
        yield Mismatch(reading.files["prj"].name, message=message, clause=reading.clause)


@rules.rule("morittai.place.index-map", ERROR, doc.INDEX, doc.SYSTEMS, needs=("index", "image", "world"))
def index_map_shows_the_photos(reading: Reading) -> Iterator[Mismatch]:
    """An index map's world file is in metres of the project's zone, and places it within 3 km of the photos."""
    box = reading.box_in_metres
    assert box
    if _zone_fault(reading):
        return
    if is_in_degrees(*box[:2]) and is_in_degrees(*box[2:]):
        message = phrase(
            "The index map's world file is in degrees, where it should be in metres of the project's zone."
        )
    elif not is_on_plane(*box):
        message = phrase("The index map lies outside every plane rectangular zone. Its world file may be in UTM.")
    elif (metres := _distance_to_photos(reading)) > _PHOTO_REACH:
        message = phrase(
            "The index map covers no photo: it lies {km:.0f} km from the project's photos.",
            km=metres / 1000,
        )
    else:
        return
    found = ", ".join(f"{each:.10g}" for each in box)
    yield Mismatch(reading.files["world"].name, phrase("lines 5-6"), found=found, message=message)


@rules.rule("morittai.place.area", WARNING, *_SHEETS, doc.IMAGES, needs=("analysis",))
def sheets_are_near_the_photos(reading: Reading) -> Iterator[Mismatch]:
    """A sheet lies within 10 km of the photos of its delivery's project."""
    if not reading.is_misplaced and (metres := _distance_to_photos(reading)) > _SURVEY_REACH:
        project = reading.member.surveys[0].project
        message = phrase(
            "The sheet lies {km:.0f} km from the photos of the project {project}.",
            km=metres / 1000,
            project=project,
        )
        yield Mismatch(reading.name, message=message, clause=reading.clause)
