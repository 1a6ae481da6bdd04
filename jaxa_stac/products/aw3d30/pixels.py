"""Everything that the rules and the Item need from the pixels, in one pass over each raster."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray
from xxhash import xxh3_128

from jaxa_stac.errors import FormatError
from jaxa_stac.formats.blank_rows import BlankRows
from jaxa_stac.formats.statistics import Places, Statistics, byte_histogram
from jaxa_stac.products.aw3d30.samples import Sample
from jaxa_stac.products.aw3d30.spec import mask
from jaxa_stac.products.aw3d30.spec.documents import Number, Version
from jaxa_stac.products.aw3d30.spec.tiff import NODATA
from jaxa_stac.products.aw3d30.spikes import LEAST_SPIKE, Spikes
from jaxa_stac.products.common.rasters import Raster

_ABOVE_THE_SHORE = 100  # metres, and more than the front of an ice shelf
_ODD_ROWS = 8  # of a block
_NOISE = 10_000  # impossible heights, after which a search for spikes would only be slow


@dataclass
class Pixels:
    statistics: dict[str, Statistics] = field(default_factory=dict)
    samples: dict[str, Sample] = field(default_factory=dict)
    """Both are of each raster that was read to its end."""
    faults: dict[str, str] = field(default_factory=dict)
    mask_counts: NDArray[np.int64] = field(default_factory=lambda: np.zeros(256, np.int64))
    unknown_codes: Places = field(default_factory=Places)
    unpaired_codes: Places = field(default_factory=Places)
    implausible_heights: Places = field(default_factory=Places)
    unmasked_voids: Places = field(default_factory=Places)
    heights_under_cloud: Places = field(default_factory=Places)
    heights_at_sea: Places = field(default_factory=Places)
    odd_rows: list[NDArray[np.int16]] = field(default_factory=list)
    """Some of those whose bytes may be swapped."""
    spikes: Spikes = field(default_factory=Spikes)
    blank_rows: dict[str, BlankRows] = field(
        default_factory=lambda: {"dsm": BlankRows(_ABOVE_THE_SHORE), "stk": BlankRows(0)}
    )
    heights_hash: xxh3_128 = field(default_factory=xxh3_128)

    @property
    def filled(self) -> int:
        return int(self.mask_counts[mask.SEA + 1 : mask.NO_DATA].sum())

    def filled_from(self, source: mask.Code) -> int:
        values = (source.value + status.value for status in mask.STATUSES)
        return sum(int(self.mask_counts[value]) for value in values if value != mask.NO_DATA)


def scan_pixels(rasters: dict[str, Raster], version: Version) -> Pixels:
    """The DSM and the mask are read side by side, so that neither is ever whole in memory."""
    pixels = Pixels(
        statistics={part: Statistics(NODATA[part]) for part in rasters},
        samples={part: Sample(raster.shape, raster.data_type) for part, raster in rasters.items()},
    )
    wrong_codes = tuple(zip(_wrong_codes(version.number), (pixels.unknown_codes, pixels.unpaired_codes), strict=True))
    aligned = len({rasters[part].shape for part in ("dsm", "msk") if part in rasters}) == 1

    def blocks(part: str) -> Iterator[tuple[int, NDArray[Any]]]:
        top = 0
        try:
            for block in rasters[part].scan() if part in rasters else ():
                pixels.samples[part].add(block, top)
                yield top, block
                top += len(block)
        except FormatError as error:
            pixels.faults[part] = str(error)
            del pixels.statistics[part], pixels.samples[part]

    for dsm, msk in zip_longest(blocks("dsm"), blocks("msk")):
        if dsm:
            span = _add_heights(pixels, *dsm)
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
                _compare(pixels, top, dsm[1], codes, counts, span)
    if statistics := pixels.statistics.get("msk"):
        for value, count in enumerate(pixels.mask_counts.tolist()):
            statistics.add_constant(value, count)
    for _, block in blocks("stk"):
        pixels.statistics["stk"].add(block)
        pixels.blank_rows["stk"].add(block)
    return pixels


@cache
def _wrong_codes(version: Number) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """By mask value: whether it has a source that the version lacks, and whether it has a source but is not valid."""
    unlisted = np.array([value not in mask.CODES for value in range(256)])
    known = np.array([value <= mask.SEA or bool(mask.source_of(value, version)) for value in range(256)])
    known[mask.NO_DATA] = True
    return ~known, known & unlisted


def _add_heights(pixels: Pixels, top: int, heights: NDArray[Any]) -> tuple[float, float]:
    """Returns the block's lowest and highest value, voids included."""
    statistics = pixels.statistics["dsm"]
    low, high = statistics.add(heights)
    pixels.heights_hash.update(heights.data)
    pixels.blank_rows["dsm"].add(heights)
    lowest, highest = mask.PLAUSIBLE_HEIGHTS
    if statistics.minimum < lowest or statistics.maximum > highest or not high - low < np.inf:
        outside = (heights < lowest) | (heights > highest)
        pixels.implausible_heights.add(outside & (heights != mask.VOID), heights, top)
    if heights.dtype != np.int16:
        return low, high
    # Swapped heights are impossible, or else so low that only their high bytes differ.
    if low < high and (pixels.implausible_heights.count or high % 256 in (0, low % 256)):
        rows = heights.max(axis=1).nonzero()[0]
        pixels.odd_rows.append(heights[rows[:: 1 + len(rows) // _ODD_ROWS]])
    if pixels.implausible_heights.count < _NOISE:
        pixels.spikes.search(heights, top, is_flat=high - low < LEAST_SPIKE)
    return low, high


def _compare(
    pixels: Pixels,
    top: int,
    heights: NDArray[Any],
    codes: NDArray[np.uint8],
    counts: NDArray[np.int64],
    span: tuple[float, float],
) -> None:
    if counts[mask.SEA] and span != (0, 0):
        pixels.heights_at_sea.add((codes == mask.SEA) & (heights != 0), heights, top)
    if counts[mask.CLOUD] or not span[0] > mask.VOID:
        is_void, is_cloud = heights == mask.VOID, codes == mask.CLOUD
        if (is_void != is_cloud).any():
            pixels.heights_under_cloud.add(is_cloud & ~is_void, heights, top)
            # The documents call inland water both valid and invalid. A void at sea is the sea rule's.
            pixels.unmasked_voids.add(is_void & (codes & mask.STATUS_BITS == mask.VALID), codes, top)
