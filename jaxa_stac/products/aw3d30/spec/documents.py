"""The two documents, and the product versions that they describe."""

import re
from dataclasses import dataclass
from datetime import date

from jaxa_stac.conformance.documents import Document

_GRADES = "Accuracy and reliability: the document does not say which statistic it grades."
V41 = Document(
    "AW3D30 Product Description 4.1",
    "JAXA EORC, April 2024",
    contents={
        "section 1.1": "Revision history",
        "section 2.1": "Tile ids",
        "section 2.2": "File names",
        "table 1": "Files, heights and mask codes",
        "table 2": "Pixel spacing by latitude zone",
        "table 3": "HDR fields",
        "table 4": "QAI keys",
        "table 5": "QAI grades",
        "table 6": "DSM tags",
        "table 7": "MSK tags",
        "table 8": "STK tags",
        "table 9": "DSM GeoKeys",
        "table 10": "MSK GeoKeys",
        "table 11": "STK GeoKeys",
    },
    unchecked={
        "section 1.1": "Which tiles each release changed: the largest lists are not printed.",
        "table 1": "Resampling and the geoid conversion: they need the 5 m source.",
        "table 4": "The statistics of the 5 m source: only their types and ranges can be checked.",
        "table 5": _GRADES,
    },
)
V21 = Document(
    "AW3D30 Product Description 2.1",
    "JAXA EORC, April 2018",
    contents={
        "section 2.1": "Tile ids",
        "table 1": "Files, heights and mask codes",
        "table 2": "HDR fields",
        "table 3": "QAI keys",
        "table 4": "QAI grades",
        "table 5": "DSM tags",
        "table 6": "MSK and STK tags",
        "table 7": "GeoKeys",
    },
    unchecked={"table 1": V41.unchecked["table 1"], "table 3": V41.unchecked["table 4"], "table 4": _GRADES},
)

RELEASES = ("1.0", "1.1", "2.1", "2.2", "3.1", "3.2", "4.0", "4.1")
VERSION_TAG_PREFIX = "Product Version "
MISSION = (date(2006, 1, 24), date(2011, 5, 12))

Number = tuple[int, int]


@dataclass(frozen=True)
class Version:
    label: str
    """`4.1`; or `1.x` or `2.x` where the files do not say more."""
    number: Number
    """For `1.x` and `2.x`, the latest release that it could be."""
    inferred: bool = False

    @classmethod
    def parse(cls, text: str) -> "Version | None":
        if not (match := re.fullmatch(r"([0-9]{1,2})(?:\.([0-9]{1,2}))?", text)):
            return None
        major, minor = int(match[1]), int(match[2] or 0)
        return cls(f"{major}.{minor}", (major, minor))

    @property
    def is_legacy(self) -> bool:
        """Version 3 brought the `ALPSMLC30_` names and the latitude zones."""
        return self.number < (3, 0)

    @property
    def document(self) -> Document:
        return V21 if self.is_legacy else V41

    @property
    def has_lst(self) -> bool:
        return self.number >= (2, 0)

    @property
    def has_version_tag(self) -> bool:
        return self.number >= (3, 2)


UNTAGGED = Version("3.1", (3, 1), inferred=True)
SOME_V2 = Version("2.x", (2, 2), inferred=True)
SOME_V1 = Version("1.x", (1, 1), inferred=True)
