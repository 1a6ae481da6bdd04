"""The three sensors: their files (table 2-1) and the parts of their ids (table 2-2)."""

from collections.abc import Mapping
from dataclasses import dataclass

from jaxa_stac.conformance.documents import Document
from jaxa_stac.products.alos.spec.documents import AVNIR2_PART, PALSAR_PART, PRISM_PART

Letters = Mapping[str, str]
"""What may stand in one part of an id, and what each means."""


@dataclass(frozen=True, eq=False)
class Sensor:
    name: str
    code: str
    """In the scene id, after `AL`."""
    kind: str
    document: Document
    level: str
    other_levels: tuple[str, ...]
    """Real products that this document does not describe."""
    variants: Letters
    """The letter that follows `code`."""
    product_id: Mapping[str, Letters]
    """Its parts, in order."""
    bands: Mapping[str, str]
    """From the label in a file's name to the asset's key."""
    bits: int
    spacing: float
    """The usual one, in metres."""

    @property
    def data_type(self) -> str:
        return f"uint{self.bits}"

    def label(self, band: str) -> str:
        return next(label for label, key in self.bands.items() if key == band)


_VIEWS = {"N": "nadir", "F": "forward", "B": "backward", "W": "nadir-wide"}
_OPTICAL_LEVELS = ("1A_", "1B1", "ORI")
_OPTICAL = {
    "level": {"1B2": "1B2"},
    "option": {
        "G_": "geo-coded",
        "R_": "geo-referenced",
        "GD": "geo-coded dem-corrected",
        "RD": "geo-referenced dem-corrected",
        "__": "",
    },
    "projection": {"U": "UTM", "P": "PS"},
}

PRISM = Sensor(
    name="PRISM",
    code="PSM",
    kind="alos-prism-l1b2",
    document=PRISM_PART,
    level="1B2",
    other_levels=_OPTICAL_LEVELS,
    variants=_VIEWS,
    product_id={
        "mode": {"O": "observation", "D": "dark-calibration", "E": "electrical-calibration"},
        **_OPTICAL,
        "view": _VIEWS,
    },
    bands={"": "pan"},
    bits=8,
    spacing=2.5,
)
AVNIR2 = Sensor(
    name="AVNIR-2",
    code="AV2",
    kind="alos-avnir2-l1b2",
    document=AVNIR2_PART,
    level="1B2",
    other_levels=_OPTICAL_LEVELS,
    variants={"A": ""},
    product_id={"mode": {"O": "observation", "C": "lamp-calibration"}, **_OPTICAL},
    bands={"01": "blue", "02": "green", "03": "red", "04": "nir"},
    bits=8,
    spacing=10.0,
)
PALSAR = Sensor(
    name="PALSAR",
    code="PSR",
    kind="alos-palsar-l15",
    document=PALSAR_PART,
    level="1.5",
    other_levels=("1.0", "1.1", "2.1", "2.2", "4.1", "4.2"),
    variants={"S": "scansar", "P": "any other mode"},
    product_id={
        "mode": {"H": "fine", "W": "scansar", "D": "direct-downlink", "P": "polarimetry", "C": "calibration"},
        "level": {"1.5": "1.5"},
        "option": {"G": "geo-coded", "_": ""},
        "projection": {"U": "UTM", "P": "PS", "M": "MER", "L": "LCC"},
        "node": {"A": "ascending", "D": "descending"},
    },
    bands={"HH": "hh", "HV": "hv", "VH": "vh", "VV": "vv"},
    bits=16,
    spacing=12.5,
)
SENSORS = (PRISM, AVNIR2, PALSAR)
BANDS = tuple(band for sensor in SENSORS for band in sensor.bands.values())

_SINGLE, _DUAL, _QUAD = (("hh",), ("vv",)), (("hh", "hv"), ("vh", "vv")), (("hh", "hv", "vh", "vv"),)
POLARISATIONS: Mapping[str, tuple[tuple[str, ...], ...]] = {
    "fine": _SINGLE + _DUAL,
    "scansar": _SINGLE,
    "direct-downlink": _SINGLE,
    "polarimetry": _QUAD,
    "calibration": _SINGLE + _DUAL + _QUAD,
}
"""The sets that PALSAR records in each mode, the smallest first."""

WAVELENGTHS = {
    "pan": (0.52, 0.77),
    "blue": (0.42, 0.50),
    "green": (0.52, 0.60),
    "red": (0.61, 0.69),
    "nir": (0.76, 0.89),
}
"""In micrometres."""
FILL = 0
"""The value of the pixels around the swath."""
REACH = 1500
"""Kilometres from the point under the satellite within which every scene lies. PALSAR's steepest look reaches 950."""
