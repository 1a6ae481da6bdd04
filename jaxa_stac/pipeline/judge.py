"""Reads one product and gives the verdict on it."""

from dataclasses import dataclass, replace
from typing import Any

from jaxa_stac.conformance.engine import run_rules
from jaxa_stac.conformance.report import ProductReport, verdict
from jaxa_stac.pipeline.options import Options
from jaxa_stac.products.family import Family, Product
from jaxa_stac.products.registry import family_of


@dataclass(frozen=True)
class Checked:
    """A product whose rules have run, while its files are still unpacked."""

    family: Family[Any]
    product: Product
    facts: Any
    report: ProductReport


def settle(report: ProductReport, options: Options) -> ProductReport:
    """Apply waivers and severity overrides, and decide the status. Call it again after adding a finding."""
    findings, not_checked = options.policy.apply(report.findings, report.not_checked, report.path, options.fail_on)
    status = verdict(findings, not_checked, options.fail_on)
    return replace(report, status=status, findings=findings, not_checked=not_checked)


def judge(product: Product, options: Options) -> Checked:
    family = family_of(product.kind)
    facts = family.read(product, options.for_family(family))
    findings, not_checked = run_rules(family.rules, facts)
    coverage = family.coverage(facts)
    report = ProductReport(
        kind=product.kind,
        id=product.id,
        path=product.path,
        status=verdict(findings, not_checked, options.fail_on),
        findings=tuple(findings),
        not_checked=tuple(not_checked),
        bbox=coverage.bbox,
        start=coverage.start,
        end=coverage.end,
    )
    return Checked(family, product, facts, settle(report, options))
