"""The report for programs. schemas/report/ describes it."""

import json
from typing import Any

from jaxa_stac.conformance.report import Report
from jaxa_stac.reports.escaping import encodable


def render_json(report: Report) -> str:
    return dumps(report.to_dict())


def dumps(document: Any) -> str:
    """ASCII that a strict parser accepts: it has no lone surrogates."""
    return json.dumps(_encodable(document), indent=2) + "\n"


def _encodable(value: Any) -> Any:
    if isinstance(value, str):
        return encodable(value)
    if isinstance(value, dict):
        return {key: _encodable(each) for key, each in value.items()}
    return [_encodable(each) for each in value] if isinstance(value, list) else value
