"""The report for a person at a terminal."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from jaxa_stac.conformance.report import Finding, NotChecked, Report, Status


def printable(text: str) -> str:
    """Escape what a terminal would act on, since names and values come from the delivery."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def render_text(report: Report) -> str:
    return "".join(f"{printable(line)}\n" for line in _lines(report))


def _lines(report: Report) -> Iterator[str]:
    for product in report.products:
        yield f"{product.status.upper():<10} {product.kind} {product.id}  {product.path}"
        yield from _details(product.findings, product.not_checked)
    yield from _details(report.findings, report.not_checked)
    for each in report.unrecognised:
        yield f"unrecognised {each.path}: {each.reason}"
    counts = Counter(product.status for product in report.products)
    tally = ", ".join(f"{counts[status]} {status}" for status in Status if counts[status])
    yield f"{report.status.upper()}: {tally or 'no product found'}{' (--quick: headers only)' * report.quick}"


def _details(findings: Sequence[Finding], not_checked: Sequence[NotChecked]) -> Iterator[str]:
    for finding in findings:
        times = f" ({finding.count:,} places)" if finding.count > 1 else ""
        yield f"  {finding.severity} {finding.rule}: {finding.message}"
        yield f"    in {finding.file}{f', {finding.location}' if finding.location else ''}{times}"
        if finding.expected is not None:
            yield f"    expected {finding.expected}, found {finding.found}"
        if finding.clause:
            yield f"    see {finding.clause}"
    rules = defaultdict(list)
    for each in not_checked:
        rules[each.reason].append(each.rule)
    for reason, ids in rules.items():
        yield f"  not checked ({'everything' if ids == ['*'] else f'{len(ids)} of the rules'}): {reason}"


def headline(report: Report) -> str:
    return list(_lines(report))[-1]
