"""What the reports for people say alike: the verdict, the groups of findings, and what to do next."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from jaxa_stac.conformance.report import Finding, ProductReport, Report, Status
from jaxa_stac.conformance.rules import Severity
from jaxa_stac.language.phrases import join, phrase, plural

Located = tuple[ProductReport | None, Finding]
NAMES = {
    "failed": phrase("failed"),
    "incomplete": phrase("incomplete"),
    "passed": phrase("passed"),
    "error": phrase("error"),
    "warning": phrase("warning"),
    "info": phrase("info"),
    "waived": phrase("waived"),
}
"""Of the statuses and the severities."""
VERDICTS = {Status.FAILED: phrase("FAILED"), Status.INCOMPLETE: phrase("INCOMPLETE"), Status.PASSED: phrase("PASSED")}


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
        if "*" in self.rules:
            return phrase("everything")
        return plural("{count:,} rule", "{count:,} rules", len(self.rules))


def is_of_catalog(report: Report) -> bool:
    """Whether `check` made it."""
    return any(product.kind.startswith("stac-") for product in report.products)


def noun(report: Report) -> str:
    """What people call the report's `products`."""
    return "file" if is_of_catalog(report) else "product"


def counted_products(report: Report, count: int) -> str:
    if is_of_catalog(report):
        return plural("{count:,} file", "{count:,} files", count)
    return plural("{count:,} product", "{count:,} products", count)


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
    products = join(", ", (_so_many(statuses[status], status) for status in order if statuses[status]))
    weights = Counter("waived" if finding.waived else finding.severity for finding in report.all_findings())
    counts = {
        "error": plural("{count:,} error", "{count:,} errors", weights["error"]),
        "warning": plural("{count:,} warning", "{count:,} warnings", weights["warning"]),
        "waived": _so_many(weights["waived"], "waived"),
    }
    findings = join(", ", (text for weight, text in counts.items() if weights[weight]))
    products = products or phrase("no product found")
    return phrase("{products}; {findings}", products=products, findings=findings) if findings else products


def _so_many(count: int, state: str) -> str:
    return phrase("{count:,} {state}", count=count, state=NAMES[state])


def conditions(report: Report) -> list[str]:
    """What the verdict rests on, other than the files."""
    stated = {
        phrase("--quick: no checksums") if is_of_catalog(report) else phrase("--quick: headers only"): report.quick,
        phrase("--partial: files may be missing"): report.partial,
        "--fail-on warning": report.fail_on is Severity.WARNING,
        phrase("config {config}", config=report.config): report.config is not None,
    }
    return [text for text, holds in stated.items() if holds]


def verdict(report: Report) -> str:
    warns = any(each.gates(Severity.WARNING) for each in report.all_findings())
    return phrase("PASSED WITH WARNINGS") if warns and report.status is Status.PASSED else VERDICTS[report.status]


def grounds(report: Report) -> str:
    """The tally, with the conditions."""
    notes = join("; ", conditions(report))
    return phrase("{text} ({remark})", text=tally(report), remark=notes) if notes else tally(report)


def headline(report: Report) -> str:
    return phrase("{subject}: {detail}", subject=verdict(report), detail=grounds(report))


def place(file: str, finding: Finding) -> str:
    """The file, and where in it."""
    where = join(", ", (file, finding.location)) if finding.location else file
    return phrase("{where} ({count:,} places)", where=where, count=finding.count) if finding.count > 1 else where


def difference(finding: Finding) -> str:
    expected = [] if finding.expected is None else [phrase("expected {value}", value=finding.expected)]
    found = [] if finding.found is None else [phrase("found {value}", value=finding.found)]
    return join(", ", expected + found)


def leave(finding: Finding) -> str:
    """What the config did to a finding."""
    default, waiver = finding.default_severity, finding.waiver
    notes = [phrase("{severity} by default", severity=NAMES[default])] if default else []
    if waiver and waiver.expires:
        notes.append(phrase("waived until {date}: {reason}", date=waiver.expires, reason=waiver.reason))
    elif waiver:
        notes.append(phrase("waived: {reason}", reason=waiver.reason))
    return join("; ", notes)


def next_steps(report: Report) -> Iterator[str]:
    gating = Counter(finding.rule for finding in report.all_findings() if finding.gates(report.fail_on))
    if gating.pop("catalog.unfinished", None):
        yield phrase("If no build of the catalog is running, run the last one again, or `jaxa-stac relink`.")
    if gating:
        ((commonest, _),) = gating.most_common(1)
        yield phrase(
            "Have the files above replaced or supplied. `jaxa-stac rules {commonest}` explains that rule.",
            commonest=commonest,
        )
        yield phrase("To accept a finding, add a [[waiver]] with its rule and a reason to the config.")
    unfinished = [product for product in report.products if product.status is Status.INCOMPLETE]
    if any(leave(finding) for product in unfinished for finding in product.findings):
        yield phrase(
            "A waiver or a lower severity does not stand in for checks that could not run. Replace those files."
        )
    elif unfinished or any(each.incomplete for each in report.not_checked):
        yield phrase("Clear the cause of what was not checked, and run again.")
    if not report.products:
        yield phrase("Check the paths: nothing there was recognised as a product.")
    if report.quick and report.status is Status.PASSED:
        if is_of_catalog(report):
            yield phrase("Run again without --quick to check the checksums.")
        else:
            yield phrase("Run again without --quick to check the pixels.")
