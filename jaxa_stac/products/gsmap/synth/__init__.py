"""Synthetic granules that conform."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Literal

from jaxa_stac.products.common.packing import Packing, write_packed
from jaxa_stac.products.gsmap.names import Identity
from jaxa_stac.products.gsmap.spec.documents import ISRO_VARIANT, MODES, VERSIONS, Version
from jaxa_stac.products.gsmap.spec.grid import BBOX, NLAT, NLON, Order
from jaxa_stac.products.gsmap.spec.periods import Kind, Period
from jaxa_stac.products.gsmap.synth.draft import Draft, draft_granule

Form = Literal["hdf5", "text", "both"]
Mode = Literal["STD", "NRT"]
AxisOrder = Literal["lon-lat", "lat-lon"]
YEARS = (1998, 2097)
"""Those that a name's two digits can mean."""
_ORDERS = {"lon-lat": Order.LONGITUDE_FIRST, "lat-lon": Order.LATITUDE_FIRST}


@dataclass(frozen=True)
class SyntheticGranule:
    """A recipe for a granule. The same recipe always writes the same bytes."""

    time: str = "2024-07-01T00"
    """An hour in UTC, or a month such as `2024-07`."""
    version: str = "05A"
    mode: Mode = "STD"
    order: AxisOrder = "lon-lat"
    form: Form = "hdf5"
    bbox: tuple[float, float, float, float] = BBOX
    """The cells that the text form lists."""
    seed: int = 0

    def write(self, parent: Path) -> Path:
        """Write the file into `parent` and return it. Both forms go into a new folder there, which is returned."""
        return self.write_folder(parent) if self.form == "both" else self._write(self.draft(), parent)

    def write_folder(self, parent: Path) -> Path:
        draft = self.draft()
        return self._write(draft, parent / draft.identity.stem()).parent

    def draft(self) -> Draft:
        period, version = _period(self.time), Version.parse(self.version)
        if version is None or version.number not in VERSIONS or version == ISRO_VARIANT:
            raise ValueError(f"{self.version} is not JAXA's product version 03, 04 or 05, such as 05A")
        if self.mode not in MODES.values() or self.order not in _ORDERS or self.form not in ("hdf5", "text", "both"):
            raise ValueError("mode is STD or NRT, order is lon-lat or lat-lon, and form is hdf5, text or both")
        if period.kind is Kind.MONTHLY and self.form != "hdf5":
            raise ValueError("only hourly granules have a text form")
        if self.seed < 0:
            raise ValueError(f"the seed is 0 or more, not {self.seed}")
        self._window()
        version = Version(version.number, version.revision or "A")
        return draft_granule(Identity(period.kind, period, self.mode, version), _ORDERS[self.order], self.seed)

    def _write(self, draft: Draft, folder: Path) -> Path:
        paths = [] if self.form == "text" else [draft.write_hdf5(folder)]
        return (paths if self.form == "hdf5" else [*paths, draft.write_text(folder, self._window())])[0]

    def _window(self) -> tuple[slice, slice]:
        west, south, east, north = self.bbox
        if -180 <= west < east <= 180 and -90 <= south < north <= 90:
            rows = slice(round(10 * south) + NLAT // 2, round(10 * north) + NLAT // 2)
            columns = slice(round(10 * west) + NLON // 2, round(10 * east) + NLON // 2)
            if rows.start < rows.stop and columns.start < columns.stop:
                return rows, columns
        raise ValueError(f"{self.bbox} is not west, south, east and north around at least one cell")


def generate_hourly(
    output: Path,
    *,
    time: Annotated[str, "The hour, in UTC."] = "2024-07-01T00",
    version: Annotated[str, "The product version: 03, 04 or 05, perhaps with a letter."] = "05A",
    mode: Annotated[Mode, "Standard or near-real-time."] = "STD",
    order: Annotated[AxisOrder, "The stored order of the axes. JAXA's is lon-lat."] = "lon-lat",
    form: Annotated[Form, "The text of the whole globe is 240 MB."] = "hdf5",
    bbox: Annotated[str, "West,south,east,north of the cells that the text lists."] = "-180,-90,180,90",
    seed: Annotated[int, "Another seed gives other storms."] = 0,
    archive: Annotated[Packing, "Pack the granule."] = "none",
) -> Path:
    """An hourly GSMaP granule."""
    try:
        west, south, east, north = map(float, bbox.split(","))
    except ValueError:
        raise ValueError(f"{bbox} is not west,south,east,north, such as 120,20,150,50") from None
    recipe = SyntheticGranule(time, version, mode, order, form, (west, south, east, north), seed)
    return _generate(recipe, Kind.HOURLY, output, archive)


def generate_monthly(
    output: Path,
    *,
    time: Annotated[str, "The month."] = "2024-07",
    version: Annotated[str, "The product version: 03, 04 or 05, perhaps with a letter."] = "05A",
    mode: Annotated[Mode, "Standard or near-real-time."] = "STD",
    order: Annotated[AxisOrder, "The stored order of the axes. JAXA's is lon-lat."] = "lon-lat",
    seed: Annotated[int, "Another seed gives other rain."] = 0,
    archive: Annotated[Packing, "Pack the granule."] = "none",
) -> Path:
    """A monthly GSMaP granule."""
    return _generate(SyntheticGranule(time, version, mode, order, seed=seed), Kind.MONTHLY, output, archive)


def _generate(recipe: SyntheticGranule, kind: Kind, output: Path, archive: Packing) -> Path:
    if _period(recipe.time).kind is not kind:
        raise ValueError(f"{recipe.time} is no {kind.interval.lower()}")
    return write_packed(recipe.write if archive == "none" else recipe.write_folder, output, archive)


def _period(time: str) -> Period:
    match = re.fullmatch(r"([0-9]{4})-([0-9]{2})(?:-([0-9]{2})T([0-9]{2})(?::00){0,2}Z?)?", time)
    if not match or not YEARS[0] <= int(match[1]) <= YEARS[1]:
        raise ValueError(f"{time} is no hour like 2024-07-01T00 or month like 2024-07, from {YEARS[0]} to {YEARS[1]}")
    try:
        start = datetime(int(match[1]), int(match[2]), int(match[3] or 1), int(match[4] or 0), tzinfo=UTC)
    except ValueError as error:
        raise ValueError(f"{time} is no real time: {error}") from None
    return Period.around(Kind.HOURLY if match[3] else Kind.MONTHLY, start)
