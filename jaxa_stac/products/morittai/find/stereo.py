"""The data for stereo viewing: projects, the images that they name, and terrain files."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from jaxa_stac.conformance.report import Unrecognised
from jaxa_stac.delivery.file import File
from jaxa_stac.errors import FormatError, LimitError
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.morittai.find.company import Neighbours
from jaxa_stac.products.morittai.find.images import Image
from jaxa_stac.products.morittai.find.paths import Listing
from jaxa_stac.products.morittai.members import NAMED, TERRAIN_FILE, Member, extension, meshes_among, stem
from jaxa_stac.products.morittai.project import Project, StatedSize, read_project, text_of
from jaxa_stac.products.morittai.settings import Settings
from jaxa_stac.products.morittai.spec import project as spec
from jaxa_stac.products.morittai.spec.document import INDEX_MAP, PHOTO, PROJECT, TERRAIN
from jaxa_stac.products.morittai.spec.rasters import TERRAIN_BYTES
from jaxa_stac.products.morittai.survey import Survey, locate_photos


@dataclass
class _Named:
    kind: str
    projects: dict[str, File] = field(default_factory=dict)
    sizes: list[StatedSize] = field(default_factory=list)


def find_stereo(files: Sequence[File], images: Sequence[Image], settings: Settings) -> Iterator[Member | Unrecognised]:
    projects: dict[File, dict[str, File]] = {}
    parsed: dict[File, Project] = {}
    named: dict[File, _Named] = {}
    listing = None
    for file in files:
        if extension(file) != "pdsprj" or settings.kind_of([file]):
            continue
        project = _open(file)
        if isinstance(project, Unrecognised):
            yield project
            continue
        projects[file] = {"project": file}
        if project:
            parsed[file] = project
            listing = listing or Listing(files)
            projects[file] |= _follow_names(file, project, listing, named)

    terrain = [file for file in files if extension(file) == "dat" and _is_terrain(file, bool(projects), settings)]
    neighbours = Neighbours((file.folder, file) for file in projects)
    for file in terrain:
        yield Member(TERRAIN, stem(file), file.path, {"terrain": file})
        for owner in neighbours.nearest(file.folder):
            projects[owner][TERRAIN_FILE + stem(file)] = file
    surveys: dict[File, tuple[Survey, ...]] = {}
    for file, roles in projects.items():
        survey = locate_photos(parsed[file], meshes_among(roles))[0] if file in parsed else None
        surveys[file] = (survey,) if survey else ()
        yield Member(PROJECT, stem(file), file.path, roles, surveys=surveys[file])

    worlds: dict[File, dict[str, File]] = defaultdict(dict, {image.first: image.files for image in images})
    for file, each in named.items():
        roles = {**worlds[file], "image": file, **each.projects}
        own = tuple(survey for project in each.projects.values() for survey in surveys[project])
        yield Member(each.kind, stem(file), file.path, roles, surveys=own, stated_sizes=tuple(each.sizes))


def _open(file: File) -> Project | Unrecognised | None:
    """None for a project that cannot be read."""
    try:
        if file.peek(4) == b"PK\x03\x04":
            return Unrecognised(file.path, phrase("a Proteus circuit project (a zip file), not a Morittai project"))
        project = read_project(file)
    except (FormatError, LimitError, OSError):
        return None
    root = project.tree.root
    if root.tag.rpartition("}")[2] == spec.ROOT or root.find("{*}ProjectType") is not None:
        return project
    return Unrecognised(
        file.path, phrase("XML whose root is {tag}, not a Morittai {root}", tag=root.tag[:80], root=spec.ROOT)
    )


def _follow_names(file: File, project: Project, listing: Listing, named: dict[File, _Named]) -> dict[str, File]:
    """The project's roles for the files that it names. Each file is noted in `named`."""
    roles = {}
    for kind, path in ((INDEX_MAP, "IndexMap"), (PHOTO, spec.IMAGE)):
        for parent in project.all(path):
            for written in map(text_of, parent.iterfind("FileName")):
                if target := listing.resolve(written, file):
                    roles[NAMED + written] = target
                    entry = named.setdefault(target, _Named(kind))
                    entry.projects[f"project:{file.name}"] = file
                    if size := project.stated_size(parent):
                        entry.sizes.append(size)
    return roles


def _is_terrain(file: File, has_project: bool, settings: Settings) -> bool:
    if kind := settings.kind_of([file], TERRAIN):
        return kind == TERRAIN
    return bool(re.fullmatch("[0-9]{6}", stem(file))) or (has_project and file.size == TERRAIN_BYTES)
