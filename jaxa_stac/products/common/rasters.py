"""A TIFF file of a product, with its directory read."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.conformance.rules import Excused
from jaxa_stac.delivery.file import File
from jaxa_stac.delivery.scratch import current_scratch
from jaxa_stac.errors import FormatError
from jaxa_stac.formats.geokeys import Transform, read_geokeys, read_transform
from jaxa_stac.formats.pixels import Blocks, read_blocks
from jaxa_stac.formats.tiff import Page, Stored, Tag, Tiff, read_tiff
from jaxa_stac.formats.tiff_layout import segment_fault
from jaxa_stac.language.phrases import phrase, words_of

QUICK = Excused(phrase("--quick reads no pixels"))


@dataclass(frozen=True)
class Raster:
    file: File
    tiff: Tiff
    geokeys: dict[int, Stored]
    geokey_fault: str | None
    segment_fault: str | None
    transform: Transform | None

    @property
    def name(self) -> str:
        return self.file.name

    @property
    def page(self) -> Page:
        return self.tiff.image

    @property
    def shape(self) -> tuple[int, int]:
        return self.page.height, self.page.width

    @property
    def is_readable(self) -> bool:
        return self.segment_fault is None and self.page.dtype is not None

    @property
    def data_type(self) -> str:
        return "other" if self.page.dtype is None else self.page.dtype.name

    def scan(self) -> Blocks:
        """The pixels, while the file's checksum is taken."""
        on_checksum = self.file.remember_sha256 if current_scratch().wants_checksums else None
        return read_blocks(self.file.local_path(), self.page, on_checksum)

    def blocks(self) -> Blocks:
        return read_blocks(self.file.local_path(), self.page)

    def sample(self, size: int) -> NDArray[Any]:
        """Evenly spaced pixels, at most `size` of them a side."""
        step = -(-max(self.shape) // size)
        rows, top = [], 0
        for block in self.blocks():
            rows.append(block[-top % step :: step, ::step].copy())
            top += len(block)
        return np.concatenate(rows)


def read_raster(file: File) -> Raster:
    """Raises a FormatError if the file has no readable TIFF directory."""
    with file.open() as stream:
        tiff = read_tiff(stream, file.size)
    fault = segment_fault(tiff)
    if fault is None:
        image = tiff.image
        # A decoder allocates whole tiles, however small the image.
        width, height = max(image.width, image.integer(Tag.TileWidth)), max(image.height, image.integer(Tag.TileLength))
        current_scratch().limits.enforce("pixels", width * height * image.bands, file.name)
    try:
        geokeys, geokey_fault = read_geokeys(tiff.image), None
    except FormatError as error:
        geokeys, geokey_fault = {}, words_of(error)
    return Raster(file, tiff, geokeys, geokey_fault, fault, read_transform(tiff.image))


def rewriting_signs(tiff: Tiff) -> list[str]:
    """How a file differs from one uncompressed image in strips."""
    signs = {
        f"{tiff.image.compression} compression": tiff.image.compression != "NONE",
        "tiles": tiff.image.is_tiled,
        "overviews or further pages": len(tiff.pages) > 1,
        "BigTIFF": tiff.is_big,
    }
    return [sign for sign, shows in signs.items() if shows]
