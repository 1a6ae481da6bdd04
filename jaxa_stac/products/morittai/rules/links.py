"""What a project refers to: its own cameras and images, and the files of the delivery."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element

from jaxa_stac.conformance.rules import ERROR, WARNING, CannotCheck, Excused, Mismatch, RuleSet
from jaxa_stac.delivery.file import File
from jaxa_stac.language.phrases import join, phrase
from jaxa_stac.products.morittai.facts import Reading
from jaxa_stac.products.morittai.members import NAMED
from jaxa_stac.products.morittai.project import parse_tuple, targets, text_of
from jaxa_stac.products.morittai.rules.project import PROJECT, at, values
from jaxa_stac.products.morittai.spec import document as doc
from jaxa_stac.products.morittai.spec import project as spec
from jaxa_stac.products.morittai.spec.mesh import Mesh
from jaxa_stac.products.morittai.spec.zones import is_in_degrees
from jaxa_stac.products.morittai.survey import Position

rules: RuleSet[Reading] = RuleSet()
_A_PATH = phrase("a path")
_SIDES = ("LeftImage", "RightImage")
_DISTINCT_FILES, _TERRAIN = "morittai.project.distinct-files", "morittai.project.terrain"


@rules.rule("morittai.project.ids", ERROR, doc.CAMERAS, doc.IMAGES, needs=PROJECT)
def ids_are_unique(reading: Reading) -> Iterator[Mismatch]:
    """No two cameras and no two images have one id, and no id is empty."""
    for path, clause in ((spec.CAMERA, doc.CAMERAS), (spec.IMAGE, doc.IMAGES)):
        owners: dict[str, Element] = {}
        for element in reading.project.all(f"{path}[@id]"):
            own = element.attrib["id"].strip()
            if not own:
                yield at(reading, element, phrase("an id"), "", clause=clause)
            elif (first := owners.setdefault(own, element)) is not element:
                message = phrase(
                    "The {tag} on line {line} has the same id.", tag=element.tag, line=reading.project.tree.lines[first]
                )
                yield at(reading, element, phrase("an id of its own"), own, message=message, clause=clause)


@rules.rule("morittai.project.references", ERROR, doc.MODELS, doc.IMAGES, needs=PROJECT)
def references_resolve(reading: Reading) -> Iterator[Mismatch]:
    """Each model's left and right image is the id of an image, and each image's camera that of a camera."""
    kinds = (
        (spec.IMAGE, [f"{spec.MODEL}/{side}" for side in _SIDES], phrase("the id of one Image"), doc.MODELS),
        (spec.CAMERA, [f"{spec.IMAGE}/AssignCamera"], phrase("the id of one Camera"), doc.IMAGES),
    )
    mismatches, has_unsound_ids = [], False
    for path, referrers, expected, clause in kinds:
        ids = [element.get("id", "").strip() for element in reading.project.all(path)]
        known = set(ids) - {""}
        if not ids or len(known) < len(ids):
            has_unsound_ids = True
            continue
        for element, _ in values(reading, *referrers):
            if len(named := targets(element)) != 1 or named[0] not in known:
                mismatches.append(at(reading, element, expected, join(" and ", named), clause=clause))
    if has_unsound_ids and not mismatches:
        raise CannotCheck(phrase("ids are missing or repeated"))
    yield from mismatches


@rules.rule("morittai.project.models", ERROR, doc.MODELS, needs=PROJECT)
def models_are_pairs(reading: Reading) -> Iterator[Mismatch]:
    """A model's two images differ."""
    for model in reading.project.all(spec.MODEL):
        left, right = ([each for element in model.iterfind(side) for each in targets(element)] for side in _SIDES)
        if left and left == right:
            yield at(reading, model, phrase("two images"), phrase("{left} on both sides", left=left[0]))


@rules.rule("morittai.project.files", ERROR, doc.IMAGES, doc.INDEX, needs=PROJECT)
def named_files_exist(reading: Reading) -> Iterator[Mismatch]:
    """Each image and index map that the project names is in the delivery."""
    missing = []
    for path, clause in ((spec.INDEX_FILE, doc.INDEX), (spec.IMAGE_FILE, doc.IMAGES)):
        for element, written in values(reading, path):
            if not written:
                missing.append(at(reading, element, _A_PATH, message=phrase("FileName is empty."), clause=clause))
            elif NAMED + written not in reading.files:
                message = phrase(
                    "Missing: {names}. To accept this, use --partial or [required] in the config.", names=written
                )
                missing.append(at(reading, element, phrase("a file of the delivery"), message=message, clause=clause))
    if not reading.requires("photos") and missing:
        absent = len(missing)
        if not (missing := [each for each in missing if each.expected == _A_PATH]):
            raise CannotCheck(
                Excused(phrase("{absent} of the files that the project names are missing", absent=absent))
            )
    yield from missing


