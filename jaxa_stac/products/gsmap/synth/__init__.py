"""Synthetic granules that conform."""

import re
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Literal, get_args

from jaxa_stac.products.common.packing import Packing, write_packed
from jaxa_stac.products.gsmap.names import Identity
from jaxa_stac.products.gsmap.spec import flat
from jaxa_stac.products.gsmap.spec.areas import AREAS
from jaxa_stac.products.gsmap.spec.documents import MODES, STREAMS, VERSIONS, Version
from jaxa_stac.products.gsmap.spec.grid import BBOX, Order, window_of
from jaxa_stac.products.gsmap.spec.periods import DAYS, Kind, Period
from jaxa_stac.products.gsmap.synth.draft import Draft, draft_granule
from jaxa_stac.products.gsmap.synth.eorc import eorc_stem, write_csv, write_flat

Form = Literal["hdf5", "text", "both", "flat", "flat-gauge", "flat-all", "csv", "netcdf"]
MeanForm = Literal["hdf5", "flat", "flat-gauge", "flat-all", "csv"]
"""The forms of a day or a month."""
Mode = Literal["STD", "NRT", "RNL", "NOW"]
AxisOrder = Literal["lon-lat", "lat-lon"]
Day = Literal["00Z-23Z", "p12Z-11Z"]
YEARS = (1998, 2097)
"""Those that a name's two digits can mean."""
_ORDERS = {"lon-lat": Order.LONGITUDE_FIRST, "lat-lon": Order.LATITUDE_FIRST}
_CHOICES = {"mode": (*STREAMS,), "order": (*_ORDERS,), "form": get_args(Form), "day": (*DAYS,), "area": (*AREAS,)}
_FLAT_ROLES = {"flat": (flat.RATE,), "flat-gauge": (flat.GAUGE,), "flat-all": tuple(flat.CONTENTS)}


@dataclass(frozen=True)
class SyntheticGranule:
    """A granule to write. The same fields always give the same bytes."""

    time: str = "2024-07-01T00"
    """An hour in UTC, a day such as `2024-07-01`, or a month such as `2024-07`. NOW also has `2024-07-01T00:30`."""
    version: str = "05A"
    """The product version. A name that begins with `gsmap_` has its algorithm, or none if that stream has none."""
    mode: Mode = "STD"
    order: AxisOrder = "lon-lat"
    """For NetCDF, `lon-lat` is G-Portal's layout and name, and `lat-lon` EORC's."""
    form: Form = "hdf5"
    bbox: tuple[float, float, float, float] = BBOX
    """The cells that the text form lists."""
    seed: int = 0
    day: Day = "00Z-23Z"
    area: str = "07_Europe"
    """That of the CSV form."""

    def write(self, parent: Path) -> Path:
        """Write the file into `parent` and return it. Several files go into a new folder there, which is returned."""
        return self.write_folder(parent) if self.form in ("both", "flat-all") else self._write(self.draft(), parent)

    def write_folder(self, parent: Path) -> Path:
        draft = self.draft()
        name = draft.identity.stem() if self._has_gpm_name else eorc_stem(draft.identity)
        return self._write(draft, parent / (f"{name}.csv" if self.form == "csv" else name)).parent

    def draft(self) -> Draft:
        version = Version.parse(self.version)
        if version is None or version.number not in VERSIONS:
            raise ValueError(f"{self.version} is not JAXA's product version 03, 04 or 05, such as 05A")
        for name, known in _CHOICES.items():
            if getattr(self, name) not in known:
                raise ValueError(f"{getattr(self, name)} is no {name}: choose from {', '.join(known)}")
        period = _period(self.time, self.day, has_half_hours=self.mode == "NOW")
        if period.kind is not Kind.HOURLY and (self.form not in get_args(MeanForm) or self.mode == "NOW"):
            raise ValueError(f"{self.time} is no hour, and only hours come as text, as NetCDF or from NOW")
        if self._has_gpm_name and (self.mode not in MODES.values() or period.shift):
            raise ValueError(f"{self.form} in the order {self.order} is not made for RNL, NOW or p12Z-11Z")
        if self.seed < 0:
            raise ValueError(f"the seed is 0 or more, not {self.seed}")
        window_of(self.bbox)
        identity = Identity(period.kind, period, self.mode, Version(version.number, version.revision or "A"))
        if not self._has_gpm_name:
            algorithm = Version.of_algorithm(f"{version.number + 3}.0000.0") if self.mode in ("STD", "RNL") else None
            identity = replace(identity, version=algorithm, area=self.area if self.form == "csv" else None)
        order = Order.LATITUDE_FIRST if self.form in (*_FLAT_ROLES, "csv") else _ORDERS[self.order]
        return draft_granule(identity, order, self.seed)

    @property
    def _has_gpm_name(self) -> bool:
        return self.form in ("hdf5", "text", "both") or (self.form, self.order) == ("netcdf", "lon-lat")

    def _write(self, draft: Draft, folder: Path) -> Path:
        identity = draft.identity
        if self.form in _FLAT_ROLES:
            roles = (role for role in _FLAT_ROLES[self.form] if identity.kind is Kind.HOURLY or role in flat.RATE_ROLES)
            return min([write_flat(draft, role, folder) for role in roles])
        if self.form == "csv":
            return write_csv(draft, folder)
        if self.form == "netcdf":
            stem = identity.stem().replace("_MCH_", "_MCN_") if self._has_gpm_name else eorc_stem(identity)
            return draft.write_netcdf(folder / f"{stem.replace('_now.', '_now_rain.')}.nc")
        paths = [] if self.form == "text" else [draft.write_hdf5(folder)]
        return (paths if self.form == "hdf5" else [*paths, draft.write_text(folder, window_of(self.bbox))])[0]


