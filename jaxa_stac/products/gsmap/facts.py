"""What is known of a granule."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.conformance.documents import Clause
from jaxa_stac.conformance.rules import Facts
from jaxa_stac.delivery.file import File
from jaxa_stac.formats.delimited import Table
from jaxa_stac.formats.flat_binary import Flat
from jaxa_stac.formats.key_value import Entry
from jaxa_stac.formats.statistics import Places
from jaxa_stac.products.gsmap.cells import Rain, Scan
from jaxa_stac.products.gsmap.listing import Listing
from jaxa_stac.products.gsmap.names import CSV, HDF5, NETCDF, TEXT, Identity
from jaxa_stac.products.gsmap.spec import areas, flat, grid, metadata
from jaxa_stac.products.gsmap.spec.documents import DOCUMENT, EORC, VERSIONS
from jaxa_stac.products.gsmap.spec.grid import Order
from jaxa_stac.products.gsmap.spec.periods import Kind
from jaxa_stac.products.gsmap.spec.variables import COORDINATES, HEAVIEST_MEAN, RATES, VARIABLES, Variable, codes_clause
from jaxa_stac.products.gsmap.structure import Structure

LISTED = (TEXT, CSV)
FLAT, ROWS, RATES_PART = "flat", "rows", "rates"
"""Parts that rules may need: a flat file, the rows of a listed form, and both rates of an HDF5 or NetCDF file."""


@dataclass(kw_only=True)
class Granule(Facts):
    """Rules may also need each file by its role, the variables of the HDF5 form as `grid`, and each block of metadata
    and each variable's cells by its name.
    """

    identity: Identity
    filed_as: Kind
    """The kind under which it is reported. Only a wrong name makes that another than its own."""
    files: Mapping[str, File]
    """Usually one. A second is the text beside an HDF5 file, or what a `.dat.gz` was unpacked to."""
    damage: dict[str, str] = field(default_factory=dict)
    order: Order | None = None
    variables: dict[str, Variable] = field(default_factory=dict)
    """The whole grids that the first file has, or must have."""
    scans: dict[str, Scan] = field(default_factory=dict)
    structure: Structure | None = None
    stated_start: datetime | None = None
    """That of a NetCDF file's `Time`."""
    flat: Flat | None = None
    table: Table | None = None
    listing: Listing | None = None
    differences: dict[int, Places] = field(default_factory=dict)
    """By column, the cells in which the text is not the HDF5 file's rate, as (latitude, longitude, that rate)."""

    @property
    def kind(self) -> Kind:
        return self.identity.kind

    @property
    def role(self) -> str:
        """That of the first file."""
        return next(iter(self.files))

    @property
    def name(self) -> str:
        return self.files[self.role].name

    @property
    def text_name(self) -> str:
        return next(file.name for role, file in self.files.items() if role in LISTED)

    @property
    def hdf5(self) -> Structure:
        assert self.structure
        return self.structure

    @property
    def flat_grids(self) -> NDArray[Any]:
        """The cells of each of `variables`, as they are stored."""
        assert self.flat
        assert self.flat.content is not None
        data_type = np.dtype(next(iter(self.variables.values())).data_type).newbyteorder("<")
        return self.flat.content.view(data_type).reshape(-1, *Order.FLAT.value)

    def clause(self, role: str | None = None) -> Clause:
        """Where the content of a file, by default the first, is described."""
        role = role or self.role
        if role == HDF5:
            return EORC.section("14") if self.kind is Kind.DAILY else codes_clause(self.kind)
        others = {NETCDF: EORC.section("12"), TEXT: DOCUMENT.section("2.1.1"), CSV: areas.CLAUSES[self.kind]}
        return others.get(role) or flat.clause(self.kind, self.role)

    @cached_property
    def edition(self) -> int:
        """The product version that it is checked against. Where none is stated, its variables tell."""
        if self.identity.version:
            return min(max(self.identity.version.number, VERSIONS[0]), VERSIONS[-1])
        present = self.structure.datasets if self.structure else ()
        return max((each.since for each in VARIABLES[self.kind] if each.name in present), default=VERSIONS[0])

    @cached_property
    def rates(self) -> tuple[Variable, ...]:
        """The uncorrected rate and the gauge-corrected one. A day's may go by the names of an hour's."""
        if self.listing and not self.structure:
            return self.listing.variables
        if self.kind is Kind.DAILY and self.structure and (kinds := self.structure.kinds_by_rate):
            return tuple(
                replace(own, name=each.name) for own, each in zip(RATES[self.kind], RATES[kinds[0]], strict=True)
            )
        return RATES[self.kind]

    @property
    def days(self) -> int:
        return self.identity.period.days_in_month if self.identity.period else 31

    @property
    def hours_summed(self) -> int:
        """What turns a rate into one of its values. It is 1 but for a month's area CSV, which holds totals."""
        return 24 * self.days if self.rates[0].units == areas.TOTAL else 1

    @property
    def bbox(self) -> tuple[float, float, float, float] | None:
        if self.structure is None and self.listing:
            return self.listing.bbox if self.listing.cells else None
        if self.identity.area:
            return areas.AREAS[self.identity.area]
        return grid.BAND_BBOX if self.role in flat.CONTENTS else grid.BBOX

    @property
    def split_footprint(self) -> dict[str, Any] | None:
        """For a bbox that crosses 180°."""
        if not self.bbox or self.bbox[0] < self.bbox[2]:
            return None
        west, south, east, north = self.bbox
        sides = (west, 180.0), (-180.0, east)
        rings = ([[left, south], [right, south], [right, north], [left, north], [left, south]] for left, right in sides)
        return {"type": "MultiPolygon", "coordinates": [[ring] for ring in rings]}

    @property
    def is_placed(self) -> bool:
        """Whether the cells are where the document puts them, as far as the file's coordinates tell."""
        return not any(self.scans[name].illegal.count for name in COORDINATES if name in self.scans)

    def rain(self, column: int) -> Rain | None:
        """The uncorrected rate (0) or the gauge-corrected one (1): the first readable file's."""
        if self.listing and not self.structure:
            return self.listing.rain[column] if column < len(self.rates) else None
        scan = self.scans.get(self.rates[column].name)
        return scan.rain if scan and not scan.is_swapped else None

    @property
    def gauge_days(self) -> int | None:
        """On how many days gauges corrected the rate, by the metadata. For an hour, that is 0 or 1."""
        if not (match := metadata.GAUGE_DAYS.fullmatch(self.values.get("InputAncillaryFileNumber", ""))):
            return None
        return int(match["days"]) if match["days"] else self.days - len(metadata.days_without_gauges(match))

    def is_too_wet(self, name: str) -> bool:
        """Whether a rate's mean over the globe is beyond any weather, even with its missing cells taken for dry."""
        rain = self.scans[name].rain
        if not (rain and rain.statistics.valid):
            return False
        return rain.statistics.mean * min(1, rain.statistics.valid / grid.BAND_CELLS) > HEAVIEST_MEAN[self.kind]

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
