"""One page that needs no network. The delivery's text reaches it as JSON, and the script sets it only as text."""

import base64
import hashlib
import json
from collections.abc import Mapping
from html import escape
from importlib.resources import files
from string import Template

from jaxa_stac.conformance.report import Report
from jaxa_stac.conformance.rules import Rule
from jaxa_stac.reports import digest
from jaxa_stac.reports.escaping import printable
from jaxa_stac.reports.html.data import page_data
from jaxa_stac.reports.text import render_text


def render_html(report: Report, rules: Mapping[str, Rule]) -> str:
    style, script = _asset("page.css"), _asset("map.js") + _asset("page.js")
    return Template(_asset("page.html")).substitute(
        policy=f"default-src 'none'; img-src data:; style-src {_hash(style)}; script-src {_hash(script)}",
        style=style,
        script=script,
        status=report.status,
        verdict=report.status.capitalize(),
        noun=digest.noun(report),
        heading=f"{digest.noun(report).capitalize()}s",
        tally=escape(digest.tally(report)),
        conditions="".join(f"<li>{escape(printable(each))}</li>" for each in digest.conditions(report)),
        text=escape(render_text(report)),
        data=json.dumps(page_data(report, rules), separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
    )


def _asset(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")


def _hash(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"
