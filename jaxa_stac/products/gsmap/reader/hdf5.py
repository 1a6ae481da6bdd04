"""The HDF5 form, and NetCDF, which is HDF5 inside."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.errors import FormatError
from jaxa_stac.formats.hdf5 import Hdf5, open_hdf5
from jaxa_stac.formats.hdf5_cells import read_axis, read_rows, unwritten_value
from jaxa_stac.products.gsmap.cells import Blocks, as_documented, is_any, scan_variable
from jaxa_stac.products.gsmap.facts import Granule
from jaxa_stac.products.gsmap.names import parse_name
from jaxa_stac.products.gsmap.recognise import look_alike
from jaxa_stac.products.gsmap.spec.documents import POLE_TO_POLE
from jaxa_stac.products.gsmap.spec.grid import NLAT, NLON, Order
from jaxa_stac.products.gsmap.spec.periods import Kind
from jaxa_stac.products.gsmap.spec.variables import INTEGER_FILL, LATITUDE, LONGITUDE, Variable, variables_of
from jaxa_stac.products.gsmap.structure import Structure, read_structure

_AXES = {LATITUDE.name: (NLAT,), LONGITUDE.name: (NLON,)}
_SINCE = re.compile(r"since ([0-9]{4})-([0-9]{1,2})-([0-9]{1,2})[ T]([0-9]{1,2}):([0-9]{1,2})")


def read_hdf5(granule: Granule, stream: BinaryIO, quick: bool) -> None:
    with open_hdf5(stream) as file:
        structure = read_structure(file)
        if other := "GSMaP as NetCDF" if structure.is_netcdf else look_alike(structure):
            raise FormatError(f"has a granule's name, but is {other}")
        if not (structure.blocks.keys() & {"FileHeader", "GSMaPInfo"} or structure.datasets or structure.outside):
            raise FormatError("is an HDF5 file with neither the metadata nor the variables of GSMaP")
        _adopt(granule, structure)
        if granule.kind is Kind.DAILY:
            granule.variables = _undocumented_variables(granule)
        else:
            known = variables_of(granule.kind, granule.edition, granule.identity.mode).items()
            granule.variables = {
                name: each for name, each in known if each.since <= granule.edition or name in structure.datasets
            }
        if not quick:
            _scan(granule, file, has_poles=granule.edition >= POLE_TO_POLE or granule.kind is Kind.DAILY)


def read_netcdf(granule: Granule, stream: BinaryIO, quick: bool) -> None:
    with open_hdf5(stream) as file:
        structure = read_structure(file)
        if not structure.is_netcdf and not structure.refused:
            raise FormatError("has no rate of GSMaP among the variables at its root")
        _adopt(granule, structure)
        granule.variables = {
            name: replace(each, stored_at=f"/{name}") for name, each in _undocumented_variables(granule).items()
        }
        granule.stated_start = _stated_start(file)
        if not quick:
            _scan(granule, file, has_poles=True)
            for name, dataset in structure.datasets.items():
                if name not in granule.variables and granule.order and dataset.plane == granule.order.value:
                    # Nothing says what its values may be, but it must be whole.
                    for _ in read_rows(file, dataset.array.path) if dataset.array.dtype else ():
                        pass


def read_rates(granule: Granule, variable: Variable) -> NDArray[np.float32]:
    """A whole variable as latitude × longitude, from the south-west."""
    assert granule.order
    rates = np.empty(granule.order.value, np.float32)
    with granule.files[granule.role].open() as stream, open_hdf5(stream) as file:
        for top, block in read_rows(file, variable.path):
            rates[top : top + len(block)] = as_documented(block)
    return granule.order.turn(rates)


def _adopt(granule: Granule, structure: Structure) -> None:
    granule.structure, granule.order = structure, structure.order
    granule.identity = structure.identity(parse_name(granule.name)) or granule.identity


def _undocumented_variables(granule: Granule) -> dict[str, Variable]:
    """Where no table lists them: the uncorrected rate, and the other rate and the coordinates if they are there."""
    datasets, variables = granule.hdf5.datasets, {}
    for each in (LATITUDE, LONGITUDE, *granule.rates):
        if each.name in datasets or each is granule.rates[0]:
            fill = datasets[each.name].attributes.get("_FillValue") if each.name in datasets else None
            variable = replace(each, fill=fill) if isinstance(fill, int | float) and fill < -90 else each
            variables[each.name] = variable.undocumented() if each.is_rate else variable
    return variables


def _scan(granule: Granule, file: Hdf5, *, has_poles: bool) -> None:
    """Only a variable of the grid's shape is read, so that memory is bounded whatever the file declares."""
    order = granule.order
    for name, variable in granule.variables.items():
        dataset = granule.hdf5.datasets.get(name)
        if not dataset or not order or (dtype := dataset.array.dtype) is None:
            continue
        is_axis = granule.hdf5.is_netcdf and dataset.plane == _AXES.get(name)
        is_of_type = dtype.kind == np.dtype(variable.data_type).kind and np.can_cast(variable.data_type, dtype)
        if not is_of_type or not (is_axis or dataset.plane == order.value):
            continue
        if variable.fill is None and dataset.attributes.get("_FillValue") == INTEGER_FILL:
            # The toolkit gives every dataset the fill value of its type, even where the document has none.
            variable = granule.variables[name] = replace(variable, fill=INTEGER_FILL)
        read = partial(_spread_axis, file, variable, order) if is_axis else partial(read_rows, file, variable.path)
        try:
            scan = scan_variable(read, variable, order, days=granule.days, has_poles=has_poles)
            value = unwritten_value(file, variable.path)
        except FormatError as error:
            granule.damage.setdefault(granule.role, str(error))
            continue
        if value is not None and not is_any(as_documented(np.array([value])), variable.missing).any():
            scan.unwritten = str(value)
        granule.scans[name] = scan


def _spread_axis(file: Hdf5, variable: Variable, order: Order) -> Blocks:
    values = as_documented(read_axis(file, variable.path).ravel())
    cells = order.turn(np.broadcast_to(values[:, np.newaxis] if len(values) == NLAT else values, (NLAT, NLON)))
    return ((top, cells[top : top + 100]) for top in range(0, len(cells), 100))


def _stated_start(file: Hdf5) -> datetime | None:
    """Where `Time` is 0, in units since some instant."""
    match = _SINCE.search(str(file.attributes("/Time", ["units"]).get("units")))
    if match and file.is_dataset("/Time") and (array := file.array("/Time")).shape == (1,) and array.dtype:
        year, month, day, hour, minute = map(int, match.groups())
        with suppress(ValueError):
            return None if read_axis(file, "/Time").any() else datetime(year, month, day, hour, minute, tzinfo=UTC)
    return None
