"""Whether a shapefile holds forest-type polygons. A delivery has other shapefiles too, such as the flight index."""

from collections.abc import Collection, Iterable
from functools import cached_property
from itertools import islice

from jaxa_stac.delivery.file import File
from jaxa_stac.formats.shapefiles import ShapeHeader, TableHeader, read_column
from jaxa_stac.products.morittai.find.groups import Group, grouped
from jaxa_stac.products.morittai.layers import layer_by_name
from jaxa_stac.products.morittai.polygons import read_dbf_header, read_shp_header, species_encoding
from jaxa_stac.products.morittai.spec.document import POLYGONS
from jaxa_stac.products.morittai.spec.sheets import SPECIES, TABLE_ENCODINGS

_REQUIRED = ("shp", "dbf", "shx")
_ROLES = {each: each for each in (*_REQUIRED, "prj", "cpg", "sbn", "sbx", "qix")}
_LISTED = frozenset(name.encode(encoding) for name in SPECIES for encoding in TABLE_ENCODINGS)
_SAMPLE = 50


class Shapefile(Group):
    @cached_property
    def shapes(self) -> ShapeHeader | None:
        return self.peek("shp", read_shp_header)

    @cached_property
    def table(self) -> TableHeader | None:
        return self.peek("dbf", read_dbf_header)

    @cached_property
    def certain_kind(self) -> str | None:
        """Forest registers and street trees have a field 樹種 too, but with other values or shapes."""
        is_certain = self._has_field and self._may_be_polygons and (self.has_sheet_name or self._has_listed_values)
        return POLYGONS if is_certain else None

    @property
    def may_be_extra(self) -> bool:
        return self.table is not None and not self._has_field and not self._has_listed_values

    def has_marks_of_forest_types(self, sheet_stems: Collection[str]) -> bool:
        """A name that is enough near a delivery. Contours are named by sheet too, but are lines with no 樹種."""
        if self.has_words_of_extra and self.may_be_extra:
            return False
        is_named = self.has_sheet_name or self.stem in sheet_stems or bool(layer_by_name(self.label, POLYGONS))
        return is_named and (self._may_be_polygons or self._has_field)

    def resembles_forest_types(self, layer_folders: Collection[str]) -> bool:
        """Traits that are enough inside a delivery."""
        if not self._may_be_polygons:
            return self._has_field and self.folder in layer_folders
        is_damaged = self.shapes is None or self.table is None
        return self._has_field or self._has_listed_values or (is_damaged and self.folder in layer_folders)

    @property
    def _may_be_polygons(self) -> bool:
        return self.shapes is None or self.shapes.is_polygon

    @property
    def _has_field(self) -> bool:
        return self.table is not None and species_encoding(self.table) is not None

    @property
    def _has_listed_values(self) -> bool:
        """In most of the first records of some field."""

        def search(dbf: File) -> bool:
            for field in self.table.text_fields if self.table else ():
                with dbf.open() as stream:
                    values = list(islice(read_column(stream, field), _SAMPLE))
                if 2 * sum(value in _LISTED for value in values) > len(values):
                    return True
            return False

        return bool(self.peek("dbf", search))


def shapefiles_among(files: Iterable[File]) -> list[Shapefile]:
    """A table on its own may be what is left of a shapefile. A projection file on its own is not."""
    return [Shapefile(each) for each in grouped(files, _ROLES, _REQUIRED) if each.keys() & _REQUIRED]
