"""From the verdicts on products to the verdict on the delivery."""

from collections.abc import Iterable

from jaxa_stac.conformance.engine import run_rules
from jaxa_stac.conformance.report import Finding, NotChecked, ProductReport, Report, Unrecognised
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
    return Report(
        products=ordered,
        unrecognised=tuple(sorted(unrecognised, key=lambda each: each.path)),
        findings=tuple(findings),
        not_checked=tuple(not_checked),
        fail_on=options.fail_on,
        partial=options.partial,
        quick=options.quick,
    )
