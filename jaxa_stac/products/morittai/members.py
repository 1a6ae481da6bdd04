"""One product of a delivery, with what its neighbours say of it."""

import posixpath
from dataclasses import dataclass

from jaxa_stac.delivery.file import File
from jaxa_stac.products.family import Product
from jaxa_stac.products.morittai.project import StatedSize
from jaxa_stac.products.morittai.spec.zones import Zone

NAMED, TERRAIN_FILE = "named:", "terrain:"
"""A project's roles for the files that it names, and for its terrain: each is followed by the path or the code."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Member(Product):
    """Its roles are `project`, `terrain`, `image` and `world`, or a shapefile's extensions."""

    zone: Zone | None = None
    """That of the nearest project."""
    stated_sizes: tuple[StatedSize, ...] = ()
    lacks_project: bool = False
    """Of a photo that was found beside terrain files, with no project near."""


def stem(file: File) -> str:
    return posixpath.splitext(file.name)[0]


def extension(file: File) -> str:
    return posixpath.splitext(file.name)[1][1:].lower()
