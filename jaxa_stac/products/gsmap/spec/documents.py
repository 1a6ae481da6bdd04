"""The document, and the product versions that it describes."""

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

VERSIONS = (3, 4, 5)
"""The product versions of editions 1.0, 2.0 and 3.0."""
POLE_TO_POLE = 5
"""The first version with rates beyond 60°."""
MODES = {"S": "STD", "R": "NRT"}
"""By the last letter of a name's `L3S` or `L3R`."""


@dataclass(frozen=True)
class Version:
    number: int
    revision: str = ""

    @classmethod
    def parse(cls, text: str) -> "Version | None":
        match = re.fullmatch(r"V?([0-9]{2})([A-Z]?)", text)
        return cls(int(match[1]), match[2]) if match else None

    def __str__(self) -> str:
        return f"{self.number:02}{self.revision}"


ISRO_VARIANT = Version(3, "F")
