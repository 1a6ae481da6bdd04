"""The report that is stored beside an Item. It names files, and says nothing of where they were."""

import posixpath
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from jaxa_stac.conformance.report import Finding, ProductReport, Report
from jaxa_stac.language.phrases import phrase

_COMPARED = phrase("Found by comparing it with the other products of its delivery.")


def stored_report(
    alone: ProductReport, compared: ProductReport, names: Mapping[str, str], *, partial: bool
) -> dict[str, Any]:
    """From the verdicts on a product before and after its comparison. `names` are its files', by their paths.

    What the comparison found counts only if it changed the status, or an Item would depend on what was built with it.
    """
    report = alone if compared.status is alone.status else compared
    assert report.fingerprint
    hrefs = list(report.fingerprint.hrefs.values())
    name = names[hrefs[0]] if len(hrefs) == 1 else report.id

    def by_name(finding: Finding) -> Finding:
        file = name if finding.file == report.path else posixpath.basename(finding.file)
        is_own = any(each.rule == finding.rule for each in alone.findings)
        return replace(finding, file=file, path=file, message=finding.message if is_own else _COMPARED)

    product = replace(report, path=name, findings=tuple(map(by_name, report.findings)))
    longest_first = dict(sorted(names.items(), key=lambda each: -len(each[0])))
    return dict(_without_folders(Report(products=(product,), partial=partial).to_dict(), longest_first))


def _without_folders(value: Any, names: Mapping[str, str]) -> Any:
    if isinstance(value, dict):
        return {key: _without_folders(each, names) for key, each in value.items()}
    if isinstance(value, list):
        return [_without_folders(each, names) for each in value]
    for path, name in names.items() if isinstance(value, str) and "/" in value else ():
        value = value.replace(path, name)
    return value
