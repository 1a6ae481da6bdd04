from typing import Annotated

import typer

from jaxa_stac.cli.execution import Scheduler, Workers
from jaxa_stac.cli.language import Lang, translator
from jaxa_stac.cli.options import Config, Expect, Partial, Paths, config_file
from jaxa_stac.cli.progress import progress_bar
from jaxa_stac.cli.reporting import FailOn, Formats, Outputs, Reporting
from jaxa_stac.language.phrases import phrase


def validate(
    context: typer.Context,
    paths: Paths,
    formats: Formats = None,
    outputs: Outputs = None,
    fail_on: FailOn = "error",
    partial: Partial = False,
    quick: Annotated[bool, typer.Option("--quick", help="Read headers and metadata only.")] = False,
    config: Config = None,
    expect: Expect = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    lang: Lang = None,
) -> None:
    """Check deliveries against their format documents.

    Exits with 0 if everything conforms, 1 on a finding, 2 on wrong usage and 3 if the run is incomplete.
    """
    from jaxa_stac.config.options import load_options
    from jaxa_stac.validation.validate import run_validation
    from jaxa_stac.workers.execution import Execution

    say = translator(context, lang)
    reporting = Reporting(formats, outputs, say)
    options = load_options(
        config_file(config),
        partial=partial,
        quick=quick,
        fail_on=fail_on,
        expect=expect or (),
        previews=reporting.previews,
    )
    with progress_bar(phrase("Checking"), say=say) as progress:
        report = run_validation(paths, options, Execution(workers, scheduler, progress))
    reporting.write(report)
    raise typer.Exit(report.exit_code)
