"""Finds the English that is left when a report is said in Japanese: text that was never made a phrase."""

import re

from typer.testing import CliRunner

from jaxa_stac.cli import app
from jaxa_stac.language.translator import Translator
from scripts.translations import WHOLLY_TRANSLATED

JAPANESE = Translator("ja")
_QUOTED = re.compile(r"`[^`]*`|'[^']*'|\"[^\"]*\"|（詳細: .*）|容認の理由: .*")
"""Commands, and the words of a file, a library or the user."""
_WORDS = re.compile(r"(?<![\w./=-])(?:[A-Za-z][a-z]* (?:[a-z]{2,}|[0-9]+)|[0-9]+ [a-z]{3,})(?![\w/=-]|\.\w)", re.ASCII)


def run_in_japan(*arguments):
    locale = {"LANGUAGE": None, "LC_ALL": None, "LC_MESSAGES": None, "LANG": "ja_JP.UTF-8"}
    return CliRunner().invoke(app, list(map(str, arguments)), env=locale, catch_exceptions=False)


def english_in(text):
    return _WORDS.findall(_QUOTED.sub("", text))


def assert_japanese(report):
    findings = [each for each in report.all_findings() if each.rule.startswith(WHOLLY_TRANSLATED)]
    skipped = [each for subject in (report, *report.products) for each in subject.not_checked]
    sentences = [*(each.message for each in findings), *(each.reason for each in (*skipped, *report.unrecognised))]
    details = [text for each in findings for text in (each.location, each.expected, each.found) if text]
    left = [said for said in map(JAPANESE, sentences) if said.isascii() or english_in(said)]
    left += [said for said in map(JAPANESE, details) if english_in(said)]
    assert left == [], "docs/translating.md says how to have these translated"
