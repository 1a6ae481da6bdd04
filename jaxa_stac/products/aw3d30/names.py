"""File names, and which files make a tile."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from jaxa_stac.delivery.file import File
from jaxa_stac.products.aw3d30.spec.tiff import RASTERS
from jaxa_stac.products.family import Product

KIND = "aw3d30"
TEXTS = ("hdr", "qai", "lst")
PARTS = (*RASTERS, *TEXTS)

_TILE = r"[NS][0-9]{3}[EW][0-9]{3}"
ARCHIVE_NAME = re.compile(rf"{_TILE}(_{_TILE})?(?=\.(zip|tar\.gz|tgz|tar)$)", re.I)
_FILE_NAME = re.compile(
    rf"(?P<prefix>ALPSMLC30_)?(?P<tile>{_TILE})_((?P<method>AVE|MED)_)?"
    r"((?P<raster>DSM|MSK|STK)\.tiff?|(?P<text>HDR|QAI|LST)\.txt)",
    re.I,
)


@dataclass(frozen=True)
class Naming:
    """What the files of one tile have in common."""

    tile: str
    is_legacy: bool
    method: str | None = None
    """How a tile of version 1 or 2 was resampled: `AVE` or `MED`."""

    @property
    def product_id(self) -> str:
        return f"{self.tile}_MED" if self.method == "MED" else self.tile

    def file_name(self, part: str) -> str:
        stem = f"{self.tile}_{self.method or 'AVE'}" if self.is_legacy else f"ALPSMLC30_{self.tile}"
        return f"{stem}_{part.upper()}.{'tif' if part in RASTERS else 'txt'}"


def parse_name(name: str) -> tuple[Naming, str] | None:
    if not (match := _FILE_NAME.fullmatch(name)):
        return None
    naming = Naming(match["tile"].upper(), not match["prefix"], match["method"] and match["method"].upper())
    return naming, (match["raster"] or match["text"]).lower()


def naming_of(product: Product) -> Naming:
    namings = [parsed[0] for file in product.files.values() if (parsed := parse_name(file.name))]
    return max(namings, key=lambda naming: naming.method is not None)


def find_tiles(files: Sequence[File]) -> Iterator[Product]:
    groups: dict[tuple[str, Naming], dict[str, File]] = defaultdict(dict)
    for file in files:
        if parsed := parse_name(file.name):
            naming, part = parsed
            groups[file.folder, naming][part] = file
    # Text files of versions 1 and 2 may lack the method that their rasters have in their names.
    for folder, naming in [key for key in groups if key[1].method is None]:
        owners = [key for method in ("AVE", "MED") if (key := (folder, replace(naming, method=method))) in groups]
        if owners:
            shared = groups.pop((folder, naming))
            for key in owners:
                groups[key] = shared | groups[key]
    for (folder, naming), parts in groups.items():
        yield Product(KIND, naming.product_id, folder or ".", {part: parts[part] for part in PARTS if part in parts})
