"""Reads one product and gives the verdict on it."""

import posixpath
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from jaxa_stac.config.options import Options
from jaxa_stac.conformance.engine import run_rules
from jaxa_stac.conformance.report import Finding, Fingerprint, ProductReport, Status, verdict
from jaxa_stac.products.family import Family, Product
from jaxa_stac.products.registry import family_of
from jaxa_stac.validation.checksums import verify_product
from jaxa_stac.validation.copies import check_files
from jaxa_stac.validation.previews import quick_look


@dataclass(frozen=True)
class CheckedProduct:
    """A product whose rules have run, while its files are still unpacked."""

    family: Family[Any]
    product: Product
    facts: Any
    report: ProductReport


def _with_paths(findings: Sequence[Finding], product: Product) -> Iterator[Finding]:
    """Rules name a file by its name. Waivers and reports need to know where it is."""
    paths: dict[str, set[str]] = defaultdict(set)
    for file in product.files.values() if findings else ():
        paths[file.name].add(file.path)
    is_file = any(product.path in each for each in paths.values())
    for finding in findings:
        known = paths.get(finding.file, ())
        beside = posixpath.join(posixpath.dirname(product.path), finding.file)
        path = min(known) if len(known) == 1 else beside if is_file and "/" not in finding.file else None
        yield replace(finding, path=finding.path or path)


def check_product(product: Product, options: Options) -> CheckedProduct:
    family = family_of(product.kind)
    facts = family.read(product, options.for_family(family))
    findings, not_checked = run_rules(family.rules, facts)
    about_files, files_not_checked = check_files(product, options)
    verified = verify_product(product, options)
    findings += [*about_files, *verified.findings]
    not_checked += [*files_not_checked, *verified.not_checked]
    coverage = family.coverage(facts)
    hrefs = {role: file.href for role, file in product.files.items()}
    report = ProductReport(
        kind=product.kind,
        id=coverage.id or product.id,
        path=product.path,
        status=verdict(findings, not_checked, options.fail_on),
        findings=tuple(_with_paths(findings, product)),
        not_checked=tuple(not_checked),
        version=coverage.version,
        bbox=coverage.bbox,
        geometry=coverage.geometry,
        start=coverage.start,
        end=coverage.end,
        listed=tuple(sorted(verified.listed)),
        fingerprint=Fingerprint(dict(family.fingerprint(facts)), hrefs, coverage.item_id or coverage.id or product.id),
    )
    report = options.with_policy(report)
    if options.previews and not options.quick and (options.preview_passed or report.status is not Status.PASSED):
        report = replace(report, preview=quick_look(family, facts))
    return CheckedProduct(family, product, facts, report)
