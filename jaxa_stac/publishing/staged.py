"""The products that a build decides about: those that it has staged, and those that the catalog has."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from jaxa_stac.catalog.layout import Address
from jaxa_stac.conformance.report import ProductReport, Status
from jaxa_stac.language.phrases import phrase

DRAFT = ".item.json"
"""In a draft's folder: the Item as if this were its only product."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Staged:
    report: ProductReport
    """The verdict on it alone."""
    reason: str = ""
    """Why it can have no Item, whatever the other products are like."""
    address: Address = ()
    checksums: Mapping[str, str] = field(default_factory=dict)
    origins: Mapping[str, str] = field(default_factory=dict)
    """By asset key, the checksum of each delivered file and the href that it was read from."""
    names: Mapping[str, str] = field(default_factory=dict)
    """Its files' names by their paths, which the catalog must not hold."""
    mode: str = ""
    """How its files are published."""
    misplacement: str = ""
    """Why GDAL cannot place those files."""
    draft: Path | None = None
    """The folder with its Item and the files that will lie beside that. None if the catalog has them already."""
    reading: str = ""
    """The same for as long as its task's files, the rules and the options are."""

    @classmethod
    def unreadable(cls, report: ProductReport) -> "Staged":
        return cls(report=report, reason=phrase("it could not be read"))

    def files(self) -> set[tuple[Address, str, str]]:
        return {(self.address, *each) for each in self.checksums.items()}


@dataclass(frozen=True, slots=True, kw_only=True)
class Published:
    """One of the products that an Item in the catalog was made of."""

    checksums: Mapping[str, str]
    status: Status
    origins: Mapping[str, Collection[str]] = field(default_factory=dict)
    """By asset key, the hrefs of this run's files that it is known to have been read from."""
    report: ProductReport | None = None
    """With its fingerprint, if it is to be compared."""
    trouble: str = ""
    """Why a newcomer to its Item cannot be compared with it."""
