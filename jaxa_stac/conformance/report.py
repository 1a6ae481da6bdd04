"""The result of a run. Every output format is made from this."""

import posixpath
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from enum import StrEnum
from typing import Any

from jaxa_stac.conformance.rules import Excerpt, Severity
from jaxa_stac.language.phrases import phrase

REPORT_VERSION = 1


class Status(StrEnum):
    """The verdict on a product or a delivery."""

    PASSED = "passed"
    FAILED = "failed"
    INCOMPLETE = "incomplete"


@dataclass(frozen=True, kw_only=True)
class Waiver:
    """Leave, from the config, for some findings not to gate."""

    rule: str
    """An id or a glob."""
    reason: str
    path: str | None = None
    expires: date | None = None
    """The last day, in UTC, on which it holds."""

    def to_dict(self) -> dict[str, Any]:
        expires = self.expires and self.expires.isoformat()
        return {"rule": self.rule, "path": self.path, "reason": self.reason, "expires": expires}


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One way in which a file differs from its document."""

    rule: str
    severity: Severity
    file: str
    location: str | None = None
    expected: str | None = None
    found: str | None = None
    message: str
    clause: str | None = None
    count: int = 1
    """How many places differ. `location` names the first few."""
    excerpt: Excerpt | None = field(default=None, repr=False)
    path: str | None = None
    """Of `file`, where that cannot be told from its product's path."""
    waiver: Waiver | None = None
    default_severity: Severity | None = None
    """The rule's own severity, where the config overrides it."""

    @property
    def waived(self) -> bool:
        return self.waiver is not None

    def gates(self, fail_on: Severity) -> bool:
        return not self.waived and self.severity.reaches(fail_on)

    def to_dict(self, product: "ProductReport | None" = None) -> dict[str, Any]:
        return {
            "rule": self.rule,
            "severity": self.severity.value,
            "file": self.file,
            "path": file_path(product, self),
            "location": _plain(self.location),
            "expected": _plain(self.expected),
            "found": _plain(self.found),
            "message": _plain(self.message),
            "clause": self.clause,
            "count": self.count,
            "waived": self.waived,
            "waiver": self.waiver and self.waiver.to_dict(),
            "default_severity": (self.default_severity or self.severity).value,
        }


@dataclass(frozen=True)
class NotChecked:
    """A rule that did not run, or `*` for all of them."""

    rule: str
    reason: str
    incomplete: bool = False
    """Something went wrong, and neither the user's flags nor a finding accounts for it."""
    excused: bool = field(default=False, compare=False)
    """The rule would not have run on a sound product either, given the user's flags and config."""

    def to_dict(self) -> dict[str, Any]:
        return {"rule": self.rule, "reason": _plain(self.reason), "incomplete": self.incomplete}


@dataclass(frozen=True)
class Unrecognised:
    """A file that is no product of ours. It does not gate."""

    path: str
    reason: str

    def to_dict(self) -> dict[str, Any]:
        return {"path": self.path, "reason": _plain(self.reason)}


def _plain(text: str | None) -> str | None:
    """Some serialisers, such as PyYAML's, refuse a subclass of str, which a phrase is."""
    return None if text is None else str(text)


def file_path(product: "ProductReport | None", finding: Finding) -> str:
    """Where a finding's file is. A product's path is its folder or one of its files."""
    if finding.path or product is None or product.path == ".":
        return finding.path or finding.file
    if finding.file.startswith(f"{product.path}/") or f"{product.path}/".startswith(f"{finding.file}/"):
        return finding.file
    if posixpath.basename(product.path) == finding.file:
        return product.path
    return posixpath.join(product.path, finding.file)


def has_errors(product: "ProductReport") -> bool:
    """Whether it has one that is not waived. In a comparison, such a product casts no doubt on another."""
    return any(finding.gates(Severity.ERROR) for finding in product.findings)


def verdict(findings: Iterable[Finding], not_checked: Iterable[NotChecked], fail_on: Severity) -> Status:
    if any(finding.gates(fail_on) for finding in findings):
        return Status.FAILED
    return Status.INCOMPLETE if any(each.incomplete for each in not_checked) else Status.PASSED


