"""The variables under /Grid: tables 4.1-1 and 4.2-1, with the codes of sections 1.2.2.1 and 3.2.2.1."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from jaxa_stac.conformance.documents import Clause
from jaxa_stac.products.gsmap.spec.documents import DOCUMENT, EORC
from jaxa_stac.products.gsmap.spec.periods import Kind

GROUP = "/Grid"
FLOAT_FILL, INTEGER_FILL = -9999.9, -9999
MEAN_FILL = -999.9
"""That of daily and monthly flat binary, and of area CSV."""
SEA_ICE, COLD = -4, -8
RATE_CODES = {SEA_ICE: "sea ice", COLD: "low temperature"}
ALL_CODES = (*RATE_CODES, -99, -999, MEAN_FILL, INTEGER_FILL, FLOAT_FILL)
"""The missing codes of every form."""
HEAVIEST_PLAUSIBLE = 1000
HEAVIEST_MEAN = {Kind.HOURLY: 5, Kind.DAILY: 1, Kind.MONTHLY: 1}
"""Over the globe, in mm/hr. It is really about 0.11, which as a total is 2.6 a day and 80 a month."""
MOST_OROGRAPHIC = 1024
UNIT_SPELLINGS = {"percent": "%"}
TABLES = {Kind.HOURLY: DOCUMENT.table("4.1-1"), Kind.DAILY: EORC.section("14"), Kind.MONTHLY: DOCUMENT.table("4.2-1")}


@dataclass(frozen=True)
class Variable:
    name: str
    description: str
    data_type: str
    fill: float | None
    units: str | None = None
    minimum: float = 0
    maximum: float = math.inf
    missing_codes: Mapping[int, str] = field(default_factory=dict)
    """Besides `fill`, each with its cause."""
    classes: Mapping[int, str] = field(default_factory=dict)
    """Legal values below `minimum` that are not missing."""
    bits: int | None = None
    """The only bits that may be set."""
    since: int = 3
    is_rate: bool = False
    heaviest: float = HEAVIEST_PLAUSIBLE
    """Of a rate: any more is worth a warning."""
    doubtful_codes: tuple[float, ...] = ()
    """Other forms' missing codes, where this form's own are not known for sure."""
    stored_at: str | None = None
    """Where it is, if not under /Grid."""

    def undocumented(self) -> "Variable":
        return replace(self, doubtful_codes=tuple(code for code in ALL_CODES if code not in self.missing))

    @property
    def path(self) -> str:
        return self.stored_at or f"{GROUP}/{self.name}"

    @property
    def missing(self) -> tuple[float, ...]:
        return (*self.missing_codes, *(() if self.fill is None else (self.fill,)))

    @property
    def legal(self) -> str:
        if self.bits is not None:
            values = "three counts, in bits 0-2, 4-6 and 8-10"
        elif self.maximum < math.inf:
            values = f"{self.minimum:g} to {self.maximum:g}"
        else:
            values = "a finite number" if self.minimum == -math.inf else f"{self.minimum:g} or more"
        codes = ", ".join(f"{code:g}" for code in (*self.classes, *self.missing))
        return f"{values}, or {codes}" if codes else values


def _rates(kind: Kind) -> tuple[Variable, Variable]:
    name, about = f"{kind.name.lower()}PrecipRate", f"Mean precipitation rate of the {kind.interval.lower()}"
    rate = Variable(name, about, "float32", FLOAT_FILL, "mm/hr", missing_codes=RATE_CODES, is_rate=True)
    return rate, replace(rate, name=f"{name}GC", description=f"{about}, corrected by rain gauges")


def _percentage(name: str, description: str, since: int) -> Variable:
    return Variable(name, description, "int16", INTEGER_FILL, "%", maximum=100, since=since)


LATITUDE = Variable("Latitude", "Latitude of the cell centre", "float32", FLOAT_FILL, "degrees", -90, 90, since=4)
LONGITUDE = Variable("Longitude", "Longitude of the cell centre", "float32", FLOAT_FILL, "degrees", -180, 180, since=4)
COORDINATES = (LATITUDE.name, LONGITUDE.name)
SATELLITE_FLAG = Variable("satelliteInfoFlag", "One bit for each sensor used", "int64", INTEGER_FILL)
GAUGES = Variable("gaugeQualityInfo", "Mean number of gauges a day", "int16", INTEGER_FILL, "counts/day")
OBSERVED_DAYS = Variable("observationNumber", "Days on which the cell was observed", "int32", INTEGER_FILL)
SAMPLE_COUNT = Variable("sampleCount", "Hours in which the cell was observed", "float32", MEAN_FILL, maximum=31 * 24)
"""The second grid of a month in flat binary."""
TIME_FLAG = Variable(
    "observationTimeFlag",
    "Hours from the granule's start to the last or next microwave observation",
    "float32",
    FLOAT_FILL,
    minimum=-math.inf,
)
RELIABILITY_FLAG = Variable("reliabilityFlag", "Reliability, from 1 (lowest) to 10", "int8", -99, None, 1, 10, since=5)
OROGRAPHIC_FLAG = Variable(
    "orographicRainFlag",
    "Counts of orographic rain in stable (bits 0-2), neutral (4-6) and unstable air (8-10)",
    "int32",
    None,
    bits=0x777,
    since=5,
)
RATES = {kind: _rates(kind) for kind in Kind}
"""The uncorrected rate, then the gauge-corrected one."""

VARIABLES = {
    Kind.HOURLY: (
        LATITUDE,
        LONGITUDE,
        RATES[Kind.HOURLY][0],
        SATELLITE_FLAG,
        TIME_FLAG,
        RATES[Kind.HOURLY][1],
        GAUGES,
        _percentage("snowProbability", "Probability that the precipitation is snow", since=4),
        RELIABILITY_FLAG,
        Variable(
            "surfaceType",
            "Surface: 0 sea, 1 coast, 2 land, -4 sea ice, -8 low temperature",
            "int16",
            None,
            maximum=2,
            classes=RATE_CODES,
            since=5,
        ),
        OROGRAPHIC_FLAG,
    ),
    Kind.DAILY: (LATITUDE, LONGITUDE, *RATES[Kind.DAILY]),
    Kind.MONTHLY: (
        LATITUDE,
        LONGITUDE,
        RATES[Kind.MONTHLY][0],
        OBSERVED_DAYS,
        Variable("standardDeviation", "Standard deviation of the month's rates", "float32", FLOAT_FILL, "mm/hr"),
        RATES[Kind.MONTHLY][1],
        GAUGES,
        _percentage("snowProbability", "Frequency of snow", since=4),
        _percentage("orographicRainRatio", "Share of the rain observations that were orographic", since=5),
    ),
}

SENSORS = (
    "NOAA/CPC Globally Merged IR",
    "TRMM/TMI",
    "GPM-Core/GMI",
    "Megha-Tropiques/MADRAS",
    "Megha-Tropiques/SAPHIR",
    "ADEOS-II/AMSR",
    "Aqua/AMSR-E",
    "GCOM-W1/AMSR2",
    "GCOM-W2/AMSR2",
    "GCOM-W3/AMSR2",
    *(f"DMSP-F{number}/SSM/I" for number in (11, *range(13, 21))),
    *(f"NOAA-{number}/AMSU-A/B" for number in range(15, 20)),
    "NPP/ATMS",
    "JPSS-1/ATMS",
    *(f"MetOp-{letter}/AMSU-A/MHS" for letter in "ABC"),
)
"""By bit of satelliteInfoFlag. The higher bits are spare."""


def variables_of(kind: Kind, version: int, mode: str | None) -> dict[str, Variable]:
    """Those of every version, as this version and processing mode define them."""
    variables = {each.name: each for each in VARIABLES[kind]}
    if kind is Kind.HOURLY and mode == "NRT":
        variables[GAUGES.name] = replace(GAUGES, description="1 where gauges corrected the rate, else 0", maximum=1)
    if kind is Kind.HOURLY and version == 3:
        # The revision history says that edition 1.0 gave negative flags a meaning.
        variables[SATELLITE_FLAG.name] = replace(SATELLITE_FLAG, minimum=-math.inf)
    return variables


def codes_clause(kind: Kind) -> Clause:
    return kind.clause("section {}.2.2.1")
