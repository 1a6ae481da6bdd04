"""One page that needs no network. The delivery's text reaches it as JSON, and the script sets it only as text."""

import json
from collections.abc import Mapping
from html import escape
from string import Template

from jaxa_stac.conformance.report import Report
from jaxa_stac.conformance.rules import Rule
from jaxa_stac.pages.parts import embedded, policy, script_with, source, style_with
from jaxa_stac.reports import digest
from jaxa_stac.reports.escaping import printable
from jaxa_stac.reports.html.data import page_data
from jaxa_stac.reports.text import render_text


def render_html(report: Report, rules: Mapping[str, Rule]) -> str:
    style, script = style_with(source(__name__, "page.css")), script_with(source(__name__, "page.js"))
    words = json.loads(source(__name__, "words.json"))
    return Template(source(__name__, "page.html")).substitute(
        policy=policy(style, script, "img-src data:"),
        style=style,
        script=script,
        status=report.status,
        verdict=report.status.capitalize(),
        noun=digest.noun(report),
        heading=f"{digest.noun(report).capitalize()}s",
        tally=escape(digest.tally(report)),
        conditions="".join(f"<li>{escape(printable(each))}</li>" for each in digest.conditions(report)),
        text=escape(render_text(report)),
        data=embedded(page_data(report, rules) | {"words": words}),
    )
