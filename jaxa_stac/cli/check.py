from typing import Annotated

import typer

from jaxa_stac.cli.catalogs import AssetUrls, asset_urls
from jaxa_stac.cli.language import Lang, translator
from jaxa_stac.cli.options import Config, config_file
from jaxa_stac.cli.reporting import FailOn, Formats, Outputs, Reporting


def check(
    context: typer.Context,
    catalog: Annotated[
        str, typer.Argument(metavar="CATALOG", help="A static STAC catalog's folder or root file, or its URL.")
    ],
    formats: Formats = None,
    outputs: Outputs = None,
    fail_on: FailOn = "error",
    asset_url: AssetUrls = None,
    fetch: Annotated[
        bool, typer.Option("--fetch", help="Download the assets and schemas that are at other URLs.")
    ] = False,
    quick: Annotated[bool, typer.Option("--quick", help="Compare the assets' sizes, but not their checksums.")] = False,
    config: Config = None,
    lang: Lang = None,
) -> None:
    """Check a STAC catalog: schemas, meaning, links and assets.

    The exit codes are those of validate.
    """
    from jaxa_stac.publishing.check import check

    reporting = Reporting(formats, outputs, translator(context, lang))
    urls = asset_urls(asset_url)
    report = check(catalog, asset_urls=urls, fetch=fetch, quick=quick, fail_on=fail_on, config=config_file(config))
    reporting.write(report)
    raise typer.Exit(report.exit_code)
