"""A forest-type shapefile, read one record at a time."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from jaxa_stac.delivery.file import File
from jaxa_stac.formats import shapefiles
from jaxa_stac.formats.shapefiles import Ring, ShapeHeader, TableHeader
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.morittai.spec.sheets import SPECIES, SPECIES_FIELD, TABLE_ENCODINGS

_FIRST_RECORDS = 5


@dataclass
class Records:
    """How many records break a rule, and the first few by their numbers from 1, with what they hold."""

    count: int = 0
    first: dict[int, str] = field(default_factory=dict)

    def add(self, number: int, found: str) -> None:
        self.count += 1
        if len(self.first) < _FIRST_RECORDS:
            self.first[number] = found


def read_shp_header(file: File) -> ShapeHeader:
    file.reject_impostor()
    with file.open() as stream:
        return shapefiles.read_shape_header(stream, file.size)


def read_shx_count(file: File) -> int:
    file.reject_impostor()
    with file.open() as stream:
        return shapefiles.count_shapes(stream, file.size)


def read_dbf_header(file: File) -> TableHeader:
    file.reject_impostor()
    with file.open() as stream:
        return shapefiles.read_table_header(stream, file.size)


def species_encoding(table: TableHeader) -> str | None:
    """The encoding in which the table has a field 樹種. That tells it more surely than a .cpg file does."""
    return next((each for each in TABLE_ENCODINGS if SPECIES_FIELD.encode(each) in table.fields), None)


def read_species(dbf: File, encoding: str) -> Iterator[str | None]:
    """None for a deleted record."""
    with dbf.open() as stream:
        for value in shapefiles.read_column(stream, SPECIES_FIELD.encode(encoding)):
            yield None if value is None else value.decode(encoding, errors="backslashreplace")


def read_polygons(files: Mapping[str, File]) -> Iterator[list[Ring]]:
    count = read_shx_count(files["shx"])
    with files["shp"].open() as shp, files["shx"].open() as shx:
        yield from shapefiles.read_rings(shp, shx, count)


def unlisted_species(dbf: File, encoding: str) -> Records:
    unlisted = Records()
    for number, species in enumerate(read_species(dbf, encoding), 1):
        if species is not None and species not in SPECIES:
            unlisted.add(number, repr(species))
    return unlisted


def malformed_polygons(files: Mapping[str, File]) -> tuple[Records, Records]:
    """The records with a ring that is none, and those with no shape."""
    malformed, empty = Records(), Records()
    for number, rings in enumerate(read_polygons(files), 1):
        if not rings:
            empty.add(number, phrase("no shape"))
        elif not all(math.isfinite(x + y) for ring in rings for x, y in ring):
            malformed.add(number, phrase("a coordinate that is no number"))
        elif any(len(ring) < 4 or ring[0] != ring[-1] for ring in rings):
            malformed.add(number, phrase("a ring that is open or has under four points"))
    return malformed, empty
