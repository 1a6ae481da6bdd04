"""House policy, apart from conformance: which findings a team has chosen to live with, or to weigh otherwise."""

import posixpath
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from typing import TypeVar

from jaxa_stac.conformance.delivery_rules import WAIVER_EXPIRED, WAIVER_UNUSED
from jaxa_stac.conformance.engine import finding
from jaxa_stac.conformance.globs import any_matches
from jaxa_stac.conformance.report import Finding, ProductReport, Report, Waiver, file_path
from jaxa_stac.conformance.rules import Mismatch, Rule, Severity

Subject = TypeVar("Subject", ProductReport, Report)


@dataclass(frozen=True)
class Policy:
    waivers: tuple[Waiver, ...] = ()
    """Those in force."""
    expired: tuple[Waiver, ...] = ()
    severities: Mapping[str, Severity] = field(default_factory=dict)
    """By rule id."""
    split_from: Mapping[str, str] = field(default_factory=dict)
    """By rule id, that of the rule which it was split from."""

    def apply(self, subject: Subject, fail_on: Severity) -> Subject:
        """To a product's own results, or the delivery's. Applying it twice changes nothing."""
        if not self.waivers and not self.severities:
            return subject
        product = subject if isinstance(subject, ProductReport) else None
        findings = tuple(self._weigh(product, each) for each in subject.findings)
        not_checked = subject.not_checked
        would_fail = any((each.default_severity or each.severity).reaches(fail_on) for each in findings)
        if product and would_fail and not any(each.gates(fail_on) for each in findings):
            # The finding that accounted for these no longer fails the product, and they have still not run.
            not_checked = tuple(each if each.excused else replace(each, incomplete=True) for each in not_checked)
        return replace(subject, findings=findings, not_checked=not_checked)

    def review(self, report: Report, config: str) -> list[Finding]:
        """Findings about the waivers themselves."""
        notes = [_note(WAIVER_EXPIRED, waiver, f"expired on {waiver.expires}", config) for waiver in self.expired]
        located = [*report.located_findings(), *((None, each) for each in notes)]
        unused = [waiver for waiver in self.waivers if not any(self._covers(waiver, *each) for each in located)]
        return notes + [_note(WAIVER_UNUSED, waiver, "matches no finding", config) for waiver in unused]

    def _weigh(self, product: ProductReport | None, found: Finding) -> Finding:
        default = found.default_severity or found.severity
        severity = self.severities.get(found.rule, default)
        return replace(
            found,
            severity=severity,
            default_severity=None if severity is default else default,
            waiver=next((waiver for waiver in self.waivers if self._covers(waiver, product, found)), None),
        )

    def _covers(self, waiver: Waiver, product: ProductReport | None, found: Finding) -> bool:
        if not any(fnmatchcase(each, waiver.rule) for each in (found.rule, self.split_from.get(found.rule)) if each):
            return False
        if waiver.path is None:
            return True
        path = file_path(product, found)
        folders = [path[:end] for end, character in enumerate(path) if character == "/"]
        if waiver.path.endswith("*"):
            # A bundle is named after its corner tile, and a waiver for that tile must not cover all the others.
            folders = [each for each in folders if product and product.id in posixpath.basename(each)]
        return any_matches(waiver.path, [path, *folders, *([f"{product.path}/{product.id}"] if product else [])])


def _note(rule: Rule, waiver: Waiver, fault: str, config: str) -> Finding:
    scope = f"{waiver.rule} for {waiver.path}" if waiver.path else waiver.rule
    return finding(rule, Mismatch(config, message=f"The waiver of {scope} {fault}. Its reason: {waiver.reason}"))
