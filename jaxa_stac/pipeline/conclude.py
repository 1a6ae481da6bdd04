"""From the verdicts on products to the verdict on the delivery."""

from collections.abc import Iterable
from dataclasses import replace

from jaxa_stac.conformance.engine import run_rules
from jaxa_stac.conformance.report import Finding, NotChecked, ProductReport, Report, Unrecognised
from jaxa_stac.pipeline.judge import settle
from jaxa_stac.pipeline.options import Options
from jaxa_stac.products.family import Delivered
from jaxa_stac.products.registry import families


def conclude(products: Iterable[ProductReport], unrecognised: Iterable[Unrecognised], options: Options) -> Report:
    ordered = tuple(sorted(products, key=lambda product: (product.path, product.kind, product.id)))
    findings: list[Finding] = []
    not_checked: list[NotChecked] = []
    for family in families():
        if own := [product for product in ordered if product.kind in family.kinds]:
            more_findings, more_not_checked = run_rules(family.delivery_rules, Delivered(products=own))
            findings += more_findings
            not_checked += more_not_checked
    report = Report(
        products=ordered,
        unrecognised=tuple(sorted(unrecognised, key=lambda each: each.path)),
        findings=tuple(findings),
        not_checked=tuple(not_checked),
        fail_on=options.fail_on,
        partial=options.partial,
        quick=options.quick,
    )
    return apply_policy(report, options)


def apply_policy(report: Report, options: Options) -> Report:
    """Waivers and severity overrides, for a report of any origin."""
    findings, not_checked = options.policy.apply(report.findings, report.not_checked, "", options.fail_on)
    return replace(
        report,
        products=tuple(settle(product, options) for product in report.products),
        findings=findings,
        not_checked=not_checked,
        fail_on=options.fail_on,
        config=options.config,
    )
