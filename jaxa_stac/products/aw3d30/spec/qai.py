"""The QAI's keys: table 4 of the 4.1 document, table 3 of the 2.1 document."""

import math
from dataclasses import dataclass
from typing import Literal

from jaxa_stac.products.aw3d30.spec.documents import Number
from jaxa_stac.products.aw3d30.spec.mask import SOURCES

PRODUCT_VERSION, SOURCE_VERSION = "VERSION_GapFill_PRODUCT", "VERSION_AW3D_PRODUCT"
NO_SOURCE = "-"
GRADES = ("G", "F", "P")
REFERENCES = ("SRTM", "ASTER", "ICESAT")
CLASSES = ("VALID", "CLOUDSNOW", "INLANDWATER", "SEA")
"""In the order of the mask's status codes."""

# A block is the four classes' counts and rates at one stage of processing.
SOURCE_BLOCK, RESAMPLED_BLOCK, FILLED_BLOCK = "MASK_", "DegradeAVE_MASK_", "GapFillAVE_MASK_"
JAPAN_BLOCKS = ("AW3Dv3.1_MASK_", "InsPSM10M_MASK_")


@dataclass(frozen=True)
class Key:
    name: str
    type: Literal["grade", "number", "count", "version"]
    since: Number | None = (1, 0)
    """The version from which it is required. None for a key that never is."""
    low: float = -math.inf
    high: float = math.inf
    of_source: bool = True
    """It describes the 5 m source."""


def _pair(block: str, name: str, since: Number | None) -> tuple[Key, Key]:
    of_source = block not in (RESAMPLED_BLOCK, FILLED_BLOCK)
    return (
        Key(f"{block}NUM_{name}", "count", since, 0, of_source=of_source),
        Key(f"{block}RATE_{name}", "number", since, 0, 100, of_source),
    )


def _block(block: str, since: Number | None) -> list[Key]:
    return [key for name in CLASSES for key in _pair(block, name, since)]


def _fill_keys() -> list[Key]:
    # Version 1.1 added keys, but neither document says which. VPD and REMA belong to single releases.
    keys = list(_pair(FILLED_BLOCK, "CLOUDSNOW", (2, 1)))
    for source in SOURCES:
        if source.qai_name:
            since = {(1, 1): (2, 1), (2, 2): (3, 1)}.get(source.since, source.since)
            optional = source.qai_name in ("VPD", "REMA_v1.1")
            count, rate = _pair(FILLED_BLOCK, f"FILLED_{source.qai_name}", None if optional else since)
            # The table has a count for ArcticDEM v4 but no rate. Real files have both.
            keys += [count, Key(rate.name, "number", None, 0, 100, False) if since == (4, 1) else rate]
    return keys


KEYS = (
    *(Key(f"TOTAL_{aspect}", "grade") for aspect in ("ACCURACY", "INTEGRITY", "RELIABILITY")),
    Key("ICESAT_NUM", "count", low=0),
    *(
        Key(f"{reference}_{statistic}", "number", low=0 if statistic in ("STDEV", "RMS") else -math.inf)
        for reference in REFERENCES
        for statistic in ("AVERAGE", "STDEV", "RMS", "MAX", "MODE")
    ),
    Key("REL_STACK_AVERAGE", "number"),
    Key("REL_STACK_STDEV", "number", low=0),
    *_block(SOURCE_BLOCK, (1, 0)),
    *(Key(f"CORREL_{statistic}", "number", low=-1, high=1) for statistic in ("AVERAGE", "MAX", "MIN")),
    Key("CORREL_STDEV", "number", low=0),
    *(Key(f"CORREL_HIST_{step / 10:.1f}to{(step + 1) / 10:.1f}", "count", low=0) for step in range(-10, 10)),
    *(Key(f"STACK_{statistic}", "number", low=0) for statistic in ("AVERAGE", "STDEV")),
    *(Key(f"STACK_{statistic}", "count", low=0) for statistic in ("MIN", "MAX")),
    *(key for block in JAPAN_BLOCKS for key in _block(block, None)),
    *_block(RESAMPLED_BLOCK, (2, 1)),
    *_fill_keys(),
    Key(PRODUCT_VERSION, "version", (2, 1), of_source=False),
    Key(SOURCE_VERSION, "version", (2, 1)),
)


def canonical(key: str) -> str:
    """Real files write one `TO` in upper case, and a median tile has `MED` for `AVE`."""
    return key.replace("TO-", "to-").replace("MED_MASK_", "AVE_MASK_").replace("COP- DEM", "COP-DEM")


def integrity_grade(percent: float) -> str:
    return "G" if percent >= 90 else "F" if percent >= 70 else "P"
