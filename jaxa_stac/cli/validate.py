from pathlib import Path
from typing import Annotated, Literal

import typer

from jaxa_stac.cli.options import Config, Partial, Paths, config_file


def validate(
    paths: Paths,
    report_format: Annotated[Literal["text", "json"], typer.Option("--format", help="Of the report.")] = "text",
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the report here.")] = None,
    fail_on: Annotated[Literal["error", "warning"], typer.Option(help="The severity that fails.")] = "error",
    partial: Partial = False,
    quick: Annotated[bool, typer.Option("--quick", help="Read headers and metadata only.")] = False,
    config: Config = None,
) -> None:
    """Check deliveries against their format documents.

    Exits with 0 if everything conforms, 1 on a finding, 2 on wrong usage and 3 if the run is incomplete.
    """
    from jaxa_stac.pipeline.validate import validate
    from jaxa_stac.reports.json import render_json
    from jaxa_stac.reports.text import render_text

    report = validate(paths, partial=partial, quick=quick, fail_on=fail_on, config=config_file(config))
    rendered = render_json(report) if report_format == "json" else render_text(report)
    if output:
        output.write_text(rendered, encoding="utf-8")
    else:
        typer.echo(rendered, nl=False)
    raise typer.Exit(report.exit_code)
