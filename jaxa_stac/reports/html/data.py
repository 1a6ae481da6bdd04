"""The report as the page's script wants it."""

import base64
from collections.abc import Mapping
from typing import Any

from jaxa_stac.conformance.report import Finding, ProductReport, Report, file_path
from jaxa_stac.conformance.rules import Excerpt, Rule
from jaxa_stac.language.phrases import phrase
from jaxa_stac.language.translator import Translator
from jaxa_stac.pages.chart import Chart
from jaxa_stac.reports import digest
from jaxa_stac.reports.escaping import printable

MOST_EXCERPTS = 200
"""For each rule."""
_CONTEXT = 1200
"""Characters kept on each side of a mark."""


def page_data(report: Report, rules: Mapping[str, Rule], say: Translator) -> dict[str, Any]:
    numbers = {id(product): number for number, product in enumerate(report.products)}
    chart = Chart.around([product.bbox for product in report.products])
    groups = [
        {
            "rule": group.rule,
            "weight": "waived" if group.waived else group.severity,
            "summary": say(phrase(rules[group.rule].summary)) if group.rule in rules else "",
            "findings": [
                {"product": numbers.get(id(product)), **_finding(product, finding, count < MOST_EXCERPTS, say)}
                for count, (product, finding) in enumerate(group.findings)
            ],
        }
        for group in digest.by_rule(report)
    ]
    skipped = [
        {
            "reason": printable(say(group.reason)),
            "incomplete": group.incomplete,
            "scope": say(group.scope),
            "rules": [rule for rule in group.rules if rule != "*"],
            "products": [numbers[id(product)] for product in group.products],
        }
        for group in digest.by_reason(report)
    ]
    return {
        "map": chart and chart.to_dict(),
        "products": [_product(product, chart) for product in report.products],
        "noun": digest.noun(report),
        "groups": groups,
        "skipped": skipped,
        "unrecognised": [[printable(each.path), printable(say(each.reason))] for each in report.unrecognised],
        "next": [say(step) for step in digest.next_steps(report)],
    }


def _product(product: ProductReport, chart: Chart | None) -> dict[str, Any]:
    return _present(
        kind=printable(product.kind),
        id=printable(product.id),
        path=printable(product.path),
        version=product.version and printable(product.version),
        status=product.status,
        box=chart and chart.place(product.bbox),
        outline=chart and product.geometry and chart.outline(product.geometry),
        preview=product.preview and base64.b64encode(product.preview).decode(),
    )


def _finding(product: ProductReport | None, finding: Finding, with_excerpt: bool, say: Translator) -> dict[str, Any]:
    texts = {
        "message": finding.message,
        "where": digest.place(file_path(product, finding), finding),
        "expected": finding.expected,
        "found": finding.found,
        "clause": finding.clause and phrase(finding.clause),
        "leave": digest.leave(finding) or None,
    }
    excerpt = _excerpt(finding.excerpt) if finding.excerpt and with_excerpt else None
    return _present(excerpt=excerpt, **{name: text and printable(say(text)) for name, text in texts.items()})


def _excerpt(excerpt: Excerpt) -> dict[str, Any]:
    """One character for each of the record's, so that positions hold."""
    offset = max(excerpt.start - _CONTEXT, 0)
    text = excerpt.text[offset : min(excerpt.end, excerpt.start + _CONTEXT) + _CONTEXT]
    shown = "".join(each if each.isprintable() else _picture(each) for each in text)
    return {"text": shown, "offset": offset, "start": excerpt.start - offset, "end": excerpt.end - offset}


def _picture(character: str) -> str:
    return chr(0x2400 + ord(character)) if character < " " else "\N{REPLACEMENT CHARACTER}"


def _present(**members: Any) -> dict[str, Any]:
    return {name: value for name, value in members.items() if value is not None}
