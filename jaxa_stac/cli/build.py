from pathlib import Path
from typing import Annotated

import typer

from jaxa_stac.cli.options import Config, Partial, Paths, config_file
from jaxa_stac.errors import UsageError


def build(
    paths: Paths,
    output: Annotated[Path, typer.Option(metavar="DIR", help="The catalog's folder.")],
    base_url: Annotated[str | None, typer.Option(metavar="URL", help="Where DIR will be served.")] = None,
    asset_url: Annotated[
        list[str] | None,
        typer.Option(metavar="FOLDER=URL", help="Link files under FOLDER at URL. Repeatable."),
    ] = None,
    partial: Partial = False,
    include_invalid: Annotated[
        bool, typer.Option("--include-invalid", help="Publish products with errors too.")
    ] = False,
    config: Config = None,
) -> None:
    """Validate deliveries and publish them as a STAC catalog."""
    from jaxa_stac.pipeline.build import build
    from jaxa_stac.reports.text import printable, render_text

    pairs = [each.partition("=") for each in asset_url or ()]
    if not all(folder and url for folder, _, url in pairs):
        raise UsageError("--asset-url takes FOLDER=URL")
    result = build(
        paths,
        output,
        base_url=base_url,
        asset_urls={folder: url for folder, _, url in pairs},
        partial=partial,
        include_invalid=include_invalid,
        config=config_file(config),
    )
    typer.echo(render_text(result.report), nl=False)
    for product, reason in result.left_out:
        typer.echo(printable(f"No Item for {product.id} ({product.path}): {reason}"))
    typer.echo(printable(f"Published {result.published} Item{'s' * (result.published != 1)}: {result.catalog}"))
    raise typer.Exit(result.report.exit_code)
