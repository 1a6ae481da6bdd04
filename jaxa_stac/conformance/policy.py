"""House policy, apart from conformance: which findings a team has chosen to live with, or to weigh otherwise."""

import posixpath
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase

from jaxa_stac.conformance.engine import finding
from jaxa_stac.conformance.globs import path_matches
from jaxa_stac.conformance.report import Finding, NotChecked, Report, Waiver
from jaxa_stac.conformance.rules import INFO, WARNING, Mismatch, Rule, Severity

EXPIRED = Rule(
    "policy.waiver-expired",
    WARNING,
    (),
    "No waiver is past its expiry date.",
    "An expired waiver is not applied, so its findings gate again.",
)
UNUSED = Rule(
    "policy.waiver-unused",
    INFO,
    (),
    "Every waiver matches a finding.",
    "One config may serve many deliveries, so this does not gate unless its severity is raised.",
)
RULES = (EXPIRED, UNUSED)


@dataclass(frozen=True)
class Policy:
    waivers: tuple[Waiver, ...] = ()
    """Those in force."""
    expired: tuple[Waiver, ...] = ()
    severities: Mapping[str, Severity] = field(default_factory=dict)
    """By rule id."""

    def apply(
        self, findings: Sequence[Finding], not_checked: Sequence[NotChecked], path: str, fail_on: Severity
    ) -> tuple[tuple[Finding, ...], tuple[NotChecked, ...]]:
        """To the results for the product at `path`. Applying it twice changes nothing."""
        weighed = tuple(self._weigh(each, path) for each in findings)
        would_fail = any((each.default_severity or each.severity).reaches(fail_on) for each in weighed)
        if would_fail and not any(each.gates(fail_on) for each in weighed):
            # The finding that accounted for these no longer fails the product, and they were still not run.
            not_checked = [each if each.excused else replace(each, incomplete=True) for each in not_checked]
        return weighed, tuple(not_checked)

    def review(self, report: Report, config: str) -> Iterator[Finding]:
        """Findings about the waivers themselves."""
        for waiver in self.expired:
            message = f"The waiver of {_scope(waiver)} expired on {waiver.expires}. Its reason: {waiver.reason}"
            yield finding(EXPIRED, Mismatch(config, message=message))
        for waiver in self.waivers:
            if not any(_covers(waiver, each, path) for path, each in _located(report)):
                message = f"The waiver of {_scope(waiver)} matches no finding. Its reason: {waiver.reason}"
                yield finding(UNUSED, Mismatch(config, message=message))

    def _weigh(self, found: Finding, path: str) -> Finding:
        if not self.waivers and not self.severities:
            return found
        default = found.default_severity or found.severity
        severity = self.severities.get(found.rule, default)
        return replace(
            found,
            severity=severity,
            default_severity=None if severity is default else default,
            waiver=next((waiver for waiver in self.waivers if _covers(waiver, found, path)), None),
        )


def _located(report: Report) -> Iterable[tuple[str, Finding]]:
    yield from ((product.path, each) for product in report.products for each in product.findings)
    yield from (("", each) for each in report.findings)


def _covers(waiver: Waiver, found: Finding, path: str) -> bool:
    if not fnmatchcase(found.rule, waiver.rule):
        return False
    return waiver.path is None or path_matches(waiver.path, file_path(found, path))


def file_path(found: Finding, product_path: str) -> str:
    """Where the finding's file is. A product's path is its folder, or one of its files."""
    if not product_path or found.file == product_path or found.file.startswith(f"{product_path}/"):
        return found.file
    if posixpath.basename(product_path) == found.file:
        return product_path
    return posixpath.join(product_path, found.file)


def _scope(waiver: Waiver) -> str:
    return f"{waiver.rule} for {waiver.path}" if waiver.path else waiver.rule
