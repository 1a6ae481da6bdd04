"""The documents, and the versions and streams that they describe."""

import re
from dataclasses import dataclass

from jaxa_stac.conformance.documents import Document

_COUNTS = "Whether the numbers of input files are true: that needs the inputs."
DOCUMENT = Document(
    "GSMaP Product Format Description 3.0",
    "JAXA, December 2021",
    contents={
        "revision history": "What each edition added",
        "section 1.1.1": "Hourly: dimensions",
        "section 1.1.2": "Hourly: structure",
        "table 1.2-1": "Hourly: FileHeader",
        "table 1.2-2": "Hourly: FileInfo",
        "table 1.2-3": "Hourly: JAXAInfo",
        "table 1.2-4": "Hourly: GSMaPInfo",
        "table 1.2-5": "Hourly: GridHeader",
        "section 1.2.2.1": "Hourly: the variables and their codes",
        "section 2.1.1": "Text: structure",
        "table 2.2-1": "Text: the header",
        "table 2.2-2": "Text: the rows",
        "section 3.1.1": "Monthly: dimensions",
        "section 3.1.2": "Monthly: structure",
        "table 3.2-1": "Monthly: FileHeader",
        "table 3.2-2": "Monthly: FileInfo",
        "table 3.2-3": "Monthly: JAXAInfo",
        "table 3.2-4": "Monthly: GSMaPInfo",
        "table 3.2-5": "Monthly: GridHeader",
        "section 3.2.2.1": "Monthly: the variables and their codes",
        "table 4.1-1": "Hourly: types, fill values, ranges and units",
        "table 4.2-1": "Monthly: types, fill values, ranges and units",
    },
    unchecked={
        "table 1.2-4": _COUNTS,
        "table 3.2-3": "Whether 70% of the month's hours were good: that needs the hourly granules.",
        "table 3.2-4": _COUNTS,
        "section 3.2.2.1": "Whether the means are those of the month's hourly granules.",
    },
)
HISTORY = DOCUMENT.clause("revision history")
EORC = Document(
    "Data Format Description for GSMaP_MVK and GSMaP_Gauge, version 8",
    "JAXA EORC, October 2024",
    contents={
        "section 2.1": "Versions",
        "section 3.3": "Flat binary: names",
        "section 3.4": "Flat binary: the grid",
        "section 3.5": "Hourly flat binary: the rate",
        "section 3.6": "Hourly flat binary: satellite flags",
        "section 3.7": "Hourly flat binary: observation time flags",
        "section 3.8": "Hourly flat binary: reliability flags",
        "section 4": "Hourly flat binary: the gauge-calibrated rate",
        "section 5": "Hourly area CSV, and the areas",
        "section 6": "Daily flat binary",
        "section 7": "Daily flat binary, gauge-calibrated",
        "section 8": "Daily area CSV",
        "section 9": "Monthly flat binary",
        "section 10": "Monthly flat binary, gauge-calibrated",
        "section 11": "Monthly area CSV",
        "section 12": "NetCDF",
        "section 14": "Daily HDF5",
    },
    unchecked={
        "section 9": "Whether the means are those of the month's hours.",
        "section 12": "The values of the flags, whose missing codes are not given.",
        "section 14": "Any variable but the rates and the coordinates, since none is named.",
    },
)

VERSIONS = (3, 4, 5)
"""The product versions of editions 1.0, 2.0 and 3.0."""
POLE_TO_POLE = 5
"""The first version with rates beyond 60°."""
MODES = {"S": "STD", "R": "NRT"}
"""By the last letter of a name's `L3S` or `L3R`."""
STREAMS = {"STD": "standard", "NRT": "near-real-time", "RNL": "reanalysis", "NOW": "NOW"}
"""Every processing mode. The last two come only under names that begin with `gsmap_`."""


@dataclass(frozen=True)
class Version:
    number: int
    """That of the product version. Algorithms 6, 7 and 8 are product versions 03, 04 and 05."""
    revision: str = ""
    algorithm: str = ""
    """Such as `8.0000.0`, where a name gives that in place of a product version."""

    @classmethod
    def of_algorithm(cls, text: str | None) -> "Version | None":
        return cls(int(text.partition(".")[0]) - 3, algorithm=text) if text else None

    @classmethod
    def parse(cls, text: str) -> "Version | None":
        match = re.fullmatch(r"V?([0-9]{2})([A-Z]?)", text)
        return cls(int(match[1]), match[2]) if match else None

    def __str__(self) -> str:
        return self.algorithm or f"{self.number:02}{self.revision}"

    @property
    def major(self) -> str:
        """Without the parts that change within one series."""
        return self.algorithm.partition(".")[0] or f"{self.number:02}"


ISRO_VARIANT = Version(3, "F")
"""JAXA has a version of this name too. ISRO's files have coordinates, which JAXA's of version 03 lack."""
