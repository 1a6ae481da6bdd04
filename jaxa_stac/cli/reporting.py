"""Which reports a command writes, and where."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from jaxa_stac.errors import UsageError
from jaxa_stac.language.phrases import phrase
from jaxa_stac.language.translator import ENGLISH, Translator

if TYPE_CHECKING:
    from jaxa_stac.conformance.report import Report
    from jaxa_stac.conformance.rules import Rule


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"
    JUNIT = "junit"
    SARIF = "sarif"
    HTML = "html"


_STDOUT = "-"
_SUFFIXES = {
    ".sarif.json": Format.SARIF,
    ".sarif": Format.SARIF,
    ".json": Format.JSON,
    ".xml": Format.JUNIT,
    ".html": Format.HTML,
    ".htm": Format.HTML,
}
_FILE_HELP = "Write a report here; - is standard output. Repeatable. Without --format, the suffix chooses it."

Formats = Annotated[
    list[Format] | None,
    typer.Option("--format", help="Of the report. For several reports, give one for each file, in order."),
]
Outputs = Annotated[list[str] | None, typer.Option("--output", metavar="FILE", help=_FILE_HELP)]
ReportFiles = Annotated[list[str] | None, typer.Option("--report", metavar="FILE", help=_FILE_HELP)]
"""In place of Outputs, for a command whose `--output` is something else."""
FailOn = Annotated[Literal["error", "warning"], typer.Option(help="The severity that fails.")]


class Reporting:
    """Make it before the work starts, so that a wrong destination is refused at once."""

    def __init__(
        self, formats: Sequence[Format] | None, files: Sequence[str] | None, say: Translator = ENGLISH
    ) -> None:
        self._say = say
        files = files or [_STDOUT]
        formats = formats or [_format_of(file) for file in files]
        if len(formats) != len(files):
            raise UsageError(phrase("give one --format for each report file (- is standard output), or none at all"))
        places = [file if file == _STDOUT else os.path.realpath(file) for file in files]
        for file, place in zip(files, places, strict=True):
            if places.count(place) > 1:
                where = phrase("standard output") if file == _STDOUT else file
                raise UsageError(phrase("two reports cannot both go to {where}", where=where))
            if file != _STDOUT:
                _check_writable(file)
        self._reports = dict(zip(files, formats, strict=True))

    @property
    def previews(self) -> bool:
        """Whether a report shows quick-looks."""
        return Format.HTML in self._reports.values()

    def write(self, report: Report) -> None:
        from jaxa_stac.reports.digest import headline

        # Files first: a reader that closes the pipe early must not cost them.
        for file, report_format in self._reports.items():
            if file != _STDOUT:
                Path(file).parent.mkdir(parents=True, exist_ok=True)
                Path(file).write_bytes(_render(report, report_format, self._say))
        if _STDOUT in self._reports:
            _print(report, self._reports[_STDOUT], self._say)
        else:
            self.note(phrase("{headline}. See {files}", headline=headline(report), files=", ".join(self._reports)))

    def note(self, line: str) -> None:
        """A line for a person: after the text report, or else on standard error."""
        from jaxa_stac.reports.escaping import printable

        typer.echo(printable(self._say(line)), err=self._reports.get(_STDOUT) is not Format.TEXT)


def _format_of(file: str) -> Format:
    return next((each for suffix, each in _SUFFIXES.items() if file.lower().endswith(suffix)), Format.TEXT)


def _check_writable(file: str) -> None:
    path = Path(file).absolute()
    if path.is_dir():
        raise UsageError(phrase("cannot write a report to {file}: it is a folder", file=file))
    nearest = next(each for each in (path, *path.parents) if each.exists())
    if nearest != path and not nearest.is_dir():
        raise UsageError(
            phrase("cannot write a report to {file}: {nearest} is not a folder", file=file, nearest=nearest)
        )
    if not os.access(nearest, os.W_OK):
        raise UsageError(phrase("cannot write a report to {file}: permission denied", file=file))


def _render(report: Report, report_format: Format, say: Translator) -> bytes:
    """UTF-8, whatever the console's encoding."""

    from jaxa_stac.reports import json, junit, sarif, text

    rules = _rules()
    if report_format is Format.HTML:
        from jaxa_stac.reports.html import render_html

        return render_html(report, rules, say).encode()
    if report_format is Format.SARIF:
        return sarif.render_sarif(report, rules).encode()
    if report_format is Format.TEXT:
        return text.render_text(report, say=say, rules=rules).encode()
    return (json.render_json if report_format is Format.JSON else junit.render_junit)(report).encode()


def _rules() -> dict[str, Rule]:
    from jaxa_stac.config.rulebook import all_rules

    return {rule.id: rule for rule in all_rules()}


def _print(report: Report, report_format: Format, say: Translator) -> None:
    from jaxa_stac.reports.text import render_text

    colour = sys.stdout.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    if report_format is Format.TEXT:
        rendered: str | bytes = render_text(report, colour=colour, say=say, rules=_rules())
    else:
        rendered = _render(report, report_format, say)
    # A reader that has seen enough, such as `head`, must not change the exit code.
    try:
        typer.echo(rendered, nl=False)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