_Version = Annotated[str, "The product version: 03, 04 or 05, perhaps with a letter. They are algorithms 6, 7 and 8."]
_Mode = Annotated[Mode, "The stream: standard, near-real-time, reanalysis, or NOW for an hour."]
_Order = Annotated[AxisOrder, "The stored order of the axes. JAXA's is lon-lat, but lat-lon in EORC's NetCDF."]
_Area = Annotated[str, "The area of the csv form, from 01_AsiaEE to 15_SAmerS."]
_MeanForm = Annotated[MeanForm, "flat-all is both rates."]
_Seed = Annotated[int, "Another seed gives other storms."]
_Archive = Annotated[Packing, "Pack the granule."]


def generate_hourly(
    output: Path,
    *,
    time: Annotated[str, "The hour, in UTC. NOW may start at half past."] = "2024-07-01T00",
    version: _Version = "05A",
    mode: _Mode = "STD",
    order: _Order = "lon-lat",
    form: Annotated[
        Form, "both is HDF5 and text, and flat-all both rates and the flags. Global text is 240 MB."
    ] = "hdf5",
    bbox: Annotated[str, "West,south,east,north of the cells that the text lists."] = "-180,-90,180,90",
    area: _Area = "07_Europe",
    seed: _Seed = 0,
    archive: _Archive = "none",
) -> Path:
    """An hourly GSMaP granule."""
    try:
        west, south, east, north = map(float, bbox.split(","))
    except ValueError:
        raise ValueError(f"{bbox} is not west,south,east,north, such as 120,20,150,50") from None
    granule = SyntheticGranule(time, version, mode, order, form, (west, south, east, north), seed, area=area)
    return _generate(granule, Kind.HOURLY, output, archive)


def generate_daily(
    output: Path,
    *,
    time: Annotated[str, "The day."] = "2024-07-01",
    day: Annotated[Day, "From 00:00 UTC, or from 12:00 UTC of the day before."] = "00Z-23Z",
    version: _Version = "05A",
    mode: _Mode = "STD",
    form: _MeanForm = "flat",
    area: _Area = "07_Europe",
    seed: _Seed = 0,
    archive: _Archive = "none",
) -> Path:
    """A daily GSMaP granule."""
    granule = SyntheticGranule(time, version, mode, form=form, seed=seed, day=day, area=area)
    return _generate(granule, Kind.DAILY, output, archive)


def generate_monthly(
    output: Path,
    *,
    time: Annotated[str, "The month."] = "2024-07",
    version: _Version = "05A",
    mode: _Mode = "STD",
    order: _Order = "lon-lat",
    form: _MeanForm = "hdf5",
    area: _Area = "07_Europe",
    seed: _Seed = 0,
    archive: _Archive = "none",
) -> Path:
    """A monthly GSMaP granule."""
    granule = SyntheticGranule(time, version, mode, order, form, seed=seed, area=area)
    return _generate(granule, Kind.MONTHLY, output, archive)


def _generate(granule: SyntheticGranule, kind: Kind, output: Path, archive: Packing) -> Path:
    if _period(granule.time, granule.day, has_half_hours=True).kind is not kind:
        raise ValueError(f"{granule.time} is no {kind.interval.lower()}")
    return write_packed(granule.write if archive == "none" else granule.write_folder, output, archive)


def _period(time: str, day: str, *, has_half_hours: bool) -> Period:
    match = re.fullmatch(r"([0-9]{4})-([0-9]{2})(?:-([0-9]{2})(?:T([0-9]{2})(?::([03]0)(?::00)?)?Z?)?)?", time)
    if not match or not YEARS[0] <= int(match[1]) <= YEARS[1] or (match[5] == "30" and not has_half_hours):
        examples = "hour like 2024-07-01T00, day like 2024-07-01 or month like 2024-07"
        raise ValueError(f"{time} is no {examples}, from {YEARS[0]} to {YEARS[1]}")
    try:
        start = datetime(int(match[1]), int(match[2]), int(match[3] or 1), int(match[4] or 0), tzinfo=UTC)
    except ValueError as error:
        raise ValueError(f"{time} is no real time: {error}") from None
    if match[4]:
        return Period.around(Kind.HOURLY, start, int(match[5] or 0))
    return Period.around(Kind.DAILY if match[3] else Kind.MONTHLY, start, DAYS[day])
