"""What a project refers to: its own cameras and images, and the files of the delivery."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element

from jaxa_stac.conformance.rules import ERROR, WARNING, CannotCheck, Excused, Mismatch, RuleSet
from jaxa_stac.delivery.file import File
from jaxa_stac.products.morittai.facts import Reading
from jaxa_stac.products.morittai.members import NAMED
from jaxa_stac.products.morittai.project import targets
from jaxa_stac.products.morittai.rules.project import PROJECT, at, values
from jaxa_stac.products.morittai.spec import document as doc
from jaxa_stac.products.morittai.spec import project as spec
from jaxa_stac.products.morittai.spec.mesh import Mesh

rules: RuleSet[Reading] = RuleSet()
_SIDES = ("LeftImage", "RightImage")


@rules.rule("morittai.project.ids", ERROR, doc.CAMERAS, doc.IMAGES, needs=PROJECT)
def ids_are_unique(reading: Reading) -> Iterator[Mismatch]:
    """No two cameras and no two images have one id, and no id is empty."""
    for path, clause in ((spec.CAMERA, doc.CAMERAS), (spec.IMAGE, doc.IMAGES)):
        owners: dict[str, Element] = {}
        for element in reading.project.all(f"{path}[@id]"):
            own = element.attrib["id"].strip()
            if not own:
                yield at(reading, element, "an id", "", clause=clause)
            elif (first := owners.setdefault(own, element)) is not element:
                message = f"The {element.tag} on line {reading.project.tree.lines[first]} has the same id."
                yield at(reading, element, "an id of its own", own, message=message, clause=clause)


@rules.rule("morittai.project.references", ERROR, doc.MODELS, doc.IMAGES, needs=PROJECT)
def references_resolve(reading: Reading) -> Iterator[Mismatch]:
    """Each model's left and right image is the id of an image, and each image's camera that of a camera."""
    kinds = (
        (spec.IMAGE, [f"{spec.MODEL}/{side}" for side in _SIDES], "the id of one Image", doc.MODELS),
        (spec.CAMERA, [f"{spec.IMAGE}/AssignCamera"], "the id of one Camera", doc.IMAGES),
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
                mismatches.append(at(reading, element, expected, " and ".join(named), clause=clause))
    if has_unsound_ids and not mismatches:
        raise CannotCheck("ids are missing or repeated")
    yield from mismatches


@rules.rule("morittai.project.models", ERROR, doc.MODELS, needs=PROJECT)
def models_are_pairs(reading: Reading) -> Iterator[Mismatch]:
    """A model's two images differ."""
    for model in reading.project.all(spec.MODEL):
        left, right = ([each for element in model.iterfind(side) for each in targets(element)] for side in _SIDES)
        if left and left == right:
            yield at(reading, model, "two images", f"{left[0]} on both sides")


@rules.rule("morittai.project.files", ERROR, doc.IMAGES, doc.INDEX, needs=PROJECT)
def named_files_exist(reading: Reading) -> Iterator[Mismatch]:
    """Each image and index map that the project names is in the delivery."""
    missing = []
    for path, clause in ((spec.INDEX_FILE, doc.INDEX), (spec.IMAGE_FILE, doc.IMAGES)):
        for element, written in values(reading, path):
            if not written:
                missing.append(at(reading, element, "a path", message="FileName is empty.", clause=clause))
            elif NAMED + written not in reading.files:
                message = f"Missing: {written}. Use --partial to accept a delivery with files missing."
                missing.append(at(reading, element, "a file of the delivery", message=message, clause=clause))
    if not reading.requires("photos") and missing:
        absent = len(missing)
        if not (missing := [each for each in missing if each.expected == "a path"]):
            raise CannotCheck(Excused(f"{absent} of the files that the project names are missing"))
    yield from missing


@rules.rule("morittai.project.distinct-files", WARNING, doc.IMAGES, needs=PROJECT)
def images_are_different_files(reading: Reading) -> Iterator[Mismatch]:
    """No two of a project's file names lead to one file."""
    owners: dict[File, Element] = {}
    for element, written in values(reading, spec.INDEX_FILE, spec.IMAGE_FILE):
        if (file := reading.files.get(NAMED + written)) and (first := owners.setdefault(file, element)) is not element:
            message = f"The FileName on line {reading.project.tree.lines[first]} leads to {file.name} too."
            yield at(reading, element, "a file of its own", message=message)


@rules.rule("morittai.project.terrain", WARNING, doc.STEREO_TERRAIN, doc.IMAGES, needs=PROJECT)
def photos_have_terrain(reading: Reading) -> Iterator[Mismatch]:
    """A terrain file of the delivery covers each photo's position."""
    if reading.project.zone is None:
        raise CannotCheck("the coordinate system is not known")
    uncovered: dict[Mesh | None, list[Element]] = defaultdict(list)
    for position in reading.positions:
        if position.mesh is None or position.mesh not in reading.meshes:
            uncovered[position.mesh].append(position.element)
    if not reading.requires("terrain") and uncovered and None not in uncovered:
        raise CannotCheck(Excused(f"terrain files are missing: {', '.join(sorted(map(str, uncovered)))}"))
    for mesh, elements in uncovered.items():
        if mesh is None:
            message = "The photo's position is outside the zone, so no terrain file can cover it."
            mismatch = at(reading, elements[0], "metres from the zone's origin", message=message)
        else:
            message = f"No terrain file covers the photo's position: {mesh}.dat is missing."
            mismatch = at(reading, elements[0], f"{mesh}.dat", message=message)
        if mesh is None or reading.requires("terrain"):
            yield replace(mismatch, count=len(elements))
