"""One product of a delivery, with what its neighbours say of it."""

import posixpath
from collections.abc import Iterable
from dataclasses import dataclass

from jaxa_stac.delivery.file import File
from jaxa_stac.products.family import Product
from jaxa_stac.products.morittai.project import StatedSize
from jaxa_stac.products.morittai.spec.mesh import Mesh
from jaxa_stac.products.morittai.survey import Survey

NAMED, TERRAIN_FILE = "named:", "terrain:"
"""A project's roles for the files that it names, and for its terrain: each is followed by the path or the code."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Member(Product):
    """Its roles are `project`, `terrain`, `image` and `world`, a shapefile's extensions, or `other` for a format."""

    surveys: tuple[Survey, ...] = ()
    """Those of the projects that it belongs with."""
    layer: str | None = None
    """Of a sheet: its kind, or else `morittai-dtm` or `morittai-dsm` where that is known."""
    is_doubtful: bool = False
    """It lacks properties of a sheet, and was taken for one by its name or its company."""
    stated_sizes: tuple[StatedSize, ...] = ()
    lacks_project: bool = False
    """Of a photo that was found beside terrain files, with no project near."""

    @property
    def folder(self) -> str:
        return next(iter(self.files.values())).folder


def meshes_among(roles: Iterable[str]) -> set[Mesh | None]:
    """Those for which a project has terrain."""
    return {Mesh.parse(role.removeprefix(TERRAIN_FILE)) for role in roles if role.startswith(TERRAIN_FILE)}


def stem(file: File) -> str:
    return posixpath.splitext(file.name)[0]


def extension(file: File) -> str:
    return posixpath.splitext(file.name)[1][1:].lower()
