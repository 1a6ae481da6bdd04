"""Which files are Morittai's. What is certain is found first, and then vouches for the doubtful files around it."""

from collections.abc import Iterator, Sequence

from jaxa_stac.conformance.report import Unrecognised
from jaxa_stac.delivery.file import File
from jaxa_stac.delivery.scratch import current_scratch
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.morittai.find.company import Company, Neighbours
from jaxa_stac.products.morittai.find.extras import RealSheets, kind_of
from jaxa_stac.products.morittai.find.formats import other_formats_among
from jaxa_stac.products.morittai.find.groups import Group
from jaxa_stac.products.morittai.find.images import Image, images_among
from jaxa_stac.products.morittai.find.shapes import Shapefile, shapefiles_among
from jaxa_stac.products.morittai.find.stereo import find_stereo
from jaxa_stac.products.morittai.layers import DSM, DTM, layer_by_name
from jaxa_stac.products.morittai.members import Member, stem
from jaxa_stac.products.morittai.settings import IGNORE, Settings
from jaxa_stac.products.morittai.spec.document import ELEVATION, INDEX_MAP, ORTHO, PHOTO, POLYGONS, PROJECT, TERRAIN
from jaxa_stac.products.morittai.survey import Survey

_ADVICE = phrase("to have it checked, map it under [morittai.kinds] in the config")
_RASTER_LAYERS = (ORTHO, ELEVATION, DTM, DSM)


def find_members(files: Sequence[File], settings: Settings) -> Iterator[Member | Unrecognised]:
    images = images_among(files)
    stereo = list(find_stereo(files, images, settings))
    yield from stereo
    members = [each for each in stereo if isinstance(each, Member)]
    claimed = {file for member in members for file in member.files.values()}
    candidates: list[Image | Shapefile] = [*images, *shapefiles_among(files)]
    groups = [group for group in candidates if group.first not in claimed]
    projects = Neighbours((each.folder, each) for each in members if each.kind == PROJECT)
    terrain_folders = {each.folder for each in members if each.kind == TERRAIN}
    stereo_without_project = Company((folder for folder in terrain_folders if not projects.nearest(folder)), ())

    mapped = _mapped_layers(groups, settings)
    certain = _certain_layers([group for group in groups if group not in mapped])
    sure = certain | {group: layer for group, layer in mapped.items() if layer != IGNORE}
    company = Company((each.folder for each in members), (group.folder for group in sure))
    likely = _likely_layers([group for group in groups if group not in sure and group not in mapped], sure, company)
    extras = _extras(certain, likely, sure)
    taken = {group: layer for group, layer in (sure | likely).items() if group not in extras}
    likely |= _in_other_formats([file for file in files if file not in claimed], taken, company, settings)
    taken |= {group: layer for group, layer in likely.items() if group not in extras}

    sheet_folders = Neighbours(((folder, folder) for folder in {group.folder for group in taken}), levels=None)
    own_folders = {each.path: set(sheet_folders.nearest(each.folder)) for each in members if each.kind == PROJECT}
    for group, layer in taken.items():
        # A project that has sheets nearer to it is another delivery's.
        own = [each for each in projects.nearest(group.folder) if group.folder in own_folders[each.path]]
        surveys: list[Survey] = [survey for each in own for survey in each.surveys]
        yield Member(
            kind_of(layer),
            stem(group.first),
            group.first.path,
            group.files,
            layer=layer,
            surveys=tuple(surveys) if len(surveys) == len(own) else (),
            is_doubtful=group in likely,
        )
    for group in (group for group in groups if group not in taken):
        if group in mapped:
            reason: str | None = phrase("ignored under [morittai.kinds]")
        elif group in extras:
            reason = phrase(
                "named after a sheet, but taken for a further layer beside the real one; {advice}", advice=_ADVICE
            )
        elif isinstance(group, Image) and stereo_without_project.is_near(group.folder) and group.resembles_photo:
            yield Member(PHOTO, stem(group.first), group.first.path, group.files, lacks_project=True)
            continue
        else:
            reason = _doubt(group, company)
        yield from (Unrecognised(file.path, reason) for file in group.files.values() if reason)


def _layer(group: Group, kind: str) -> str:
    return (kind == ELEVATION and layer_by_name(group.first.path, kind)) or kind


def _mapped_layers(groups: Sequence[Group], settings: Settings) -> dict[Group, str]:
    mapped = {}
    for group in groups:
        among = (*_RASTER_LAYERS, PHOTO, INDEX_MAP) if isinstance(group, Image) else (POLYGONS,)
        if kind := settings.kind_of(group.files.values(), *among):
            mapped[group] = _layer(group, kind)
    return mapped


def _certain_layers(groups: Sequence[Image | Shapefile]) -> dict[Group, str]:
    return {group: _layer(group, group.certain_kind) for group in groups if group.certain_kind}


def _likely_layers(doubtful: Sequence[Image | Shapefile], sure: dict[Group, str], company: Company) -> dict[Group, str]:
    stems = {group.stem for group in sure}
    sheet_folders = {group.folder for group in sure if isinstance(group, Image)}
    polygon_folders = {group.folder for group in sure if isinstance(group, Shapefile)}
    layers: dict[Group, str] = {}
    for group in doubtful:
        if not company.is_near(group.folder):
            continue
        inside = company.surrounds(group.folder)
        if isinstance(group, Image):
            if group.has_marks_of_sheet(stems) or (inside and group.resembles_sheet(sheet_folders)):
                layers[group] = _layer(group, group.likely_kind)
        elif group.has_marks_of_forest_types(stems) or (inside and group.resembles_forest_types(polygon_folders)):
            layers[group] = POLYGONS
    return layers


def _extras(certain: dict[Group, str], likely: dict[Group, str], sure: dict[Group, str]) -> set[Group]:
    """A slope map can have every property of a DTM, so its name counts against even a certain file."""
    suspects = likely | {group: layer for group, layer in certain.items() if group.has_words_of_extra}
    suspects = {group: layer for group, layer in suspects.items() if group.may_be_extra}
    real = RealSheets({group: layer for group, layer in sure.items() if group not in suspects})
    return {group for group, layer in suspects.items() if real.makes_extra(group, kind_of(layer))}


def _in_other_formats(
    files: Sequence[File], taken: dict[Group, str], company: Company, settings: Settings
) -> dict[Group, str]:
    """Those that stand in for a sheet. Beside the real one they are only a copy for other programs."""
    real = RealSheets(taken)
    layers: dict[Group, str] = {}
    for group in other_formats_among(files):
        mapped = settings.kind_of(group.files.values(), *_RASTER_LAYERS, POLYGONS)
        is_likely = company.is_near(group.folder) and group.has_marks_of_sheet and not group.has_words_of_extra
        if mapped != IGNORE and (is_likely or (mapped and group.has_sheet_name)):
            layer = _layer(group, mapped or group.likely_kind)
            if not real.has(group, layer):
                layers[group] = layer
    return layers


def _doubt(group: Group, company: Company) -> str | None:
    """Why a file that might have been ours was not taken. One that could not be opened is validation's to report."""
    if any(file.path in current_scratch().troubles for file in group.files.values()):
        return None
    if company.surrounds(group.folder):
        if isinstance(group, Image):
            return phrase(
                "not like a Morittai sheet, and named by no project that can be read; {advice}", advice=_ADVICE
            )
        return phrase("not like Morittai forest-type polygons; {advice}", advice=_ADVICE)
    if group.has_sheet_name:
        return phrase(
            "named like a map sheet, but not plainly Morittai's and not near a file that is; {advice}", advice=_ADVICE
        )
    return None