@rules.rule("morittai.project.same-file", ERROR, doc.IMAGES, needs=PROJECT, split_from=_DISTINCT_FILES)
def one_file_is_one_photo(reading: Reading) -> Iterator[Mismatch]:
    """No file is named as two photos that were taken at different places, or as a photo and an index map."""
    yield from (mismatch for mismatch, is_same_place in _repeated_files(reading) if not is_same_place)


@rules.rule(_DISTINCT_FILES, WARNING, doc.IMAGES, needs=PROJECT)
def images_are_different_files(reading: Reading) -> Iterator[Mismatch]:
    """No photo or index map is listed twice."""
    yield from (mismatch for mismatch, is_same_place in _repeated_files(reading) if is_same_place)


def _repeated_files(reading: Reading) -> Iterator[tuple[Mismatch, bool]]:
    """With whether both entries give the same position."""
    places = {
        name: parse_tuple(text_of(image.find("ExteriorProjection")), 3)
        for image in reading.project.all(spec.IMAGE)
        for name in image.iterfind("FileName")
    }
    owners: dict[File, Element] = {}
    for element, written in values(reading, spec.INDEX_FILE, spec.IMAGE_FILE):
        if (file := reading.files.get(NAMED + written)) and (first := owners.setdefault(file, element)) is not element:
            message = phrase(
                "The FileName on line {line} leads to {name} too.",
                line=reading.project.tree.lines[first],
                name=file.name,
            )
            yield (
                at(reading, element, phrase("a file of its own"), message=message),
                places.get(first) == places.get(element),
            )


@rules.rule("morittai.project.positions", ERROR, doc.IMAGES, doc.SYSTEMS, needs=PROJECT, split_from=_TERRAIN)
def positions_are_in_the_zone(reading: Reading) -> Iterator[Mismatch]:
    """Each photo's position is in metres from the origin of the project's zone, and within Japan."""
    if outside := [each for each in _positions(reading) if each.mesh is None]:
        if is_in_degrees(*outside[0].metres) or is_in_degrees(*outside[0].metres[::-1]):
            message = phrase(
                "The photos' positions are in degrees, where they should be in metres of the project's zone."
            )
        else:
            message = phrase("The photo's position is outside the project's zone.")
        mismatch = at(reading, outside[0].element, phrase("metres from the zone's origin"), message=message)
        yield replace(mismatch, count=len(outside))


@rules.rule("morittai.project.zone", ERROR, doc.SYSTEMS, doc.STEREO_TERRAIN, needs=PROJECT, split_from=_TERRAIN)
def zone_is_that_of_the_terrain(reading: Reading) -> Iterator[Mismatch]:
    """The photos do not miss the terrain files in the project's zone and lie over them in another."""
    _positions(reading)
    if (zone := reading.member.surveys[0].zone) != reading.project.zone:
        message = phrase(
            "The project states the wrong zone: its photos lie over the terrain files only in another zone."
        )
        yield at(reading, reading.project.all(spec.SYSTEM)[0], zone, message=message)


@rules.rule("morittai.project.no-terrain", ERROR, doc.STEREO_TERRAIN, needs=PROJECT, split_from=_TERRAIN)
def project_has_terrain(reading: Reading) -> Iterator[Mismatch]:
    """The delivery has terrain for stereo viewing under at least one of the project's photos."""
    uncovered = _uncovered(reading)
    if uncovered and not _has_terrain(reading):
        names = ", ".join(f"{mesh}.dat" for mesh in sorted(uncovered))
        message = phrase(
            "No terrain file covers any of the photos. Missing: {names}. To accept this, use --partial or"
            " [required] in the config.",
            names=names,
        )
        yield Mismatch(reading.name, expected=names, message=message, count=len(uncovered))


@rules.rule(_TERRAIN, WARNING, doc.STEREO_TERRAIN, doc.IMAGES, needs=PROJECT)
def photos_have_terrain(reading: Reading) -> Iterator[Mismatch]:
    """A terrain file of the delivery covers each photo's position."""
    uncovered = _uncovered(reading)
    for mesh, elements in uncovered.items() if _has_terrain(reading) else ():
        message = phrase("No terrain file covers the photo's position: {mesh}.dat is missing.", mesh=mesh)
        yield replace(at(reading, elements[0], f"{mesh}.dat", message=message), count=len(elements))


def _positions(reading: Reading) -> list[Position]:
    if reading.project.zone is None:
        raise CannotCheck(phrase("the coordinate system is not known"))
    return reading.positions


def _has_terrain(reading: Reading) -> bool:
    return any(each.mesh and each.mesh in reading.meshes for each in reading.positions)


def _uncovered(reading: Reading) -> dict[Mesh, list[Element]]:
    uncovered: dict[Mesh, list[Element]] = defaultdict(list)
    for position in _positions(reading):
        if position.mesh and position.mesh not in reading.meshes:
            uncovered[position.mesh].append(position.element)
    if uncovered and not reading.requires("terrain"):
        raise CannotCheck(
            Excused(phrase("terrain files are missing: {meshes}", meshes=", ".join(sorted(map(str, uncovered)))))
        )
    return uncovered
