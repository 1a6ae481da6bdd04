"""The flat binary form."""

from functools import partial
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.errors import FormatError
from jaxa_stac.formats.flat_binary import SizeError, read_flat
from jaxa_stac.products.gsmap.cells import Blocks, is_any, scan_variable
from jaxa_stac.products.gsmap.facts import Granule
from jaxa_stac.products.gsmap.pattern import Sample
from jaxa_stac.products.gsmap.spec import flat
from jaxa_stac.products.gsmap.spec.grid import BAND_CELLS, Order
from jaxa_stac.products.gsmap.spec.variables import ALL_CODES, SENSORS

_BLOCK_ROWS = 50
_SIZES = {BAND_CELLS: "the reliability flags", 4 * BAND_CELLS: "one grid of rates", 8 * BAND_CELLS: "a month"}


def read_flat_file(granule: Granule, stream: BinaryIO, quick: bool) -> None:
    variables = flat.grids(granule.kind, granule.role, granule.identity.mode, granule.identity.version)
    granule.variables, granule.order = {each.name: each for each in variables}, Order.FLAT
    try:
        granule.flat = read_flat(stream, _size(granule), quick=quick)
    except SizeError as error:
        if error.size in _SIZES:
            raise FormatError(f"{error}, which is the size of {_SIZES[error.size]}") from error
        raise
    if quick:
        return
    for variable, cells in zip(variables, granule.flat_grids, strict=True):
        read = partial(_blocks, cells)
        granule.scans[variable.name] = scan_variable(read, variable, Order.FLAT, days=granule.days, has_poles=True)
    scan = granule.scans[variables[0].name]
    if scan.pattern and scan.pattern.sample.itemsize == 4 and not scan.is_swapped:
        holds = _resembles(scan.pattern.sample)
        if holds not in (None, flat.RATE if granule.role == flat.GAUGE else granule.role):
            granule.scans.clear()
            named = flat.CONTENTS[granule.role]
            raise FormatError(f"is named for the {named}, but its cells are like the {flat.CONTENTS[str(holds)]}")


def read_unpacked(granule: Granule, stream: BinaryIO, quick: bool) -> None:
    content = read_flat(stream, _size(granule), quick=quick).content
    packed = granule.flat.content if granule.flat else None
    if not quick and content is not None and packed is not None and not np.array_equal(content, packed):
        raise FormatError(f"is not what {granule.name} beside it unpacks to")


def _size(granule: Granule) -> int:
    variables = flat.grids(granule.kind, granule.role, None, None)
    return sum(BAND_CELLS * np.dtype(each.data_type).itemsize for each in variables)


def _blocks(cells: NDArray[Any]) -> Blocks:
    return ((top, cells[top : top + _BLOCK_ROWS]) for top in range(0, len(cells), _BLOCK_ROWS))


def _resembles(sample: Sample) -> str | None:
    """Four contents have one size, and none says which it is. But each has values that the others cannot have."""
    integers, floats = sample.view("<i4"), sample.view("<f4")
    if integers.any() and -(1 << len(SENSORS)) < integers.min() and integers.max() < 1 << len(SENSORS):
        return flat.SATELLITES  # as floats, these are below 1e-19
    if not np.isfinite(floats).all() or np.abs(floats).max() > flat.LONGEST_WAIT:
        return None
    negative = (floats < 0) & ~is_any(floats, ALL_CODES)
    if negative.mean() > 0.1:
        return flat.TIMES
    return flat.RATE if not negative.any() and (floats == 0).mean() > 0.1 and floats.max() > 1e-6 else None
