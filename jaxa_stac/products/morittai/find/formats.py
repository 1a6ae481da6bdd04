"""Sheets that were delivered in a format that Morittai cannot open."""

from collections.abc import Iterable
from functools import cached_property

from jaxa_stac.delivery.file import File
from jaxa_stac.products.morittai.find.groups import Group, grouped
from jaxa_stac.products.morittai.layers import KIND_OF_LAYER, layer_by_name
from jaxa_stac.products.morittai.members import extension
from jaxa_stac.products.morittai.spec.document import ELEVATION, ORTHO, POLYGONS

_PICTURES = ("jpg", "jpeg", "png", "bmp", "webp")
_KINDS = {
    **dict.fromkeys(("jp2", "ecw", "sid", *_PICTURES), ORTHO),
    **dict.fromkeys(("img", "asc", "bil", "flt", "lem", "xyz"), ELEVATION),
    **dict.fromkeys(("gpkg", "geojson", "fgb", "kml", "kmz", "gml", "mif", "dxf"), POLYGONS),
}
"""By extension, what a file most likely holds."""
_WORLD_SUFFIXES = ("jgw", "jpgw", "jpegw", "pgw", "pngw", "bpw", "j2w")
_ROLES = dict.fromkeys(_KINDS, "other") | dict.fromkeys(_WORLD_SUFFIXES, "other world")


class OtherFormat(Group):
    @cached_property
    def named_layer(self) -> str | None:
        kinds = (POLYGONS,) if self._kind_by_extension == POLYGONS else (ORTHO, ELEVATION)
        return layer_by_name(self.first.path, *kinds)

    @property
    def likely_kind(self) -> str:
        return KIND_OF_LAYER[self.named_layer] if self.named_layer else self._kind_by_extension

    @property
    def has_marks_of_sheet(self) -> bool:
        """A plain picture may be a preview or a legend, so it needs the name of a sheet and that of a layer."""
        if extension(self.first) in _PICTURES and "other world" not in self.files:
            return self.has_sheet_name and self.named_layer is not None
        return self.has_sheet_name or self.named_layer is not None

    @property
    def _kind_by_extension(self) -> str:
        return _KINDS[extension(self.first)]


def other_formats_among(files: Iterable[File]) -> list[OtherFormat]:
    return [OtherFormat(each) for each in grouped(files, _ROLES, ("other",)) if "other" in each]
