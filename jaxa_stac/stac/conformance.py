"""The `conformance:` extension: a product's verdict, on its Item."""

import pystac

from jaxa_stac.conformance.report import ProductReport
from jaxa_stac.conformance.rules import Severity
from jaxa_stac.stac.schemas import extension_url


def add_verdict(item: pystac.Item, report: ProductReport) -> None:
    def rules_with(severity: Severity) -> list[str]:
        return sorted({finding.rule for finding in report.findings if finding.severity is severity})

    item.stac_extensions.append(extension_url("conformance"))
    item.properties.update(
        {
            "conformance:status": report.status.value,
            "conformance:errors": rules_with(Severity.ERROR),
            "conformance:warnings": rules_with(Severity.WARNING),
            "conformance:not_checked": sorted({each.rule for each in report.not_checked}),
        }
    )
