"""What the variables declare."""

from collections.abc import Iterator

import numpy as np

from jaxa_stac.conformance.rules import ERROR, INFO, WARNING, Mismatch, RuleSet
from jaxa_stac.formats.hdf5 import Attribute
from jaxa_stac.formats.values import parse_number
from jaxa_stac.products.gsmap.facts import Granule
from jaxa_stac.products.gsmap.names import HDF5
from jaxa_stac.products.gsmap.spec.documents import HISTORY
from jaxa_stac.products.gsmap.spec.grid import GLOBAL_ORDERS, Order
from jaxa_stac.products.gsmap.spec.periods import clauses
from jaxa_stac.products.gsmap.spec.variables import GROUP, TABLES, UNIT_SPELLINGS, Variable
from jaxa_stac.products.gsmap.structure import Dataset

rules: RuleSet[Granule] = RuleSet()
DIMENSIONS = "section {}.1.1"
GRID = (HDF5, "grid")


@rules.rule("gsmap.variables.present", ERROR, *TABLES.values(), HISTORY, needs=(HDF5,))
def variables_are_there(granule: Granule) -> Iterator[Mismatch]:
    """/Grid has every variable of its product version. It may have others."""
    hdf5 = granule.hdf5
    missing = [each.path for name, each in granule.variables.items() if name not in {*hdf5.datasets, *hdf5.refused}]
    if missing:
        location = ", ".join(missing) if hdf5.has_grid else GROUP
        expected, clause = f"present in version {granule.edition:02}", TABLES[granule.kind]
        yield Mismatch(granule.name, location, expected, "absent", count=len(missing), clause=clause)


@rules.rule("gsmap.variables.type", ERROR, *TABLES.values(), needs=GRID)
def variables_have_their_type(granule: Granule) -> Iterator[Mismatch]:
    """Each variable is the float or the signed integer of its size, in either byte order."""
    for variable, dataset in _present(granule):
        found = "not a number" if dataset.array.dtype is None else dataset.array.dtype.name
        if found != variable.data_type:
            yield _at(granule, variable.path, variable.data_type, found)


@rules.rule("gsmap.variables.shape", ERROR, *clauses(DIMENSIONS), needs=GRID)
def variables_cover_the_grid(granule: Granule) -> Iterator[Mismatch]:
    """Each variable is 3,600 longitudes by 1,800 latitudes, or each is the transpose of that."""
    order = granule.hdf5.order
    expected = [order.value] if order else [each.value for each in GLOBAL_ORDERS]
    if wrong := [dataset.array for _, dataset in _present(granule) if dataset.array.shape not in expected]:
        yield Mismatch(
            granule.name,
            ", ".join(array.path for array in wrong),
            " or ".join(map(str, expected)),
            ", ".join(dict.fromkeys(str(array.shape) for array in wrong)),
            count=len(wrong),
            clause=granule.kind.clause(DIMENSIONS),
        )


@rules.rule("gsmap.variables.order", INFO, *clauses(DIMENSIONS), needs=GRID)
def order_is_the_usual_one(granule: Granule) -> Iterator[Mismatch]:
    """A file stored latitude first is noted, since code written for JAXA's files expects longitude first."""
    if granule.hdf5.order is Order.LATITUDE_FIRST:
        expected, found = (f"{each.value}: {', '.join(each.dimensions)}" for each in GLOBAL_ORDERS)
        message = "The variables are stored latitude first. That conforms, but JAXA's files have longitude first."
        yield Mismatch(granule.name, GROUP, expected, found, message, clause=granule.kind.clause(DIMENSIONS))


@rules.rule("gsmap.variables.dimensions", WARNING, *clauses(DIMENSIONS), needs=GRID)
def dimension_names_fit_the_shape(granule: Granule) -> Iterator[Mismatch]:
    """DimensionNames, where there is one, names the axes in their stored order."""
    if order := granule.hdf5.order:
        expected = ",".join(order.dimensions)
        stated = {
            variable.path: str(dataset.attributes.get("DimensionNames", expected))
            for variable, dataset in _present(granule)
            if dataset.array.shape == order.value
        }
        if wrong := [path for path, names in stated.items() if names.replace(" ", "") != expected]:
            location, clause = f"DimensionNames of {', '.join(wrong)}", granule.kind.clause(DIMENSIONS)
            yield Mismatch(granule.name, location, expected, stated[wrong[0]], count=len(wrong), clause=clause)


@rules.rule("gsmap.variables.fill", ERROR, *TABLES.values(), needs=GRID)
def fill_values_are_declared(granule: Granule) -> Iterator[Mismatch]:
    """Each variable with a missing value has it as `_FillValue`, and as `CodeMissingValue` if it has that."""
    for variable, dataset in _present(granule):
        if variable.fill is None:
            continue
        fill, code = dataset.attributes.get("_FillValue"), dataset.attributes.get("CodeMissingValue")
        if not _equals(fill, variable.fill):
            found = "absent" if fill is None else repr(fill) if isinstance(fill, str) else fill
            yield _at(granule, f"{variable.path}, _FillValue", variable.fill, found)
        elif code is not None and not _equals(parse_number(str(code).strip()), variable.fill):
            yield _at(granule, f"{variable.path}, CodeMissingValue", variable.fill, code)


@rules.rule("gsmap.variables.units", ERROR, *TABLES.values(), needs=GRID)
def units_are_declared(granule: Granule) -> Iterator[Mismatch]:
    """Each variable with a unit has it as `Units` or `units`, and neither says anything else."""
    for variable, dataset in _present(granule):
        if variable.units is None:
            continue
        stated = {key: str(value).strip() for key, value in dataset.attributes.items() if key.lower() == "units"}
        wrong = [key for key, units in stated.items() if UNIT_SPELLINGS.get(units, units) != variable.units]
        if wrong or not stated:
            location = f"{variable.path}, {' and '.join(wrong) or 'Units'}"
            yield _at(granule, location, variable.units, (stated[wrong[0]] or "blank") if wrong else "absent")


def _present(granule: Granule) -> Iterator[tuple[Variable, Dataset]]:
    for name, variable in granule.variables.items():
        if dataset := granule.hdf5.datasets.get(name):
            yield variable, dataset


def _equals(value: Attribute | None, fill: float) -> bool:
    return isinstance(value, int | float) and abs(value) < 1e9 and bool(np.float32(value) == np.float32(fill))


def _at(granule: Granule, location: str, expected: object, found: object) -> Mismatch:
    return Mismatch(granule.name, location, expected, found, clause=TABLES[granule.kind])
