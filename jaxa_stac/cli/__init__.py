"""The command line. Each command parses, calls and prints, and imports what it needs only when it runs."""

import sys

import typer

from jaxa_stac.cli import build, check, export, relink, remove, rules, search, serve, synth, upload, validate
from jaxa_stac.errors import UsageError
from jaxa_stac.workers.execution import run_as_command

app = typer.Typer(
    help="Check Earth-observation deliveries against their format documents, and publish them as STAC.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
app.command()(validate.validate)
app.command()(build.build)
app.command()(check.check)
app.command()(remove.remove)
app.command()(relink.relink)
app.command()(upload.upload)
app.command()(search.search)
app.command()(serve.serve)
app.command()(export.export)
app.command()(rules.rules)
app.add_typer(synth.app, name="synth")


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"jaxa-stac {version('jaxa-stac')}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(False, "--version", callback=_print_version, help="Show the version and exit."),
) -> None:
    pass


def main() -> None:
    run_as_command()
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")  # a Japanese path must not crash an ASCII console
    try:
        app(prog_name="jaxa-stac")
    except Exception as error:  # Python's own exit code, 1, would read as a finding
        from jaxa_stac.reports.text import printable

        if sys.flags.dev_mode:
            sys.excepthook(type(error), error, error.__traceback__)
        cause = str(error) if isinstance(error, UsageError | OSError) else f"internal error: {error!r}"
        typer.echo(f"jaxa-stac: {printable(cause)}", err=True)
        sys.exit(2 if isinstance(error, UsageError) else 3)
