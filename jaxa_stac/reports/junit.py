"""JUnit XML: a suite for each kind, and a test for each product. It is green exactly when the command exits with 0."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from jaxa_stac.conformance.report import Finding, NotChecked, ProductReport, Report, Status, file_path, verdict
from jaxa_stac.reports import digest
from jaxa_stac.reports.escaping import printable

_DELIVERY = "delivery"


def render_junit(report: Report) -> str:
    suites: dict[str, list[Element]] = defaultdict(list)
    for product in report.products:
        suites[product.kind].append(_case(report, product))
    if report.findings or report.not_checked or not report.products:
        suites[_DELIVERY].append(_case(report, None))
    totals = _counts([case for cases in suites.values() for case in cases])
    root = Element("testsuites", {"name": "jaxa-stac", **totals})
    for kind, cases in suites.items():
        suite = SubElement(root, "testsuite", {"name": printable(kind), **_counts(cases), "skipped": "0"})
        properties = SubElement(suite, "properties")
        SubElement(properties, "property", name="verdict", value=printable(digest.headline(report)))
        suite.extend(cases)
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _counts(cases: Sequence[Element]) -> dict[str, str]:
    failures, errors = (sum(case.find(tag) is not None for case in cases) for tag in ("failure", "error"))
    return {"tests": str(len(cases)), "failures": str(failures), "errors": str(errors)}


def _case(report: Report, product: ProductReport | None) -> Element:
    findings, not_checked = (product or report).findings, (product or report).not_checked
    if not report.products:
        not_checked = (*not_checked, NotChecked("*", "no product found", incomplete=True))
    # With the path, since CI servers merge tests of one name, and two products may have one id.
    name = f"{product.id} ({product.path})" if product else "the delivery as a whole"
    case = Element("testcase", classname=printable(product.kind if product else _DELIVERY), name=printable(name))
    gating = [each for each in findings if each.gates(report.fail_on)]
    notes = [line for each in findings if not each.gates(report.fail_on) for line in _lines(product, each)]
    skipped = [f"not checked: {each.rule}: {each.reason}" for each in not_checked]
    status = product.status if product else verdict(findings, not_checked, report.fail_on)
    if status is Status.FAILED:
        rules = ", ".join(dict.fromkeys(each.rule for each in gating))
        message = gating[0].message if len(gating) == 1 else f"{len(gating):,} findings: {rules}"
        lines = [line for each in gating for line in _lines(product, each)]
        SubElement(case, "failure", type=rules, message=printable(message)).text = _block(lines)
    elif status is Status.INCOMPLETE:
        reasons = "; ".join(dict.fromkeys(each.reason for each in not_checked if each.incomplete))
        SubElement(case, "error", type=status, message=printable(reasons)).text = _block(skipped)
        skipped = []
    if notes or skipped:
        SubElement(case, "system-out").text = _block([*notes, *skipped])
    return case


def _lines(product: ProductReport | None, finding: Finding) -> Iterator[str]:
    yield f"{finding.severity} {finding.rule}: {finding.message}"
    where = f"at {digest.place(file_path(product, finding), finding)}"
    details = where, digest.difference(finding), digest.leave(finding), finding.clause and f"see {finding.clause}"
    yield from (f"  {each}" for each in details if each)


def _block(lines: Sequence[str]) -> str:
    # Jenkins and GitLab attach the file that [[ATTACHMENT|path]] names.
    return "\n".join(map(printable, lines)).replace("[[", "[ [")
