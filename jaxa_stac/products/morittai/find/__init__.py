"""Which files are Morittai's. What is certain is found first, and then vouches for the doubtful files around it."""

from collections.abc import Iterator, Sequence

from jaxa_stac.conformance.report import Unrecognised
from jaxa_stac.delivery.file import File
from jaxa_stac.delivery.scratch import current_scratch
from jaxa_stac.products.morittai.find.company import Company, Neighbours
from jaxa_stac.products.morittai.find.groups import Group
from jaxa_stac.products.morittai.find.images import Image, images_among
from jaxa_stac.products.morittai.find.layers import Layer, layers_among
from jaxa_stac.products.morittai.find.stereo import find_stereo
from jaxa_stac.products.morittai.members import Member, stem
from jaxa_stac.products.morittai.settings import IGNORE, Settings
from jaxa_stac.products.morittai.spec.document import ELEVATION, INDEX_MAP, ORTHO, PHOTO, POLYGONS, PROJECT, TERRAIN

_ADVICE = "to have it checked, map it under [morittai.kinds] in the config"


def find_members(files: Sequence[File], settings: Settings) -> Iterator[Member | Unrecognised]:
    images = images_among(files)
    stereo = list(find_stereo(files, images, settings))
    yield from stereo
    members = [each for each in stereo if isinstance(each, Member)]
    claimed = {file for member in members for file in member.files.values()}
    images = [image for image in images if image.first not in claimed]
    layers = [layer for layer in layers_among(files) if layer.first not in claimed]
    own_folders = [next(iter(member.files.values())).folder for member in members]
    projects = Neighbours((each.files["project"].folder, each.zone) for each in members if each.kind == PROJECT)
    terrain_folders = {each.files["terrain"].folder for each in members if each.kind == TERRAIN}
    stereo_without_project = Company((folder for folder in terrain_folders if not projects.nearest(folder)), ())

    kinds = _certain_kinds(images, layers, settings)
    certain = [group for group, kind in kinds.items() if kind != IGNORE]
    company = Company(own_folders, (group.folder for group in certain))
    groups: list[Image | Layer] = [*images, *layers]
    kinds |= _likely_kinds([group for group in groups if group not in kinds], certain, company)
    for group in groups:
        kind = kinds.get(group)
        if kind and kind != IGNORE:
            zones = set(projects.nearest(group.folder))
            zone = zones.pop() if len(zones) == 1 else None
            yield Member(kind, stem(group.first), group.first.path, group.files, zone=zone)
        elif not kind and isinstance(group, Image) and _is_stray_photo(group, stereo_without_project):
            yield Member(PHOTO, stem(group.first), group.first.path, group.files, lacks_project=True)
        elif reason := "ignored under [morittai.kinds]" if kind else _doubt(group, company):
            yield from (Unrecognised(file.path, reason) for file in group.files.values())


def _certain_kinds(images: Sequence[Image], layers: Sequence[Layer], settings: Settings) -> dict[Group, str]:
    kinds: dict[Group, str] = {}
    for image in images:
        mapped = settings.kind_of([*image.files.values()], ORTHO, ELEVATION, PHOTO, INDEX_MAP)
        if kind := mapped or image.certain_kind:
            kinds[image] = kind
    for layer in layers:
        if kind := settings.kind_of([*layer.files.values()], POLYGONS) or (POLYGONS if layer.is_certain else None):
            kinds[layer] = kind
    return kinds


def _likely_kinds(doubtful: Sequence[Image | Layer], certain: Sequence[Group], company: Company) -> dict[Group, str]:
    stems = {group.stem for group in certain}
    sheet_folders = {group.folder for group in certain if isinstance(group, Image)}
    layer_folders = {group.folder for group in certain if isinstance(group, Layer)}
    kinds: dict[Group, str] = {}
    for group in doubtful:
        if not company.is_near(group.folder):
            continue
        inside = company.surrounds(group.folder)
        if isinstance(group, Image):
            if group.has_marks_of_sheet(stems) or (inside and group.resembles_sheet(sheet_folders)):
                kinds[group] = group.likely_kind
        elif group.has_marks_of_forest_types(stems) or (inside and group.resembles_forest_types(layer_folders)):
            kinds[group] = POLYGONS
    return kinds


def _is_stray_photo(image: Image, company: Company) -> bool:
    return company.is_near(image.folder) and image.resembles_photo


def _doubt(group: Group, company: Company) -> str | None:
    """Why a file that might have been ours was not taken. One that could not be opened is the pipeline's to report."""
    if any(file.path in current_scratch().troubles for file in group.files.values()):
        return None
    if company.surrounds(group.folder):
        if isinstance(group, Image):
            return f"not like a Morittai sheet, and named by no project that can be read; {_ADVICE}"
        return f"not like Morittai forest-type polygons; {_ADVICE}"
    if group.has_sheet_name:
        return f"named like a map sheet, but not plainly Morittai's and not near a file that is; {_ADVICE}"
    return None
