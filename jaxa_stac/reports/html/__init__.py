"""One page that needs no network. The delivery's text reaches it as JSON, and the script sets it only as text."""

from collections.abc import Mapping
from html import escape
from string import Template

from jaxa_stac.conformance.report import Report
from jaxa_stac.conformance.rules import Rule
from jaxa_stac.language.translator import ENGLISH, Translator
from jaxa_stac.pages.parts import embedded, policy, script_with, source, style_with
from jaxa_stac.reports import digest
from jaxa_stac.reports.escaping import printable
from jaxa_stac.reports.html import words
from jaxa_stac.reports.html.data import page_data
from jaxa_stac.reports.text import render_text


def render_html(report: Report, rules: Mapping[str, Rule], say: Translator = ENGLISH) -> str:
    style, script = style_with(source(__name__, "page.css")), script_with(source(__name__, "page.js"))
    own = words.OF_PAGE | words.OF_NOUN[digest.noun(report)]
    scripts_words = {key: say(text) for key, text in words.OF_SCRIPT.items()}
    return Template(source(__name__, "page.html")).substitute(
        {name: escape(say(text)) for name, text in own.items()},
        language=say.language,
        policy=policy(style, script, "img-src data:"),
        style=style,
        script=script,
        status=report.status,
        verdict=say(digest.NAMES[report.status]).capitalize(),
        tally=escape(say(digest.tally(report))),
        conditions="".join(f"<li>{escape(printable(say(each)))}</li>" for each in digest.conditions(report)),
        text=escape(render_text(report, say=say, rules=rules)),
        data=embedded(page_data(report, rules, say) | {"words": scripts_words}),
    )
