"""Whether a TIFF's strips or tiles are all there."""

import math

import numpy as np

from jaxa_stac.formats.tiff import Page, Tag, Tiff
from jaxa_stac.language.phrases import phrase


def segment_fault(tiff: Tiff) -> str | None:
    """The first reason why some pixels of some page cannot be read, if there is one."""
    for number, page in enumerate(tiff.pages, 1):
        if fault := _page_fault(page, tiff.size):
            return fault if number == 1 else phrase("page {number}: {fault}", number=number, fault=fault)
    return None


def _page_fault(page: Page, size: int) -> str | None:
    unit = phrase("tile") if page.is_tiled else phrase("strip")
    offsets, counts = page.segments
    columns, rows = (
        (page.integer(Tag.TileWidth), page.integer(Tag.TileLength))
        if page.is_tiled
        else (page.width, page.rows_per_strip)
    )
    if min(columns, rows, page.width, page.height, page.bands) <= 0:
        return phrase("its {unit}s have no size", unit=unit)
    planes = page.bands if page.integer(Tag.PlanarConfiguration, 1) == 2 else 1
    per_plane = math.ceil(page.width / columns) * math.ceil(page.height / rows)
    if not len(offsets) == len(counts) == per_plane * planes:
        return phrase(
            "it needs {needed} {unit}s, but has {offsets} offsets and {counts} byte counts",
            needed=per_plane * planes,
            unit=unit,
            offsets=len(offsets),
            counts=len(counts),
        )
    ends = offsets + counts
    if (beyond := np.flatnonzero(ends > size)).size:
        return phrase(
            "it is truncated: it ends at byte {size:,}, but {beyond:,} of its {total:,} {unit}s "
            "reach further, up to byte {end:,}",
            size=size,
            beyond=beyond.size,
            total=len(ends),
            unit=unit,
            end=ends.max(),
        )
    if (empty := np.flatnonzero((counts == 0) | (offsets < 8))).size:
        return phrase("{unit} {number} has no data", unit=unit, number=empty[0] + 1)
    if page.compression == "NONE":
        row_bytes = float(math.ceil(columns * page.bits * page.bands / planes / 8))
        needed = np.full(len(counts), rows * row_bytes)
        if not page.is_tiled:
            needed[per_plane - 1 :: per_plane] = (page.height - (per_plane - 1) * rows) * row_bytes
        # A last strip may be padded to full length.
        if (wrong := np.flatnonzero((counts != needed) & (counts != rows * row_bytes))).size:
            first = wrong[0]
            return phrase(
                "{unit} {number} has {size:,} bytes where its pixels take {needed:,.0f}",
                unit=unit,
                number=first + 1,
                size=counts[first],
                needed=needed[first],
            )
    starts = np.concatenate([offsets, [start for start, _ in page.structure]])
    stops = np.concatenate([ends, [start + length for start, length in page.structure]])
    order = np.argsort(starts, kind="stable")
    clash = (starts[order[1:]] < stops[order[:-1]]) & (np.minimum(order[1:], order[:-1]) < len(offsets))
    if clash.any():
        return phrase("a {unit} overlaps other data at byte {start:,}", unit=unit, start=starts[order[1:]][clash][0])
    return None
