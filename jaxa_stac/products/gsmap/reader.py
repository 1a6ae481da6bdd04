"""Files to facts."""

from dataclasses import replace
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.errors import FormatError
from jaxa_stac.formats.delimited import Table
from jaxa_stac.formats.hdf5 import Hdf5, open_hdf5
from jaxa_stac.formats.statistics import Places
from jaxa_stac.products.common.rasters import QUICK
from jaxa_stac.products.family import Product, ReadOptions
from jaxa_stac.products.gsmap.cells import is_rain, read_rates, scan_variable
from jaxa_stac.products.gsmap.facts import Granule
from jaxa_stac.products.gsmap.listing import Listing, read_listing
from jaxa_stac.products.gsmap.names import HDF5, TEXT, Identity, parse_name
from jaxa_stac.products.gsmap.recognise import look_alike
from jaxa_stac.products.gsmap.spec import metadata, text
from jaxa_stac.products.gsmap.spec.documents import DOCUMENT, POLE_TO_POLE
from jaxa_stac.products.gsmap.spec.periods import Kind
from jaxa_stac.products.gsmap.spec.variables import GROUP, INTEGER_FILL, RATES, VARIABLES
from jaxa_stac.products.gsmap.structure import read_structure

_COMPARED_ROWS = 36


def read_granule(product: Product, options: ReadOptions) -> Granule:
    kind = Kind(product.kind)
    names = (parse_name(file.name) for file in product.files.values())
    identity = next((named for named in names if named and named.kind is kind), Identity(kind, None, None, None))
    granule = Granule(identity=identity, filed_as=kind, files=product.files, document=DOCUMENT)
    for role, read in (HDF5, _read_hdf5), (TEXT, _read_text):
        if role in product.files:
            try:
                product.files[role].reject_impostor()
                with product.files[role].open() as stream:
                    read(granule, stream, options.quick)
            except FormatError as error:
                granule.damage[role] = str(error)
    if granule.listing and granule.is_placed:
        for column, (name, rate) in enumerate(zip(text.RATE_COLUMNS, RATES[Kind.HOURLY], strict=True)):
            if rate.name in granule.scans:
                granule.differences[name] = _compare(granule.listing, column, rates_of(granule, column))
    granule.inapplicable, granule.unavailable = _inapplicable(granule), _unavailable(granule, options.quick)
    return granule


def rates_of(granule: Granule, column: int) -> NDArray[np.float32]:
    """The cells behind `Granule.rain`, as latitude × longitude from the south-west."""
    if granule.structure is None:
        assert granule.listing
        return granule.listing.rate(column)
    assert granule.structure.order
    with granule.files[HDF5].open() as stream, open_hdf5(stream) as file:
        return read_rates(file, RATES[granule.kind][column], granule.structure.order)


def _read_hdf5(granule: Granule, stream: BinaryIO, quick: bool) -> None:
    with open_hdf5(stream) as file:
        structure = read_structure(file)
        if other := look_alike(structure):
            raise FormatError(f"has a granule's name, but is {other}")
        if not (structure.blocks.keys() & {"FileHeader", "GSMaPInfo"} or structure.datasets or structure.outside):
            raise FormatError("is an HDF5 file with neither the metadata nor the variables of GSMaP")
        granule.structure = structure
        granule.identity = structure.identity(parse_name(granule.hdf5_name)) or granule.identity
        if not quick:
            _scan(granule, file)


def _scan(granule: Granule, file: Hdf5) -> None:
    """Only a variable of the grid's shape is read, so that memory is bounded whatever the file declares."""
    order, has_poles = granule.hdf5.order, granule.edition >= POLE_TO_POLE
    for name, variable in granule.variables.items():
        dataset = granule.hdf5.datasets.get(name)
        if not dataset or not order or dataset.array.shape != order.value or (dtype := dataset.array.dtype) is None:
            continue
        if dtype.kind != np.dtype(variable.data_type).kind or not np.can_cast(variable.data_type, dtype):
            continue
        if variable.fill is None and dataset.attributes.get("_FillValue") == INTEGER_FILL:
            # The toolkit gives every dataset the fill value of its type, even where the document has none.
            variable = granule.variables[name] = replace(variable, fill=INTEGER_FILL)
        try:
            granule.scans[name] = scan_variable(file, variable, order, days=granule.days, has_poles=has_poles)
        except FormatError as error:
            granule.damage.setdefault(HDF5, str(error))


def _read_text(granule: Granule, stream: BinaryIO, quick: bool) -> None:
    table = Table(stream, tuple(text.COLUMNS.values()))
    listing = None if quick else read_listing(table)
    if listing and not (listing.rows or table.bad_numbers.count or table.bad_separators.count):
        raise FormatError("has no rows")
    granule.table, granule.listing = table, listing


def _compare(listing: Listing, column: int, rates: NDArray[np.float32]) -> Places:
    """Any missing code equals any other. An illegal value has a finding of its own."""
    differences = Places()
    for top in range(0, len(rates), _COMPARED_ROWS):
        rows = slice(top, top + _COMPARED_ROWS)
        if (listed := listing.lines[rows] > 0).any():
            printed, stored = listing.rates[column, rows], np.ascontiguousarray(rates[rows])
            has_printed, has_stored = is_rain(printed), is_rain(stored)
            with np.errstate(invalid="ignore"):
                wrong = has_printed & has_stored & (np.abs(printed - stored) > text.ROUNDING * 1.01)
            missing = RATES[Kind.HOURLY][column].missing
            for has_rate, other in (has_printed, stored), (has_stored, printed):
                wrong |= has_rate & np.isin(other, np.array(missing, np.float32))
            differences.add(wrong & listed, stored, top)
    return differences


def _inapplicable(granule: Granule) -> frozenset[str]:
    parts = {role for role in (HDF5, TEXT) if role not in granule.files}
    own = granule.variables if granule.structure else [each.name for each in VARIABLES[granule.kind]]
    parts |= {each.name for kind in Kind for each in VARIABLES[kind] if each.name not in own}
    return frozenset(parts)


def _unavailable(granule: Granule, quick: bool) -> dict[str, str]:
    parts: dict[str, str] = {}
    if granule.table is None:
        parts |= dict.fromkeys((TEXT, "text.cells"), "the text file cannot be read")
    elif quick:
        parts["text.cells"] = QUICK
    names = [each.name for each in VARIABLES[granule.kind]]
    if granule.structure is None:
        return parts | dict.fromkeys((HDF5, "grid", *metadata.BLOCKS, *names), "the HDF5 file cannot be read")
    parts |= {name: f"{name} cannot be read" for name in metadata.BLOCKS if name not in granule.hdf5.blocks}
    if not granule.hdf5.has_grid:
        return parts | dict.fromkeys(("grid", *names), f"there is no {GROUP}")
    unread = (name for name in names if name not in granule.scans)
    return parts | {name: QUICK if quick else f"the cells of {name} cannot be read" for name in unread}
