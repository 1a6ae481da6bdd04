"""File names and ids. The names that begin with `GPMMRG` are in no document, but are those that JAXA gives."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import lru_cache

from jaxa_stac.products.gsmap.spec import flat
from jaxa_stac.products.gsmap.spec.areas import AREAS
from jaxa_stac.products.gsmap.spec.documents import MODES, STREAMS, Version
from jaxa_stac.products.gsmap.spec.periods import DAYS, Kind, Period

HDF5, NETCDF, TEXT, CSV = "data", "netcdf", "text", "csv"
"""With `flat.CONTENTS`, the forms of a granule, as roles and as asset keys."""
UNPACKED = "unpacked"
"""The role of a `.dat` that lies beside its `.dat.gz`."""

_GPM_NAME = re.compile(
    r"GPMMRG_MAP_(?P<time>[0-9]{10}_H|[0-9]{6}_D|[0-9]{4}_M)_L3(?P<level>[SR])_[A-Z]{3}_(?P<version>V?[0-9]{2}[A-Z]?)"
    r"(?P<suffix>\..*)",
    re.ASCII,
)
_GPM_FORMS = {".H5": HDF5, ".HDF5": HDF5, ".TXT": TEXT, ".NC": NETCDF}
_ALGORITHM = r"[0-9]{1,2}\.[0-9a-z]{1,5}\.[0-9]{1,2}"
_EORC_NAME = re.compile(
    r"gsmap_(?P<stream>mvk|rnl|nrt|now|now_rain|gauge|gauge_rnl|gauge_nrt|gauge_now)"
    r"(_v(?P<packed>[0-9][0-9a-z]{1,5}[0-9]))?[._](?P<date>[0-9]{8}|[0-9]{6})[._]"
    r"((?P<clock>[0-9]{4})(_(?P<end>[0-9]{4}))?|(0\.1d\.)?(daily[._](?P<day>00z-23z|p12z-11z)|(?P<monthly>monthly)))"
    rf"(\.v(?P<version>{_ALGORITHM}))?([._](?P<area>{'|'.join(AREAS).lower()}))?"
    rf"(\.(?P<flag>{'|'.join(flat.FLAGS)}))?\.(?P<suffix>dat|dat\.gz|nc|csv|csv\.zip)",
    re.ASCII,
)
_ID = re.compile(
    rf"(?P<date>[0-9]{{8}}|[0-9]{{6}})(T(?P<clock>[0-9]{{2}}(30)?)|_(?P<day>{'|'.join(DAYS)}))?"
    rf"(_(?P<mode>{'|'.join(STREAMS)}))?(_v((?P<algorithm>{_ALGORITHM})|(?P<version>[0-9]{{2}}[A-Z]?)))?"
    rf"(_(?P<area>{'|'.join(AREAS)}))?"
)
_SPELLINGS = {each.lower(): each for each in (*AREAS, *DAYS)}


@dataclass(frozen=True)
class Identity:
    """What tells one granule from another. Versions and processing modes overlap in time."""

    kind: Kind
    period: Period | None
    mode: str | None
    version: Version | None
    area: str | None = None

    @property
    def id(self) -> str | None:
        """Such as `20240701T03_STD_v05A`, `20240701_p12Z-11Z_NRT` or `202407_STD_v8.0000.0_07_Europe`."""
        if self.period is None:
            return None
        time = re.sub("-|:00Z|[:Z]", "", str(self.period))
        version = f"v{self.version}" if self.version else None
        return "_".join(filter(None, (time, self.period.day, self.mode, version, self.area)))

    @classmethod
    def from_id(cls, kind: Kind, product_id: str) -> "Identity | None":
        if not (match := _ID.fullmatch(product_id)) or bool(match["day"]) != (kind is Kind.DAILY):
            return None
        digits = match["date"] + (match["clock"].ljust(4, "0") if match["clock"] else "")
        version = Version.of_algorithm(match["algorithm"]) or Version.parse(match["version"] or "")
        period = _period(kind, digits, match["day"], half_hours=True)
        return cls(kind, period, match["mode"], version, match["area"])

    def stem(self) -> str:
        """The name of its HDF5 or text file, without the suffix."""
        assert self.period
        time = self.period.start.strftime({"H": "%y%m%d%H00", "D": "%y%m%d", "M": "%y%m"}[self.kind.letter])
        level = next(letter for letter, mode in MODES.items() if mode == self.mode)
        return f"GPMMRG_MAP_{time}_{self.kind.letter}_L3{level}_MC{self.kind.letter}_{self.version}"


def parse_name(name: str) -> Identity | None:
    """What a name of JAXA's form says. The period is None if the digits are no time."""
    return _parse(name)[0]


def promised_form(name: str) -> str | None:
    """The role that a name promises. Such a file is a granule whatever it holds."""
    return _parse(name)[1]


@lru_cache(maxsize=16)
def _parse(name: str) -> tuple[Identity | None, str | None]:
    if match := _EORC_NAME.fullmatch(name.lower()):
        return _parse_eorc(match)
    if not (match := _GPM_NAME.fullmatch(name.upper())):
        return None, None
    digits, letter = match["time"].split("_")
    kind = next(each for each in Kind if each.letter == letter)
    period = _period(kind, ("19" if digits[:2] >= "98" else "20") + digits)
    form = _GPM_FORMS.get(match["suffix"])
    identity = Identity(kind, period, MODES[match["level"]], Version.parse(match["version"]))
    return identity, None if form == TEXT and kind is not Kind.HOURLY else form


def _parse_eorc(match: re.Match[str]) -> tuple[Identity | None, str | None]:
    kind = Kind.DAILY if match["day"] else Kind.MONTHLY if match["monthly"] else Kind.HOURLY
    stream, suffix, packed = match["stream"], match["suffix"], match["packed"]
    is_gauge, is_flat = stream.startswith("gauge"), suffix.startswith("dat")
    if bool(match["area"]) != suffix.startswith("csv") or (match["flag"] and not (is_flat and match["clock"])):
        return None, None
    version = Version.of_algorithm(f"{packed[0]}.{packed[1:-1]}.{packed[-1]}" if packed else match["version"])
    mode = next((each for each in STREAMS if each.lower() in stream), "NRT" if is_gauge and not version else "STD")
    period = _period(
        kind, match["date"] + (match["clock"] or ""), _SPELLINGS.get(match["day"]), half_hours=mode == "NOW"
    )
    if period and match["end"] not in (None, f"{period.stop:%H%M}"):
        period = None
    role = flat.FLAGS.get(match["flag"], flat.RATE_ROLES[is_gauge]) if is_flat else NETCDF if suffix == "nc" else CSV
    return Identity(kind, period, mode, version, _SPELLINGS.get(match["area"])), role


def _period(kind: Kind, digits: str, day: str | None = None, *, half_hours: bool = False) -> Period | None:
    """From `YYYYMMDDhhmm`, `YYYYMMDD` or `YYYYMM`."""
    if len(digits) == {"H": 12, "D": 8, "M": 6}[kind.letter]:
        month, date, hour, minute = (int(digits[at : at + 2] or at == 6) for at in range(4, 12, 2))
        with suppress(ValueError):
            start = datetime(int(digits[:4]), month, date, hour, tzinfo=UTC)
            if start.year > 1 and minute in (0, 30 * half_hours):
                return Period.around(kind, start, DAYS[day] if day else minute)
    return None
