"""The flat binary form: sections 3, 4, 6, 7, 9 and 10 of the description of version 8."""

import math
from dataclasses import replace

from jaxa_stac.conformance.documents import Clause
from jaxa_stac.products.gsmap.spec.documents import EORC, Version
from jaxa_stac.products.gsmap.spec.periods import Kind
from jaxa_stac.products.gsmap.spec.variables import (
    MEAN_FILL,
    RATES,
    RELIABILITY_FLAG,
    SAMPLE_COUNT,
    SATELLITE_FLAG,
    TIME_FLAG,
    Variable,
)

RATE, GAUGE = RATE_ROLES = "rate", "rate_gauge"
SATELLITES, TIMES, RELIABILITY = "satellite_flag", "time_flag", "reliability_flag"
CONTENTS = {
    RATE: "rate",
    GAUGE: "gauge-calibrated rate",
    SATELLITES: "satellite flags",
    TIMES: "observation time flags",
    RELIABILITY: "reliability flags",
}
"""A file holds one of these. The keys are roles and asset keys."""
FLAGS = {"sateinfo": SATELLITES, "timeinfo": TIMES, "reliability": RELIABILITY}
"""By the last part of a file's name."""
_HOURLY_FILL, _FLAG_FILL = -99, -999
LONGEST_WAIT = 100_000
"""In hours, which is over ten years. The description sets no limit."""
_SECTIONS = {
    Kind.HOURLY: {RATE: "3.5", GAUGE: "4", SATELLITES: "3.6", TIMES: "3.7", RELIABILITY: "3.8"},
    Kind.DAILY: {RATE: "6", GAUGE: "7"},
    Kind.MONTHLY: {RATE: "9", GAUGE: "10"},
}
CLAUSES = tuple(EORC.section(number) for sections in _SECTIONS.values() for number in sections.values())
NAMES, GRID = EORC.section("3.3"), EORC.section("3.4")


def clause(kind: Kind, role: str) -> Clause:
    return EORC.section(_SECTIONS[kind][role])


def grids(kind: Kind, role: str, mode: str | None, version: Version | None) -> list[Variable]:
    """Those of a file, in their order. They go by the names of the HDF5 form."""
    if role in RATE_ROLES:
        rate = RATES[kind][RATE_ROLES.index(role)]
        rate = (
            replace(rate, fill=_HOURLY_FILL) if kind is Kind.HOURLY else replace(rate, fill=MEAN_FILL, missing_codes={})
        )
        found = [rate if mode == "STD" else rate.undocumented(), *([SAMPLE_COUNT] if kind is Kind.MONTHLY else [])]
    elif role == SATELLITES:
        # Negative flags once meant infrared alone, and the streams without a version may be that old.
        is_old = version is None or version.number <= 3
        found = [replace(SATELLITE_FLAG, data_type="int32", fill=_FLAG_FILL, minimum=-math.inf if is_old else 0)]
    elif role == TIMES:
        found = [replace(TIME_FLAG, fill=_FLAG_FILL, minimum=-LONGEST_WAIT, maximum=LONGEST_WAIT)]
    else:
        found = [replace(RELIABILITY_FLAG, fill=-1)]
    return [replace(each, stored_at=f"grid {number}") for number, each in enumerate(found, 1)]
