"""Files to facts."""

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.errors import FormatError
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.common.rasters import QUICK
from jaxa_stac.products.family import Product, ReadOptions
from jaxa_stac.products.gsmap.facts import FLAT, LISTED, RATES_PART, ROWS, Granule
from jaxa_stac.products.gsmap.names import CSV, HDF5, NETCDF, TEXT, UNPACKED, Identity, parse_name
from jaxa_stac.products.gsmap.reader.flat import read_flat_file, read_unpacked
from jaxa_stac.products.gsmap.reader.hdf5 import read_hdf5, read_netcdf, read_rates
from jaxa_stac.products.gsmap.reader.text import read_csv, read_text
from jaxa_stac.products.gsmap.spec import metadata
from jaxa_stac.products.gsmap.spec.documents import DOCUMENT, EORC
from jaxa_stac.products.gsmap.spec.flat import CONTENTS
from jaxa_stac.products.gsmap.spec.grid import Order
from jaxa_stac.products.gsmap.spec.periods import Kind
from jaxa_stac.products.gsmap.spec.variables import GROUP, SAMPLE_COUNT, VARIABLES

_READERS = {
    HDF5: read_hdf5,
    NETCDF: read_netcdf,
    **dict.fromkeys(CONTENTS, read_flat_file),
    UNPACKED: read_unpacked,
    TEXT: read_text,
    CSV: read_csv,
}
"""In the order of reading: the later of two files is compared with the earlier."""
_ALL_VARIABLES = {SAMPLE_COUNT.name, *(each.name for kind in Kind for each in VARIABLES[kind])}


def read_granule(product: Product, options: ReadOptions) -> Granule:
    kind = Kind(product.kind)
    names = (parse_name(file.name) for file in product.files.values())
    identity = next((named for named in names if named and named.kind is kind), Identity(kind, None, None, None))
    files = {role: product.files[role] for role in _READERS if role in product.files}
    document = DOCUMENT if files.keys() & {HDF5, TEXT} else EORC
    granule = Granule(identity=identity, filed_as=kind, files=files, document=document)
    for role, file in files.items():
        try:
            file.reject_impostor()
            with file.open() as stream:
                _READERS[role](granule, stream, options.quick)
        except FormatError as error:
            granule.damage[role] = str(error)
    if granule.role not in (TEXT, CSV) and granule.role in granule.damage and not granule.variables:
        granule.variables = {each.name: each for each in VARIABLES[kind]}
    granule.inapplicable, granule.unavailable = _inapplicable(granule), _unavailable(granule, options.quick)
    return granule


def whole_rate(granule: Granule, column: int) -> NDArray[np.float32]:
    """A gridded form's rate as latitude × longitude from the south-west. Flat binary begins at 60° S."""
    if granule.flat:
        return Order.FLAT.turn(granule.flat_grids[0])
    return read_rates(granule, granule.variables[granule.rates[column].name])


def _inapplicable(granule: Granule) -> frozenset[str]:
    parts = {*_READERS} - granule.files.keys() | _ALL_VARIABLES - granule.variables.keys()
    if not granule.files.keys() & LISTED:
        parts.add(ROWS)
    if granule.role not in CONTENTS:
        parts.add(FLAT)
    if granule.role not in (HDF5, NETCDF):
        parts.add(RATES_PART)
    return frozenset(parts)


def _unavailable(granule: Granule, quick: bool) -> dict[str, str]:
    parts: dict[str, str] = {}
    if granule.table is None:
        parts |= dict.fromkeys((*LISTED, ROWS), phrase("the text file cannot be read"))
    elif quick:
        parts[ROWS] = QUICK
    if granule.role in granule.damage and granule.structure is None:
        reason = (
            phrase("the HDF5 file cannot be read")
            if granule.role == HDF5
            else phrase("{name} cannot be read", name=granule.name)
        )
        return (
            dict.fromkeys((granule.role, FLAT, RATES_PART, "grid", *metadata.BLOCKS, *granule.variables), reason)
            | parts
        )
    if granule.role == HDF5:
        parts |= {
            name: phrase("{name} cannot be read", name=name)
            for name in metadata.BLOCKS
            if name not in granule.hdf5.blocks
        }
        if not granule.hdf5.has_grid:
            return parts | dict.fromkeys(
                ("grid", RATES_PART, *granule.variables), phrase("there is no {group}", group=GROUP)
            )
    unread = (name for name in granule.variables if name not in granule.scans)
    parts |= {name: QUICK if quick else phrase("the cells of {name} cannot be read", name=name) for name in unread}
    if reasons := [parts[rate.name] for rate in granule.rates if rate.name in parts]:
        parts[RATES_PART] = reasons[0]
    return parts
