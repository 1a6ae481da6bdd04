"""SARIF 2.1.0: a result for each finding, and a notification for what was not checked."""

import hashlib
import re
from collections.abc import Iterator, Mapping
from importlib.metadata import version
from typing import Any
from urllib.parse import quote

from jaxa_stac.conformance.report import Finding, ProductReport, Report, Status, file_path
from jaxa_stac.conformance.rules import Rule, Severity
from jaxa_stac.reports import digest
from jaxa_stac.reports.escaping import printable
from jaxa_stac.reports.json import dumps

_SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
_LEVELS = {Severity.ERROR: "error", Severity.WARNING: "warning", Severity.INFO: "note"}
_LINE = re.compile(r"line ([1-9][0-9]*)")
_URL = re.compile(r"[a-z][a-z0-9+.-]+://")


def render_sarif(report: Report, rules: Mapping[str, Rule]) -> str:
    indices = {rule: index for index, rule in enumerate(sorted({each.rule for each in report.all_findings()}))}
    results = [_result(product, each, indices[each.rule]) for product, each in report.located_findings()]
    # GitHub drops the results of a run that did not succeed, so only one that has nothing to tell may say so.
    succeeded = bool(results) or any(product.status is not Status.INCOMPLETE for product in report.products)
    run = {
        "tool": {
            "driver": {
                "name": "jaxa-stac",
                "version": version("jaxa-stac"),
                "rules": [_descriptor(rules[each]) if each in rules else {"id": each} for each in indices],
            }
        },
        "invocations": [
            {
                "executionSuccessful": succeeded,
                "exitCode": report.exit_code,
                "toolExecutionNotifications": list(_notifications(report, "warning" if succeeded else "error")),
            }
        ],
        "results": results,
        "properties": {"status": report.status, "verdict": printable(digest.headline(report))},
    }
    return dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]})


def _descriptor(rule: Rule) -> dict[str, Any]:
    description = f"{rule.summary} {rule.detail}".strip()
    return {
        "id": rule.id,
        "shortDescription": _message(rule.summary),
        "fullDescription": _message(description),
        "help": _message(" ".join([description, *(f"See {clause}." for clause in rule.clauses)])),
        "defaultConfiguration": {"level": _LEVELS[rule.severity]},
    }


def _result(product: ProductReport | None, finding: Finding, rule_index: int) -> dict[str, Any]:
    path = file_path(product, finding)
    physical: dict[str, Any] = {"artifactLocation": {"uri": _uri(path)}}
    if line := _LINE.match(finding.location or ""):
        physical["region"] = {"startLine": int(line[1])}
    details = digest.place(finding.file, finding), digest.difference(finding), digest.leave(finding)
    identity = ascii((finding.rule, product and product.id, finding.file, finding.location, finding.message))
    result = {
        "ruleId": finding.rule,
        "ruleIndex": rule_index,
        # Not every consumer reads suppressions, and a waived finding must not gate there either.
        "level": "note" if finding.waived else _LEVELS[finding.severity],
        "message": _message(f"{finding.message} ({'; '.join(filter(None, details))})"),
        "locations": [{"physicalLocation": physical}],
        "partialFingerprints": {"finding/v1": hashlib.sha256(identity.encode()).hexdigest()},
        "occurrenceCount": max(finding.count, 1),
        "properties": {
            "severity": finding.severity,
            "path": path,
            **({"kind": product.kind, "id": product.id} if product else {}),
        },
    }
    if finding.waiver:
        justification = printable(finding.waiver.reason)
        result["suppressions"] = [{"kind": "external", "status": "accepted", "justification": justification}]
    return result


def _notifications(report: Report, gravest: str) -> Iterator[dict[str, Any]]:
    """In SARIF, a notification of level `error` means that the whole run failed."""
    if not report.products:
        yield {"level": gravest, "message": _message("No product found.")}
    for group in digest.by_reason(report):
        unfinished = [each for each in group.products if each.status is Status.INCOMPLETE]
        yield {
            "level": gravest if group.incomplete and (unfinished or not group.products) else "note",
            "message": _message(f"Not checked ({', '.join(group.rules)}): {group.reason}"),
            "locations": [
                {"physicalLocation": {"artifactLocation": {"uri": _uri(path)}}}
                for path in dict.fromkeys(each.path for each in group.products)
            ],
        }


def _message(text: str) -> dict[str, str]:
    """SARIF reads `{0}` as a placeholder and `[text](target)` as a link."""
    return {"text": printable(text).replace("{", "{{").replace("}", "}}").replace("](", "] (")}


def _uri(path: str) -> str:
    """A URL becomes a relative path that begins with its host, since GitHub refuses a log with any other scheme."""
    rest = quote(path[match.end() :] if (match := _URL.match(path)) else path, errors="surrogateescape")
    if re.match(r"[A-Za-z]:/", path):
        return f"file:///{rest.replace('%3A', ':', 1)}"
    return f"file://{rest}" if path.startswith("/") else rest
