"""From a checked product to an Item that is valid against all its schemas."""

from dataclasses import dataclass, replace
from typing import Any

from jaxa_stac.conformance.report import NotChecked, ProductReport, Status
from jaxa_stac.errors import FormatError
from jaxa_stac.pipeline.judge import Checked
from jaxa_stac.products.family import NoItemError
from jaxa_stac.stac.conformance import add_verdict
from jaxa_stac.stac.schemas import schema_faults, schema_urls


@dataclass(frozen=True)
class Description:
    item: dict[str, Any] | None
    reason: str = ""
    """Why there is no Item."""


def describe(checked: Checked, *, include_invalid: bool) -> tuple[ProductReport, Description]:
    report = checked.report
    has_items = checked.family.collection(report.kind) is not None
    if has_items and report.status is not Status.PASSED and not include_invalid:
        cause = "it has errors" if report.status is Status.FAILED else "its check is incomplete"
        return report, Description(None, f"{cause}; --include-invalid publishes it all the same")
    try:
        item = checked.family.item(checked.facts)
    except (NoItemError, FormatError) as lack:
        # A conforming product of a kind that has Items must not drop out of a build that exits 0.
        return _unfinished(report, str(lack)) if has_items else (report, Description(None, str(lack)))
    add_verdict(item, report)
    document = item.to_dict(include_self_link=False, transform_hrefs=False)
    for url in schema_urls(document):
        if fault := next(schema_faults(document, url), None):
            return _unfinished(report, f"its Item would be invalid at {fault.field}: {fault.message}")
    return report, Description(document)


def _unfinished(report: ProductReport, reason: str) -> tuple[ProductReport, Description]:
    if report.status is Status.PASSED:
        note = NotChecked("*", f"no Item could be made: {reason}", incomplete=True)
        report = replace(report, status=Status.INCOMPLETE, not_checked=(*report.not_checked, note))
    return report, Description(None, reason)
