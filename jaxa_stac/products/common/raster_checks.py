"""What every family of strip TIFFs asks of a raster."""

from collections.abc import Iterator

from jaxa_stac.conformance.documents import Clause
from jaxa_stac.conformance.rules import Mismatch
from jaxa_stac.products.common.rasters import Raster


def missing_pixels(raster: Raster, clause: Clause | None = None) -> Iterator[Mismatch]:
    if raster.segment_fault:
        message = f"{raster.name} does not hold all its pixels: {raster.segment_fault}."
        yield Mismatch(raster.name, message=message, clause=clause)


def other_samples(raster: Raster, data_type: str, *, little_endian: bool) -> Iterator[Mismatch]:
    """Unless it is one band of this type. Either byte order passes without `little_endian`."""
    order = ", big-endian" if little_endian and raster.page.byte_order == ">" else ""
    if (found := f"{raster.page.bands} × {raster.data_type}{order}") != (expected := f"1 × {data_type}"):
        yield Mismatch(raster.name, "tags 258, 277 and 339", expected, found)
