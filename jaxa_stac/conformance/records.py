"""A ProductReport to and from JSON without loss, to be kept between runs. The JSON report is another, public form."""

import base64
from collections.abc import Mapping
from dataclasses import asdict
from datetime import date, datetime
from typing import Any

from jaxa_stac.conformance.report import Finding, Fingerprint, NotChecked, ProductReport, Status, Waiver
from jaxa_stac.conformance.rules import Excerpt, Severity


def dump_product(product: ProductReport) -> dict[str, Any]:
    record: dict[str, Any] = _plain(asdict(product))
    return record


def load_product(record: Mapping[str, Any]) -> ProductReport:
    """Raises KeyError, TypeError or ValueError for what `dump_product` did not write."""
    typed = {
        "status": Status(record["status"]),
        "findings": tuple(map(_finding, record["findings"])),
        "not_checked": tuple(NotChecked(**each) for each in record["not_checked"]),
        "bbox": record["bbox"] and tuple(record["bbox"]),
        "start": record["start"] and datetime.fromisoformat(record["start"]),
        "end": record["end"] and datetime.fromisoformat(record["end"]),
        "listed": tuple(record["listed"]),
        "preview": record["preview"] and base64.b64decode(record["preview"]),
        "fingerprint": record["fingerprint"] and _fingerprint(record["fingerprint"]),
    }
    return ProductReport(**{**record, **typed})


def _fingerprint(record: Mapping[str, Any]) -> Fingerprint:
    parts = {name: base64.b64decode(each) for name, each in record["parts"].items()}
    return Fingerprint(parts, record["hrefs"], record["item_id"])


def _finding(record: Mapping[str, Any]) -> Finding:
    typed = {
        "severity": Severity(record["severity"]),
        "default_severity": record["default_severity"] and Severity(record["default_severity"]),
        "excerpt": record["excerpt"] and Excerpt(**record["excerpt"]),
        "waiver": record["waiver"] and _waiver(record["waiver"]),
    }
    return Finding(**{**record, **typed})


def _waiver(record: Mapping[str, Any]) -> Waiver:
    return Waiver(**{**record, "expires": record["expires"] and date.fromisoformat(record["expires"])})


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, bytes):
        return base64.b64encode(value).decode()
    return str(value) if isinstance(value, str) else value