@dataclass(frozen=True, slots=True)
class Fingerprint:
    """The little that a reading leaves, by which a product is compared with others."""

    parts: Mapping[str, bytes]
    """Whatever its family chose, such as a hash of the pixels or samples of the edges."""
    hrefs: Mapping[str, str]
    """Of its files, by role."""
    item_id: str
    published: Mapping[str, str] = field(default_factory=dict)
    """For a product that is in the catalog and not in the run: by role, the checksums that its files had."""


@dataclass(frozen=True, kw_only=True)
class ProductReport:
    """The verdict on one product."""

    kind: str
    id: str
    path: str
    status: Status
    version: str | None = None
    """The version of the data, where its family can tell."""
    findings: tuple[Finding, ...] = ()
    not_checked: tuple[NotChecked, ...] = ()
    bbox: tuple[float, float, float, float] | None = None
    """West, south, east, north in degrees. West is greater than east across 180°."""
    geometry: dict[str, Any] | None = field(default=None, repr=False, hash=False)
    """The footprint as a GeoJSON Polygon or MultiPolygon, where it is not simply `bbox`."""
    start: datetime | None = None
    end: datetime | None = None
    listed: tuple[str, ...] = field(default=(), repr=False)
    """The entries of the checksum list that its files and their archives answer for."""
    preview: bytes | None = field(default=None, repr=False, compare=False)
    """A small WebP picture, made only for the HTML report."""
    fingerprint: Fingerprint | None = field(default=None, repr=False, compare=False)
    """For use during a run. What it holds is not stable."""

    def to_dict(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "id": self.id,
            "version": self.version,
            "path": self.path,
            "status": self.status.value,
            "findings": [finding.to_dict(self) for finding in self.findings],
            "not_checked": [each.to_dict() for each in self.not_checked],
        }


ProductKey = tuple[str, str, str, tuple[str, ...]]


def key_of(product: ProductReport) -> ProductKey:
    """What tells the products of a run apart, and orders them. Findings do not change it."""
    hrefs = product.fingerprint.hrefs.values() if product.fingerprint else ()
    return product.path, product.kind, product.id, tuple(hrefs)


def is_published(product: ProductReport) -> bool:
    """Whether it is a neighbour from the catalog, and not a product of the run."""
    return bool(product.fingerprint and product.fingerprint.published)


def label(product: ProductReport) -> str:
    """How a message about another product names this one."""
    return phrase("the published {path}", path=product.path) if is_published(product) else product.path


@dataclass(frozen=True, kw_only=True)
class Report:
    """The verdict on a delivery."""

    products: tuple[ProductReport, ...] = ()
    unrecognised: tuple[Unrecognised, ...] = ()
    findings: tuple[Finding, ...] = ()
    """About the delivery as a whole. Each product has its own."""
    not_checked: tuple[NotChecked, ...] = ()
    fail_on: Severity = Severity.ERROR
    partial: bool = False
    quick: bool = False
    config: str | None = None
    """The config file that was used."""

    @property
    def status(self) -> Status:
        statuses = {verdict(self.findings, self.not_checked, self.fail_on)}
        statuses.update(product.status for product in self.products)
        if Status.FAILED in statuses:
            return Status.FAILED
        return Status.INCOMPLETE if Status.INCOMPLETE in statuses or not self.products else Status.PASSED

    @property
    def exit_code(self) -> int:
        return {Status.PASSED: 0, Status.FAILED: 1, Status.INCOMPLETE: 3}[self.status]

    def located_findings(self) -> Iterator[tuple[ProductReport | None, Finding]]:
        """As `all_findings`, each with its product if it has one."""
        yield from ((product, each) for product in self.products for each in product.findings)
        yield from ((None, each) for each in self.findings)

    def all_findings(self) -> Iterator[Finding]:
        """Those of every product, then those about the delivery."""
        return (finding for _, finding in self.located_findings())

    def to_dict(self) -> dict[str, Any]:
        """The JSON report."""
        return {
            "report_version": REPORT_VERSION,
            "status": self.status.value,
            "fail_on": self.fail_on.value,
            "partial": self.partial,
            "quick": self.quick,
            "config": self.config,
            "products": [product.to_dict() for product in self.products],
            "unrecognised": [each.to_dict() for each in self.unrecognised],
            "findings": [finding.to_dict() for finding in self.findings],
            "not_checked": [each.to_dict() for each in self.not_checked],
        }
