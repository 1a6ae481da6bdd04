"""Everything that the rules and the Item need from the pixels, in one pass over each raster."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.errors import FormatError
from jaxa_stac.formats.blank_rows import BlankRows
from jaxa_stac.formats.statistics import Places, Statistics, byte_histogram
from jaxa_stac.products.aw3d30.spec import mask
from jaxa_stac.products.aw3d30.spec.documents import Number, Version
from jaxa_stac.products.aw3d30.spec.tiff import NODATA
from jaxa_stac.products.common.rasters import Raster

_ABOVE_THE_SHORE = 100  # metres, and more than the front of an ice shelf


@dataclass
class Pixels:
    statistics: dict[str, Statistics] = field(default_factory=dict)
    """Of each raster that was read to its end."""
    faults: dict[str, str] = field(default_factory=dict)
    mask_counts: NDArray[np.int64] = field(default_factory=lambda: np.zeros(256, np.int64))
    unknown_codes: Places = field(default_factory=Places)
    unpaired_codes: Places = field(default_factory=Places)
    implausible_heights: Places = field(default_factory=Places)
    unmasked_voids: Places = field(default_factory=Places)
    heights_under_cloud: Places = field(default_factory=Places)
    heights_at_sea: Places = field(default_factory=Places)
    blank_rows: BlankRows = field(default_factory=lambda: BlankRows(_ABOVE_THE_SHORE))

    def filled_from(self, source: mask.Code) -> int:
        values = (source.value + status.value for status in mask.STATUSES)
        return sum(int(self.mask_counts[value]) for value in values if value != mask.NO_DATA)


def scan_pixels(rasters: dict[str, Raster], version: Version) -> Pixels:
    """The DSM and the mask are read side by side, so that neither is ever whole in memory."""
    pixels = Pixels(statistics={part: Statistics(NODATA[part]) for part in rasters})
    wrong_codes = tuple(zip(_wrong_codes(version.number), (pixels.unknown_codes, pixels.unpaired_codes), strict=True))
    aligned = len({rasters[part].shape for part in ("dsm", "msk") if part in rasters}) == 1

    def blocks(part: str) -> Iterator[tuple[int, NDArray[Any]]]:
        top = 0
        try:
            for block in rasters[part].scan() if part in rasters else ():
                yield top, block
                top += len(block)
        except FormatError as error:
            pixels.faults[part] = str(error)
            del pixels.statistics[part]

    for dsm, msk in zip_longest(blocks("dsm"), blocks("msk")):
        if dsm:
            may_have_voids = _add_heights(pixels, *dsm)
        if msk and msk[1].dtype != np.uint8:
            pixels.statistics["msk"].add(msk[1])
        elif msk:
            top, codes = msk
            counts = byte_histogram(codes)
            pixels.mask_counts += counts
            for is_wrong, places in wrong_codes:
                if counts[is_wrong].any():
                    places.add(is_wrong[codes], codes, top)
            if dsm and aligned:
                _compare(pixels, top, dsm[1], codes, counts, may_have_voids=may_have_voids)
    if statistics := pixels.statistics.get("msk"):
        for value, count in enumerate(pixels.mask_counts.tolist()):
            statistics.add_constant(value, count)
    for _, block in blocks("stk"):
        pixels.statistics["stk"].add(block)
    return pixels


@cache
def _wrong_codes(version: Number) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """By mask value: whether it has a source that the version lacks, and whether it has a source but is not valid."""
    unlisted = np.array([value not in mask.CODES for value in range(256)])
    known = np.array([value <= mask.SEA or bool(mask.source_of(value, version)) for value in range(256)])
    known[mask.NO_DATA] = True
    return ~known, known & unlisted


def _add_heights(pixels: Pixels, top: int, heights: NDArray[Any]) -> bool:
    """Returns whether the block may hold a void."""
    low, high = pixels.statistics["dsm"].add(heights)
    pixels.blank_rows.add(heights)
    lowest, highest = mask.PLAUSIBLE_HEIGHTS
    if not lowest <= low <= high <= highest:
        outside = (heights < lowest) | (heights > highest)
        pixels.implausible_heights.add(outside & (heights != mask.VOID), heights, top)
    return not low > mask.VOID


def _compare(
    pixels: Pixels,
    top: int,
    heights: NDArray[Any],
    codes: NDArray[np.uint8],
    counts: NDArray[np.int64],
    *,
    may_have_voids: bool,
) -> None:
    if counts[mask.SEA]:
        pixels.heights_at_sea.add((codes == mask.SEA) & (heights != 0), heights, top)
    if counts[mask.CLOUD]:
        pixels.heights_under_cloud.add((codes == mask.CLOUD) & (heights != mask.VOID), heights, top)
    if may_have_voids:
        # The documents call inland water both valid and invalid. A void at sea is the sea rule's.
        pixels.unmasked_voids.add((heights == mask.VOID) & (codes & mask.STATUS_BITS == mask.VALID), codes, top)
