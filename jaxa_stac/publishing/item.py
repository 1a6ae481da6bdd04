"""From a checked product to an Item that is valid against all its schemas."""

import json
from dataclasses import replace
from typing import Any

from jaxa_stac.conformance.report import NotChecked, ProductReport, Status
from jaxa_stac.errors import FormatError
from jaxa_stac.language.phrases import phrase, words_of
from jaxa_stac.products.family import NoItemError
from jaxa_stac.stac.conformance import add_verdict
from jaxa_stac.stac.schemas import schema_faults, schema_urls
from jaxa_stac.validation.product import CheckedProduct


def make_item(checked: CheckedProduct, *, include_invalid: bool) -> tuple[ProductReport, dict[str, Any] | str]:
    """The Item, or else the reason why there is none."""
    report = checked.report
    has_items = checked.family.collection(report.kind) is not None
    if has_items and report.status is not Status.PASSED and not include_invalid:
        return report, refusal(report)
    try:
        item = checked.family.item(checked.facts)
    except (NoItemError, FormatError) as lack:
        reason = words_of(lack)
    else:
        add_verdict(item, report)
        document = item.to_dict(include_self_link=False, transform_hrefs=False)
        if not (reason := item_fault(document)):
            return report, document
    return unfinished(report, reason) if has_items and report.status is Status.PASSED else report, reason


def refusal(report: ProductReport) -> str:
    """Why a product that did not pass is left out."""
    cause = phrase("it has errors") if report.status is Status.FAILED else phrase("its check is incomplete")
    return phrase("{cause}; --include-invalid publishes it all the same", cause=cause)


def item_fault(item: dict[str, Any]) -> str:
    """Empty for an Item that may be published."""
    try:
        json.dumps(item, allow_nan=False, ensure_ascii=False).encode()
    except UnicodeError:
        return phrase("its Item would hold a file name that is not valid Unicode")
    except ValueError:
        return phrase("its Item would hold a number that is not finite")
    faults = (fault for url in schema_urls(item) for fault in schema_faults(item, url))
    return next(
        (
            phrase("its Item would be invalid at {field}: {message}", field=fault.field, message=fault.message)
            for fault in faults
        ),
        "",
    )


def unfinished(report: ProductReport, reason: str) -> ProductReport:
    """A product of a kind that has Items must not drop out of a build that exits 0."""
    note = NotChecked("*", phrase("no Item could be made: {reason}", reason=reason), incomplete=True)
    status = Status.INCOMPLETE if report.status is Status.PASSED else report.status
    return replace(report, status=status, not_checked=(*report.not_checked, note))
