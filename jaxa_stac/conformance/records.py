"""A ProductReport to and from JSON without loss, to be kept between runs. The JSON report is another, public form."""

import base64
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from datetime import date, datetime
from typing import Any

from jaxa_stac.conformance.report import Finding, Fingerprint, NotChecked, ProductReport, Status, Waiver
from jaxa_stac.conformance.rules import Excerpt, Severity
from jaxa_stac.language.phrases import Phrase, dump_phrase, load_phrase

_PHRASE = "$phrase"


def dump_product(product: ProductReport) -> dict[str, Any]:
    record: dict[str, Any] = to_record(product)
    return record


def load_product(record: Mapping[str, Any]) -> ProductReport:
    """Raises KeyError, TypeError or ValueError for what `dump_product` did not write."""
    record = from_record(record)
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


def to_record(value: Any) -> Any:
    """In the types of JSON. A phrase keeps its template and values, to be translated in a later run."""
    if isinstance(value, Phrase):
        return {_PHRASE: dump_phrase(value)}
    if isinstance(value, dict):
        return {key: to_record(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [to_record(each) for each in value]
    if is_dataclass(value):
        return {each.name: to_record(getattr(value, each.name)) for each in fields(value)}
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, bytes):
        return base64.b64encode(value).decode()
    return str(value) if isinstance(value, str) else value


def from_record(value: Any) -> Any:
    """With its phrases restored."""
    if isinstance(value, dict):
        return load_phrase(value[_PHRASE]) if _PHRASE in value else {key: from_record(value[key]) for key in value}
    return [from_record(each) for each in value] if isinstance(value, list) else value
