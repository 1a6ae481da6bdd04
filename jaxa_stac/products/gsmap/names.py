"""File names and ids. The document gives no names: these are the ones under which JAXA distributes the files."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime

from jaxa_stac.products.gsmap.spec.documents import MODES, Version
from jaxa_stac.products.gsmap.spec.periods import Kind, Period

HDF5, TEXT = "data", "text"
"""The two forms of a granule, as roles and as asset keys."""

_NAME = re.compile(
    r"GPMMRG_MAP_(?P<time>[0-9]{10}_H|[0-9]{4}_M)_L3(?P<level>[SR])_[A-Z]{3}_(?P<version>V?[0-9]{2}[A-Z]?)"
    r"(?P<suffix>\..*)",
    re.ASCII,
)
_FORMS = {".H5": HDF5, ".HDF5": HDF5, ".TXT": TEXT}
_ID = re.compile(r"(?P<time>[0-9]{8}T[0-9]{2}|[0-9]{6})(_(?P<mode>STD|NRT))?(_v(?P<version>[0-9]{2}[A-Z]?))?")


@dataclass(frozen=True)
class Identity:
    """What tells one granule from another. Versions and processing modes overlap in time."""

    kind: Kind
    period: Period | None
    mode: str | None
    version: Version | None

    @property
    def id(self) -> str | None:
        """Such as `20240701T03_STD_v05A`, or `202407_STD_v05A` for a month."""
        if self.period is None:
            return None
        time = re.sub("-|:00Z", "", str(self.period))
        return "_".join(filter(None, (time, self.mode, f"v{self.version}" if self.version else None)))

    @classmethod
    def from_id(cls, kind: Kind, product_id: str) -> "Identity | None":
        if not (match := _ID.fullmatch(product_id)):
            return None
        period = _period(kind, match["time"].replace("T", "").ljust(12 if "T" in match["time"] else 0, "0"))
        return cls(kind, period, match["mode"], Version.parse(match["version"] or ""))

    def stem(self) -> str:
        assert self.period
        time = self.period.start.strftime("%y%m%d%H00" if self.kind is Kind.HOURLY else "%y%m")
        level = next(letter for letter, mode in MODES.items() if mode == self.mode)
        return f"GPMMRG_MAP_{time}_{self.kind.letter}_L3{level}_MC{self.kind.letter}_{self.version}"


def parse_name(name: str) -> Identity | None:
    """What a name of JAXA's form says, whatever its suffix. The period is None if the digits are no time."""
    if not (match := _NAME.fullmatch(name.upper())):
        return None
    digits, letter = match["time"].split("_")
    kind = Kind.HOURLY if letter == "H" else Kind.MONTHLY
    century = "19" if digits[:2] >= "98" else "20"
    return Identity(kind, _period(kind, century + digits), MODES[match["level"]], Version.parse(match["version"]))


def promised_form(name: str) -> str | None:
    """The form that a name promises. Such a file is a granule whatever it holds."""
    match = _NAME.fullmatch(name.upper())
    form = _FORMS.get(match["suffix"]) if match else None
    return None if match and form == TEXT and match["time"].endswith("M") else form


def _period(kind: Kind, digits: str) -> Period | None:
    """From `YYYYMMDDhh00` or `YYYYMM`."""
    if not re.fullmatch("[0-9]{10}00" if kind is Kind.HOURLY else "[0-9]{6}", digits):
        return None
    try:
        start = datetime(int(digits[:4]), int(digits[4:6]), int(digits[6:8] or 1), int(digits[8:10] or 0), tzinfo=UTC)
    except ValueError:
        return None
    return Period.around(kind, start)
