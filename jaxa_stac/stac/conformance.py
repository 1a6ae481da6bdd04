"""The `conformance:` extension: a product's verdict, on its Item."""

from collections.abc import Mapping, Sequence
from typing import Any

import pystac

from jaxa_stac.conformance.report import ProductReport, Status
from jaxa_stac.stac.schemas import extension_url

SOURCE_NAME = "conformance:source_name"
SOURCE_SIZE = "conformance:source_size"
SOURCE_CHECKSUM = "conformance:source_checksum"
"""These three are on a converted asset, and tell of the file that was delivered and checked."""


def add_verdict(item: pystac.Item, report: ProductReport) -> None:
    item.stac_extensions.append(extension_url("conformance"))
    item.properties.update(verdict_fields([report.to_dict()]))


def verdict_fields(products: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """For the Item that these products of a JSON report make together."""
    findings = [finding for product in products for finding in product["findings"]]
    statuses = {product["status"] for product in products}

    def rules_with(severity: str) -> list[str]:
        return sorted({each["rule"] for each in findings if each["severity"] == severity and not each["waived"]})

    return {
        "conformance:status": next(
            (each.value for each in (Status.FAILED, Status.INCOMPLETE) if each in statuses), "passed"
        ),
        "conformance:errors": rules_with("error"),
        "conformance:warnings": rules_with("warning"),
        "conformance:waived": sorted({each["rule"] for each in findings if each["waived"]}),
        "conformance:not_checked": sorted({each["rule"] for product in products for each in product["not_checked"]}),
    }
