"""From the verdicts on products to the verdict on the delivery."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from jaxa_stac.config.options import Options
from jaxa_stac.conformance.report import ProductReport, Report, Unrecognised, key_of
from jaxa_stac.delivery.walk import PathLike
from jaxa_stac.validation.checksums import verify_rest
from jaxa_stac.validation.comparisons import Comparison


def check_delivery(
    products: Iterable[ProductReport],
    comparison: Comparison,
    unrecognised: Iterable[Unrecognised],
    options: Options,
    paths: Sequence[PathLike] = (),
) -> Report:
    """`paths` are searched for the files of a checksum list that belong to no product."""
    ordered = tuple(sorted(map(options.with_policy, products), key=key_of))
    report = Report(
        products=ordered,
        unrecognised=tuple(sorted(unrecognised, key=lambda each: each.path)),
        partial=options.partial,
        quick=options.quick,
    )
    rest = verify_rest(report, paths, options)
    findings = [*comparison.findings, *options.expected.absences(ordered), *rest.findings]
    report = replace(report, findings=tuple(findings), not_checked=(*comparison.not_checked, *rest.not_checked))
    notes = options.policy.review(report, options.config or "")
    return apply_policy(replace(report, findings=(*report.findings, *notes)), options)


def apply_policy(report: Report, options: Options) -> Report:
    """Waivers and severity overrides, for a report of any origin."""
    return replace(
        options.policy.apply(report, options.fail_on),
        products=tuple(options.with_policy(product) for product in report.products),
        fail_on=options.fail_on,
        config=options.config,
    )
