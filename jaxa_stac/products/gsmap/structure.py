"""What an HDF5 or NetCDF file says of itself, short of its cells."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeVar

from jaxa_stac.formats.hdf5 import Array, Attribute, Hdf5
from jaxa_stac.formats.key_value import KeyValues, parse_statements
from jaxa_stac.formats.values import parse_timestamp
from jaxa_stac.products.gsmap.names import Identity
from jaxa_stac.products.gsmap.spec import metadata
from jaxa_stac.products.gsmap.spec.documents import MODES, VERSIONS, Version
from jaxa_stac.products.gsmap.spec.grid import GLOBAL_ORDERS, Order
from jaxa_stac.products.gsmap.spec.periods import Kind, Period
from jaxa_stac.products.gsmap.spec.variables import COORDINATES, GROUP, RATES, VARIABLES

T = TypeVar("T")
ATTRIBUTES = ("DimensionNames", "Units", "units", "_FillValue", "CodeMissingValue")
_KNOWN = tuple(dict.fromkeys(variable.name for kind in Kind for variable in VARIABLES[kind]))


@dataclass(frozen=True)
class Dataset:
    array: Array
    attributes: Mapping[str, Attribute]

    @property
    def plane(self) -> tuple[int, ...]:
        """The shape, without a leading axis for the one time."""
        return self.array.shape[1:] if self.array.shape[:-2] == (1,) else self.array.shape


@dataclass(frozen=True)
class Structure:
    blocks: Mapping[str, KeyValues]
    unusable_blocks: Mapping[str, str]
    """Those that are absent or not text, each with what was found."""
    datasets: Mapping[str, Dataset]
    outside: Mapping[str, str]
    refused: frozenset[str]
    """The variables that are in another file."""
    has_grid: bool
    is_netcdf: bool
    """Whether the rates are at the root, and not under /Grid."""

    def stated(self, block: str, key: str) -> str:
        return (self.blocks[block].get(key) or "") if block in self.blocks else ""

    @property
    def algorithm(self) -> str:
        return self.stated("FileHeader", "AlgorithmID")

    @property
    def version(self) -> Version | None:
        version = Version.parse(self.stated("FileHeader", "ProductVersion"))
        return version if version and version.number >= VERSIONS[0] else None

    @property
    def has_coordinates(self) -> bool:
        return all(name in self.datasets for name in COORDINATES)

    @property
    def kinds_by_rate(self) -> list[Kind]:
        return [kind for kind in Kind if any(rate.name in self.datasets for rate in RATES[kind])]

    @property
    def order(self) -> Order | None:
        """That of most variables, so that one odd variable is one finding."""
        shapes: dict[tuple[int, ...], Order] = {order.value: order for order in GLOBAL_ORDERS}
        return _most(shapes.get(each.plane) for each in self.datasets.values())

    def identity(self, named: Identity | None) -> Identity | None:
        """What most of the evidence says, so that one odd element is one finding. The content breaks a tie."""
        interval = self.stated("FileHeader", "TimeInterval")
        kind = _most(
            [
                *self.kinds_by_rate,
                metadata.kind_of_algorithm(self.algorithm),
                *(kind for kind in Kind if kind.interval == interval),
                named.kind if named else None,
            ]
        )
        if kind is None:
            return None
        instants = (parse_timestamp(self.stated("FileHeader", key)) for key in (metadata.START, metadata.STOP))
        periods = [Period.around(kind, instant) for instant in instants if instant]
        mode = self.stated("JAXAInfo", "ProcessingMode")
        return Identity(
            kind,
            _most([*periods, named.period if named and named.kind is kind else None]),
            mode if mode in MODES.values() else named.mode if named else None,
            self.version or (named.version if named else None),
        )


def read_structure(file: Hdf5) -> Structure:
    blocks, unusable = {}, {}
    for name, group in metadata.BLOCKS.items():
        value = file.attributes(group, [name]).get(name)
        if isinstance(value, str):
            blocks[name] = parse_statements(value.removeprefix("\N{BYTE ORDER MARK}"))
        elif file.is_group(group):
            unusable[name] = "absent" if value is None else str(value)
    at_root, in_grid = (
        any(file.is_dataset(f"{group}/{rate.name}") for kind in Kind for rate in RATES[kind]) for group in ("", GROUP)
    )
    paths = {name: f"{'' if at_root and not in_grid else GROUP}/{name}" for name in _KNOWN}
    return Structure(
        blocks=blocks,
        unusable_blocks=unusable,
        datasets={
            name: Dataset(file.array(path), file.attributes(path, ATTRIBUTES))
            for name, path in paths.items()
            if file.is_dataset(path)
        },
        outside=file.outside,
        refused=frozenset(name for name, path in paths.items() if file.leads_outside(path)),
        has_grid=file.is_group(GROUP) or file.leads_outside(GROUP),
        is_netcdf=at_root and not in_grid,
    )


def _most(votes: Iterable[T | None]) -> T | None:
    """The commonest; of equals, the first."""
    counts = Counter(vote for vote in votes if vote is not None)
    return counts.most_common(1)[0][0] if counts else None
