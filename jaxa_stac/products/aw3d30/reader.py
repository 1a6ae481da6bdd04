"""Files to facts."""

from collections import Counter
from collections.abc import Callable, Mapping
from typing import TypeVar

from jaxa_stac.delivery.file import File
from jaxa_stac.errors import FormatError
from jaxa_stac.formats.tiff import Tag
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.aw3d30 import scenes, texts
from jaxa_stac.products.aw3d30.facts import Tile
from jaxa_stac.products.aw3d30.names import PARTS, Naming, naming_of
from jaxa_stac.products.aw3d30.pixels import Pixels, scan_pixels
from jaxa_stac.products.aw3d30.spec import qai
from jaxa_stac.products.aw3d30.spec.documents import SOME_V1, SOME_V2, UNTAGGED, VERSION_TAG_PREFIX, Version
from jaxa_stac.products.aw3d30.spec.grid import TileId
from jaxa_stac.products.aw3d30.spec.tiff import RASTERS
from jaxa_stac.products.common.rasters import QUICK, Raster, read_raster
from jaxa_stac.products.family import Product, ReadOptions

T = TypeVar("T")


def read_tile(product: Product, options: ReadOptions) -> Tile:
    files, naming = product.files, naming_of(product)
    damage: dict[str, str] = {}

    def read(part: str, parse: Callable[[File], T]) -> T | None:
        try:
            return parse(files[part]) if part in files else None
        except FormatError as error:
            damage[part] = str(error)
            return None

    rasters = {part: raster for part in RASTERS if (raster := read(part, read_raster))}
    exchanged = _exchanged(rasters)
    rasters = {part: raster for part, raster in rasters.items() if part not in exchanged}
    header = read("hdr", lambda file: texts.parse_header(file.name, file.read_text()))
    quality = read("qai", lambda file: texts.parse_quality(file.name, file.read_text()))
    # A tile made without PRISM scenes has none to list.
    sourceless = quality is not None and not quality.has_source
    scene_list = read(
        "lst",
        lambda file: (
            scenes.SceneList(file.name, (), ())
            if sourceless and not file.size
            else scenes.parse_scene_list(file.name, file.read_text())
        ),
    )
    stated = _stated_versions(rasters, quality)
    version = _version(stated, naming, product, quality)
    readable = {part: raster for part, raster in rasters.items() if raster.is_readable}
    pixels = Pixels() if options.quick else scan_pixels(readable, version)

    inapplicable = frozenset(() if version.has_lst or "lst" in files else ("lst",))
    absent = tuple(part for part in PARTS if part not in files and part not in inapplicable)
    unavailable = {
        part: options.lacking(part, phrase("the {part} file is missing", part=part.upper())) for part in absent
    }
    unavailable |= {part: phrase("the {part} file cannot be read", part=part.upper()) for part in damage}
    unavailable |= {part: phrase("the {part} file holds another raster", part=part.upper()) for part in exchanged}
    if "hdr" in unavailable or (header and header.misalignment):
        unavailable["hdr.fields"] = unavailable.get("hdr", phrase("the HDR's fields are out of place"))
    if TileId.parse(naming.tile) is None:
        unavailable["id"] = phrase("{tile} is no tile", tile=naming.tile)
    for part in RASTERS:
        if part not in pixels.statistics or (part == "msk" and rasters[part].data_type != "uint8"):
            reason = QUICK if options.quick else phrase("the {part}'s pixels cannot be read", part=part.upper())
            unavailable[f"{part}.pixels"] = unavailable.get(part, reason)
    return Tile(
        unavailable=unavailable,
        inapplicable=inapplicable,
        document=version.document,
        naming=naming,
        version=version,
        stated_versions=stated,
        files=files,
        missing=tuple(filter(options.requires, absent)),
        damage=damage | pixels.faults,
        exchanged=exchanged,
        rasters=rasters,
        pixels=pixels,
        header=header,
        quality=quality,
        scene_list=scene_list,
    )


def _exchanged(rasters: Mapping[str, Raster]) -> dict[str, str]:
    """Of JAXA's files only the DSM has 16 bits, and from version 3 only the MSK has GeoDoubleParams."""
    holds = {
        part: "dsm" if raster.data_type == "int16" else "msk" if Tag.GeoDoubleParams in raster.page.tags else "stk"
        for part, raster in rasters.items()
    }
    misplaced = {part: held for part, held in holds.items() if part != held}
    return misplaced if sorted(misplaced) == sorted(misplaced.values()) else {}


def _stated_versions(rasters: Mapping[str, Raster], quality: texts.Quality | None) -> dict[str, Version]:
    labels = {"qai": quality.lines.get(qai.PRODUCT_VERSION) or ""} if quality else {}
    for part, raster in rasters.items():
        description = raster.page.text(Tag.ImageDescription) or ""
        if description.startswith(VERSION_TAG_PREFIX):
            labels[part] = description.removeprefix(VERSION_TAG_PREFIX)
    return {part: version for part, label in labels.items() if (version := Version.parse(label))}


def _version(stated: Mapping[str, Version], naming: Naming, product: Product, quality: texts.Quality | None) -> Version:
    """What most files say, so that one odd file is one finding. The names break a tie."""
    implied = UNTAGGED
    if naming.is_legacy:
        in_v1_folder = product.path.rpartition("/")[2].upper() in ("AVERAGE", "MEDIAN")
        is_v1 = naming.method == "MED" or in_v1_folder or (quality and not quality.lines.get(qai.SOURCE_VERSION))
        implied = SOME_V1 if is_v1 and "lst" not in product.files else SOME_V2
    votes = Counter([*stated.values(), implied])
    return max(votes, key=lambda each: (votes[each], each.is_legacy == naming.is_legacy, not each.inferred))
