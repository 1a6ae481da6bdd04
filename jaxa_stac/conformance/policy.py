"""House policy, apart from conformance: which findings a team has chosen to live with, or to weigh otherwise."""

import posixpath
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from functools import cached_property
from typing import TypeVar

from jaxa_stac.conformance.delivery_rules import WAIVER_EXPIRED, WAIVER_UNUSED
from jaxa_stac.conformance.engine import finding
from jaxa_stac.conformance.globs import GlobIndex, any_matches
from jaxa_stac.conformance.report import Finding, ProductReport, Report, Waiver, file_path
from jaxa_stac.conformance.rules import Mismatch, Severity
from jaxa_stac.language.phrases import phrase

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
        notes = [finding(WAIVER_EXPIRED, Mismatch(config, message=_expired(waiver))) for waiver in self.expired]
        located = [*report.located_findings(), *((None, each) for each in notes)] if self.waivers else []
        used = {waiver for each in located for waiver in self._covering(*each)}
        unused = [waiver for waiver in self.waivers if waiver not in used]
        return notes + [finding(WAIVER_UNUSED, Mismatch(config, message=_unused(waiver))) for waiver in unused]

    @cached_property
    def _index(self) -> GlobIndex:
        return GlobIndex([waiver.path or "" for waiver in self.waivers])

    def _weigh(self, product: ProductReport | None, found: Finding) -> Finding:
        default = found.default_severity or found.severity
        severity = self.severities.get(found.rule, default)
        return replace(
            found,
            severity=severity,
            default_severity=None if severity is default else default,
            waiver=next(self._covering(product, found), None),
        )

    def _covering(self, product: ProductReport | None, found: Finding) -> Iterator[Waiver]:
        """In the config's order."""
        rules = found.rule, self.split_from.get(found.rule, found.rule)
        paths = [file_path(product, found), *([f"{product.path}/{product.id}"] if product else [])]
        for number in self._index.candidates("/".join(paths)):
            waiver = self.waivers[number]
            if any(fnmatchcase(rule, waiver.rule) for rule in rules) and _is_within(waiver.path, paths, product):
                yield waiver


def _is_within(glob: str | None, paths: list[str], product: ProductReport | None) -> bool:
    """The first path is the file's."""
    if glob is None:
        return True
    folders = [paths[0][:end] for end, character in enumerate(paths[0]) if character == "/"]
    if glob.endswith("*"):
        # A bundle is named after its corner tile, and a waiver for that tile must not cover all the others.
        folders = [each for each in folders if product and product.id in posixpath.basename(each)]
    return any_matches(glob, [*paths, *folders])


def _expired(waiver: Waiver) -> str:
    if waiver.path:
        return phrase(
            "The waiver of {rule} for {path} expired on {expires}. Its reason: {reason}",
            rule=waiver.rule,
            path=waiver.path,
            expires=waiver.expires,
            reason=waiver.reason,
        )
    return phrase(
        "The waiver of {rule} expired on {expires}. Its reason: {reason}",
        rule=waiver.rule,
        expires=waiver.expires,
        reason=waiver.reason,
    )


def _unused(waiver: Waiver) -> str:
    if waiver.path:
        return phrase(
            "The waiver of {rule} for {path} matches no finding. Its reason: {reason}",
            rule=waiver.rule,
            path=waiver.path,
            reason=waiver.reason,
        )
    return phrase(
        "The waiver of {rule} matches no finding. Its reason: {reason}", rule=waiver.rule, reason=waiver.reason
    )
