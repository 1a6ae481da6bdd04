"""The files of a product, their names and their sizes."""

from collections.abc import Iterator

from jaxa_stac.conformance.rules import ERROR, Mismatch, RuleSet
from jaxa_stac.language.phrases import phrase, plural
from jaxa_stac.products.morittai.facts import Reading
from jaxa_stac.products.morittai.members import extension
from jaxa_stac.products.morittai.spec import document as doc
from jaxa_stac.products.morittai.spec.mesh import POSSIBLE_CODES, Mesh
from jaxa_stac.products.morittai.spec.rasters import TERRAIN_BYTES

rules: RuleSet[Reading] = RuleSet()
_NAMES = {
    "project": "*.pdsprj",
    "image": "{}.tif",
    "world": "{}.tfw",
    "shp": "{}.shp",
    "shx": "{}.shx",
    "dbf": "{}.dbf",
}


@rules.rule(
    "morittai.files.complete", ERROR, doc.CONTENTS, doc.INDEX, doc.ORTHOPHOTOS, doc.DTM, doc.DSM, doc.FOREST_TYPES
)
def all_files_are_there(reading: Reading) -> Iterator[Mismatch]:
    """Photos have a project, an index map or a sheet a world file, and a shapefile its .shp, .shx and .dbf."""
    if names := [_NAMES[role].format(reading.member.id) for role in reading.missing]:
        message = phrase(
            "Missing: {names}. To accept this, use --partial or [required] in the config.", names=", ".join(names)
        )
        clause = doc.CONTENTS if "project" in reading.missing else reading.clause
        yield Mismatch(names[0], message=reading.with_advice(message), count=len(names), clause=clause)


@rules.rule("morittai.files.readable", ERROR, *doc.CLAUSE_OF_KIND.values())
def files_can_be_read(reading: Reading) -> Iterator[Mismatch]:
    """Each file is whole, and is the XML, TIFF, world file or shapefile that its name says."""
    for role, cause in reading.damage.items():
        name = reading.files[role].name
        yield Mismatch(
            name, message=reading.with_advice(phrase("{name} {cause}.", name=name, cause=cause)), clause=reading.clause
        )


@rules.rule("morittai.files.format", ERROR, doc.ORTHOPHOTOS, doc.DTM, doc.DSM, doc.FOREST_TYPES)
def sheets_are_in_their_format(reading: Reading) -> Iterator[Mismatch]:
    """An orthophoto, a DTM and a DSM are delivered as TIFF, and forest-type polygons as a shapefile.

    A copy in another format beside the real one is passed over.
    """
    if file := reading.files.get("other"):
        if reading.member.kind == doc.POLYGONS:
            expected, message = ".shp", phrase("The polygons are not a shapefile, and no shapefile of them was found.")
        else:
            expected, message = ".tif", phrase("The sheet is not a TIFF, and no TIFF of it was found.")
        found = f".{extension(file)}"
        yield Mismatch(file.name, None, expected, found, reading.with_advice(message), clause=reading.clause)


@rules.rule("morittai.terrain.name", ERROR, doc.DAT, needs=("mesh",))
def name_is_a_mesh(reading: Reading) -> Iterator[Mismatch]:
    """A terrain file is named by the six-digit code of a second mesh of Japan."""
    if Mesh.parse(reading.member.id) is None:
        yield Mismatch(reading.name, phrase("file name"), POSSIBLE_CODES, reading.member.id)


@rules.rule("morittai.terrain.size", ERROR, doc.DAT, doc.STEREO_TERRAIN, needs=("terrain",))
def terrain_has_its_size(reading: Reading) -> Iterator[Mismatch]:
    """A terrain file has exactly 1,687,500 bytes."""
    size = reading.files["terrain"].size
    if excess := size - TERRAIN_BYTES:
        name, difference = reading.name, _bytes(abs(excess))
        if size == 2 * TERRAIN_BYTES:
            message = phrase(
                "{name} is {difference} too long: its heights may have four bytes each, not two.",
                name=name,
                difference=difference,
            )
        elif excess > 0:
            message = phrase("{name} is {difference} too long.", name=name, difference=difference)
        else:
            message = phrase("{name} is {difference} too short.", name=name, difference=difference)
        yield Mismatch(name, phrase("file size"), _bytes(TERRAIN_BYTES), _bytes(size), message)


def _bytes(count: int) -> str:
    return plural("{count:,} byte", "{count:,} bytes", count)
