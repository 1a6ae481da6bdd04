"""The NetCDF form, of which only the grid and the rates are documented."""

from collections.abc import Iterator

from jaxa_stac.conformance.rules import ERROR, WARNING, Mismatch, RuleSet
from jaxa_stac.products.gsmap.facts import Granule
from jaxa_stac.products.gsmap.names import NETCDF
from jaxa_stac.products.gsmap.spec.documents import EORC
from jaxa_stac.products.gsmap.spec.grid import GLOBAL_ORDERS, NLAT, NLON
from jaxa_stac.products.gsmap.spec.periods import timestamp
from jaxa_stac.products.gsmap.spec.variables import COORDINATES

rules: RuleSet[Granule] = RuleSet()
SECTION = EORC.section("12")
_UNITS = ("mm/hr", "mm/h", "mm/hour", "mm h-1", "mm hr-1")


@rules.rule("gsmap.netcdf.grid", ERROR, SECTION, needs=(NETCDF,))
def variables_cover_the_grid(granule: Granule) -> Iterator[Mismatch]:
    """A NetCDF file has the uncorrected rate. Its rates and coordinates are floats, on the 0.1° globe.

    The shape is (1, 1800, 3600) or (3600, 1800). A coordinate may have one dimension.
    """
    grids = [each.value for each in ([granule.order] if granule.order else GLOBAL_ORDERS)]
    for name, variable in granule.variables.items():
        shapes: list[tuple[int, ...]] = [
            *grids,
            *([[(NLAT,), (NLON,)][COORDINATES.index(name)]] if name in COORDINATES else []),
        ]
        if not (dataset := granule.hdf5.datasets.get(name)):
            if name not in granule.hdf5.refused:
                yield Mismatch(granule.name, variable.path, "present", "absent")
        elif dataset.plane not in shapes:
            yield Mismatch(granule.name, variable.path, " or ".join(map(str, shapes)), dataset.array.shape)
        elif (dtype := dataset.array.dtype) is None or dtype.name not in ("float32", "float64"):
            yield Mismatch(granule.name, variable.path, "float32", dtype or "not a number")


@rules.rule("gsmap.netcdf.usual", WARNING, SECTION, needs=(NETCDF,))
def the_rest_is_as_usual(granule: Granule) -> Iterator[Mismatch]:
    """A NetCDF file has the gauge-corrected rate and both coordinates. Any unit is mm/hr, and any time the name's."""
    for name in (granule.rates[1].name, *COORDINATES):
        if name not in {*granule.hdf5.datasets, *granule.hdf5.refused}:
            yield Mismatch(granule.name, f"/{name}", "present", "absent")
    for rate in granule.rates:
        attributes = granule.hdf5.datasets[rate.name].attributes if rate.name in granule.hdf5.datasets else {}
        if (units := str(attributes.get("units", attributes.get("Units", rate.units))).strip()) not in _UNITS:
            yield Mismatch(granule.name, f"/{rate.name}, units", rate.units, units or "blank")
    if (period := granule.identity.period) and (stated := granule.stated_start) and stated != period.start:
        yield Mismatch(granule.name, "/Time", timestamp(period.start), timestamp(stated))
