"""What is known of a granule."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from jaxa_stac.conformance.rules import Facts
from jaxa_stac.delivery.file import File
from jaxa_stac.formats.delimited import Table
from jaxa_stac.formats.key_value import Entry
from jaxa_stac.formats.statistics import Places
from jaxa_stac.products.gsmap.cells import Rain, Scan
from jaxa_stac.products.gsmap.listing import Listing
from jaxa_stac.products.gsmap.names import HDF5, TEXT, Identity
from jaxa_stac.products.gsmap.spec import grid, metadata
from jaxa_stac.products.gsmap.spec.documents import VERSIONS
from jaxa_stac.products.gsmap.spec.periods import Kind
from jaxa_stac.products.gsmap.spec.variables import COORDINATES, RATES, VARIABLES, Variable, variables_of
from jaxa_stac.products.gsmap.structure import Structure


@dataclass(kw_only=True)
class Granule(Facts):
    """Rules may need these parts: `data` and `text`, the cells of each as `data.cells` and `text.cells`, the
    variables as `grid`, and each block of metadata and each variable's cells by its name.
    """

    identity: Identity
    filed_as: Kind
    """The kind under which it is reported. Only a wrong name makes that another than its own."""
    files: Mapping[str, File]
    damage: dict[str, str] = field(default_factory=dict)
    structure: Structure | None = None
    scans: dict[str, Scan] = field(default_factory=dict)
    table: Table | None = None
    listing: Listing | None = None
    differences: dict[str, Places] = field(default_factory=dict)
    """By column, the cells in which the text is not the HDF5 file's rate, as (latitude, longitude, that rate)."""

    @property
    def kind(self) -> Kind:
        return self.identity.kind

    @property
    def hdf5(self) -> Structure:
        assert self.structure
        return self.structure

    @property
    def hdf5_name(self) -> str:
        return self.files[HDF5].name

    @property
    def text_name(self) -> str:
        return self.files[TEXT].name

    @cached_property
    def edition(self) -> int:
        """The product version that it is checked against. Where none is stated, its variables tell."""
        if self.identity.version:
            return min(max(self.identity.version.number, VERSIONS[0]), VERSIONS[-1])
        present = self.structure.datasets if self.structure else ()
        return max((each.since for each in VARIABLES[self.kind] if each.name in present), default=VERSIONS[0])

    @cached_property
    def variables(self) -> dict[str, Variable]:
        """Those that the file has, or that its version must have."""
        known = variables_of(self.kind, self.edition, self.identity.mode)
        return {name: each for name, each in known.items() if each.since <= self.edition or name in self.hdf5.datasets}

    @property
    def days(self) -> int:
        return self.identity.period.days_in_month if self.identity.period else 31

    @property
    def bbox(self) -> tuple[float, float, float, float] | None:
        if self.structure is None and self.listing:
            return self.listing.bbox if self.listing.cells else None
        return grid.BBOX

    @property
    def is_placed(self) -> bool:
        """Whether the HDF5 file's cells are where the document puts them, as far as its coordinates tell."""
        return not any(self.scans[name].illegal.count for name in COORDINATES if name in self.scans)

    def rain(self, column: int) -> Rain | None:
        """The uncorrected rate (0) or the gauge-corrected one (1): the HDF5 file's, or else the text's."""
        if self.structure:
            scan = self.scans.get(RATES[self.kind][column].name)
            return scan.rain if scan else None
        return self.listing.rain[column] if self.listing else None

    def elements(self, block: str) -> Iterator[tuple[metadata.Element, Entry | None]]:
        for element in metadata.elements_of(self.kind, self.identity.mode)[block]:
            yield element, self.hdf5.blocks[block].entries.get(element.key)

    @cached_property
    def values(self) -> dict[str, str]:
        """The elements that have their size and form, by key. Only these are compared or published."""
        return {
            element.key: entry.value
            for block in (self.structure.blocks if self.structure else ())
            for element, entry in self.elements(block)
            if entry and len(entry.value.encode()) <= element.size and element.form.accepts(entry.value)
        }
