from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated, Literal

import typer

from jaxa_stac.cli.catalogs import AssetUrls, asset_urls
from jaxa_stac.cli.execution import Scheduler, Workers
from jaxa_stac.cli.options import Config, Expect, Partial, Paths, config_file
from jaxa_stac.cli.progress import progress_bar
from jaxa_stac.cli.reporting import Formats, ReportFiles, Reporting
from jaxa_stac.conformance.report import ProductReport

_MOST_NAMED = 3


def build(
    paths: Paths,
    output: Annotated[Path, typer.Option(metavar="DIR", help="The catalog's folder: new, or from an earlier build.")],
    base_url: Annotated[str | None, typer.Option(metavar="URL", help="Where DIR will be served.")] = None,
    assets: Annotated[
        Literal["link", "copy", "cog"],
        typer.Option(
            help="Link the files where they are, copy them beside their Items, or convert rasters to COGs too."
        ),
    ] = "link",
    asset_url: AssetUrls = None,
    partial: Partial = False,
    include_invalid: Annotated[
        bool, typer.Option("--include-invalid", help="Publish products with errors too.")
    ] = False,
    replace: Annotated[
        bool, typer.Option("--replace", help="Replace Items that an earlier build made from other files elsewhere.")
    ] = False,
    formats: Formats = None,
    reports: ReportFiles = None,
    config: Config = None,
    expect: Expect = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Validate deliveries and add them to a STAC catalog.

    Products with errors are left out. The exit codes are those of validate.
    """
    from jaxa_stac.publishing.build import build

    reporting = Reporting(formats, reports)
    with progress_bar("Publishing") as progress:
        result = build(
            paths,
            output,
            base_url=base_url,
            assets=assets,
            asset_urls=asset_urls(asset_url),
            partial=partial,
            include_invalid=include_invalid,
            replace=replace,
            config=config_file(config),
            expect=expect or (),
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    reporting.write(result.report)
    for name, reason in _by_reason(result.left_out):
        reporting.note(f"No Item for {name}: {reason}")
    for name, reason in _by_reason(result.misplaced):
        reporting.note(f"Build {name} with --assets cog: {reason}")
    if base_url and assets == "link" and not asset_url and not all("://" in path for path in paths):
        reporting.note("The assets are linked at paths of this machine. To serve them, give --asset-url or --assets.")
    unchanged = f" ({result.unchanged} of the products unchanged)" * bool(result.unchanged)
    reporting.note(f"Published {result.published} Item{'s' * (result.published != 1)}{unchanged}: {result.catalog}")
    raise typer.Exit(result.report.exit_code)


def _by_reason(products: Iterable[tuple[ProductReport, str]]) -> Iterator[tuple[str, str]]:
    """A name and a reason for each product, or a count where many have one reason."""
    by_reason = defaultdict(list)
    for product, reason in products:
        by_reason[reason].append(f"{product.id} ({product.path})")
    for reason, names in by_reason.items():
        for name in names if len(names) <= _MOST_NAMED else [f"{len(names):,} products"]:
            yield name, reason
