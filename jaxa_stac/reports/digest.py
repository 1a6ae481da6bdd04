"""What the reports for people say alike: the verdict, the groups of findings, and what to do next."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from jaxa_stac.conformance.report import Finding, ProductReport, Report, Status
from jaxa_stac.conformance.rules import Severity

Located = tuple[ProductReport | None, Finding]


@dataclass(frozen=True)
class RuleGroup:
    rule: str
    severity: Severity
    waived: bool
    findings: list[Located]


@dataclass(frozen=True)
class SkipGroup:
    """Rules that did not run for one reason."""

    reason: str
    incomplete: bool
    rules: dict[str, None]
    products: list[ProductReport]

    @property
    def scope(self) -> str:
        return "everything" if "*" in self.rules else counted(len(self.rules), "rule")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def is_of_catalog(report: Report) -> bool:
    """Whether `check` made it."""
    return any(product.kind.startswith("stac-") for product in report.products)


def noun(report: Report) -> str:
    """What people call the report's `products`."""
    return "file" if is_of_catalog(report) else "product"


def by_rule(report: Report) -> list[RuleGroup]:
    """The gravest first, and the waived last."""
    groups: dict[tuple[bool, int, str], list[Located]] = defaultdict(list)
    order = list(Severity)
    for product, finding in report.located_findings():
        groups[finding.waived, order.index(finding.severity), finding.rule].append((product, finding))
    return [RuleGroup(rule, order[rank], waived, found) for (waived, rank, rule), found in sorted(groups.items())]


def by_reason(report: Report) -> list[SkipGroup]:
    """Those that leave the run incomplete first."""
    groups: dict[tuple[str, bool], SkipGroup] = {}
    subjects: list[ProductReport | Report] = [*report.products, report]
    for subject in subjects:
        for each in subject.not_checked:
            key = each.reason, each.incomplete
            group = groups.get(key) or groups.setdefault(key, SkipGroup(*key, {}, []))
            group.rules[each.rule] = None
            if isinstance(subject, ProductReport) and not (group.products and group.products[-1] is subject):
                group.products.append(subject)
    return sorted(groups.values(), key=lambda group: not group.incomplete)


def tally(report: Report) -> str:
    """Such as `1 failed, 24 passed; 2 errors, 1 waived`."""
    statuses = Counter(product.status for product in report.products)
    order = Status.FAILED, Status.INCOMPLETE, Status.PASSED
    products = ", ".join(f"{statuses[status]:,} {status}" for status in order if statuses[status])
    weights = Counter(None if finding.waived else finding.severity for finding in report.all_findings())
    findings = [counted(weights[each], each) for each in (Severity.ERROR, Severity.WARNING) if weights[each]]
    findings += [f"{weights[None]:,} waived"] * bool(weights[None])
    return "; ".join(filter(None, [products or "no product found", ", ".join(findings)]))


def conditions(report: Report) -> list[str]:
    """What the verdict rests on, other than the files."""
    stated = {
        "--quick: no checksums" if is_of_catalog(report) else "--quick: headers only": report.quick,
        "--partial: files may be missing": report.partial,
        "--fail-on warning": report.fail_on is Severity.WARNING,
        f"config {report.config}": report.config is not None,
    }
    return [text for text, holds in stated.items() if holds]


def headline(report: Report) -> str:
    notes = "; ".join(conditions(report))
    warns = any(each.gates(Severity.WARNING) for each in report.all_findings())
    verdict = "PASSED WITH WARNINGS" if warns and report.status is Status.PASSED else report.status.upper()
    return f"{verdict}: {tally(report)}{f' ({notes})' if notes else ''}"


def place(finding: Finding) -> str:
    """Where in its file, as the end of a line that names the file."""
    location = f", {finding.location}" if finding.location else ""
    return location + (f" ({finding.count:,} places)" if finding.count > 1 else "")


def difference(finding: Finding) -> str:
    values = {"expected": finding.expected, "found": finding.found}
    return ", ".join(f"{name} {value}" for name, value in values.items() if value is not None)


def leave(finding: Finding) -> str:
    """What the config did to a finding."""
    notes = [f"{finding.default_severity} by default"] if finding.default_severity else []
    if waiver := finding.waiver:
        notes.append(f"waived{f' until {waiver.expires}' if waiver.expires else ''}: {waiver.reason}")
    return "; ".join(notes)


def next_steps(report: Report) -> Iterator[str]:
    gating = Counter(finding.rule for finding in report.all_findings() if finding.gates(report.fail_on))
    if gating:
        ((commonest, _),) = gating.most_common(1)
        yield f"Have the files above replaced or supplied. `jaxa-stac rules {commonest}` explains that rule."
        yield "To accept a finding, add a [[waiver]] with its rule and a reason to the config."
    unfinished = [product for product in report.products if product.status is Status.INCOMPLETE]
    if any(leave(finding) for product in unfinished for finding in product.findings):
        yield "A waiver or a lower severity does not stand in for checks that could not run. Replace those files."
    elif unfinished or any(each.incomplete for each in report.not_checked):
        yield "Clear the cause of what was not checked, and run again."
    if not report.products:
        yield "Check the paths: nothing there was recognised as a product."
    if report.quick and report.status is Status.PASSED:
        yield f"Run again without --quick to check the {'checksums' if is_of_catalog(report) else 'pixels'}."
