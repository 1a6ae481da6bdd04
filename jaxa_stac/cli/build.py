from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated, Literal

import typer

from jaxa_stac.cli.catalogs import AssetHrefs, AssetUrls, BaseUrl, asset_urls
from jaxa_stac.cli.execution import Scheduler, Workers
from jaxa_stac.cli.language import Lang, translator
from jaxa_stac.cli.options import Config, Expect, Partial, Paths, config_file
from jaxa_stac.cli.progress import progress_bar
from jaxa_stac.cli.reporting import Formats, ReportFiles, Reporting
from jaxa_stac.conformance.report import ProductReport
from jaxa_stac.language.phrases import phrase, plural

_MOST_NAMED = 3
_MOST_REMOVED = 20


def build(
    context: typer.Context,
    paths: Paths,
    output: Annotated[
        str, typer.Option(metavar="DIR", help="The catalog's folder or s3:// URL: new, or from an earlier build.")
    ],
    base_url: BaseUrl = None,
    assets: Annotated[
        Literal["link", "copy", "cog"] | None,
        typer.Option(
            help="Link the files where they are, copy them beside their Items, or convert rasters to COGs too. "
            "If it is left out, Items keep their mode, and new ones take the last that was given, at first link."
        ),
    ] = None,
    asset_hrefs: AssetHrefs = None,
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
    lang: Lang = None,
) -> None:
    """Validate deliveries and add them to a STAC catalog.

    Products with errors are left out. The exit codes are those of validate.
    """
    from jaxa_stac.publishing.build import build

    say = translator(context, lang)
    reporting = Reporting(formats, reports, say)
    with progress_bar(phrase("Publishing"), say=say) as progress:
        result = build(
            paths,
            output,
            base_url=base_url,
            assets=assets,
            asset_hrefs=asset_hrefs,
            asset_urls=asset_urls(asset_url),
            partial=partial,
            include_invalid=include_invalid,
            replace=replace,
            config=config_file(config),
            expect=expect or (),
            previews=reporting.previews,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    reporting.write(result.report)
    for name, reason in _by_reason(result.left_out):
        reporting.note(phrase("No Item for {name}: {reason}", name=name, reason=reason))
    for name, reason in _by_reason(result.misplaced):
        reporting.note(phrase("Build {name} with --assets cog: {reason}", name=name, reason=reason))
    for path in result.removed[:_MOST_REMOVED]:
        reporting.note(phrase("Removed {path}, which its Item no longer has", path=path))
    if more := result.removed[_MOST_REMOVED:]:
        folders = len({Path(path).parent for path in more})
        reporting.note(
            phrase("Removed {count:,} more, from {folders:,} of the Items' folders", count=len(more), folders=folders)
        )
    for note in result.notes:
        reporting.note(note)
    items = plural("{count} Item", "{count} Items", result.published)
    if result.unchanged:
        items = phrase("{items} ({count} of the products unchanged)", items=items, count=result.unchanged)
    reporting.note(phrase("Published {items}: {catalog}", items=items, catalog=result.catalog))
    raise typer.Exit(result.report.exit_code)


def _by_reason(products: Iterable[tuple[ProductReport, str]]) -> Iterator[tuple[str, str]]:
    """A name and a reason for each product, or a count where many have one reason."""
    by_reason = defaultdict(list)
    for product, reason in products:
        by_reason[reason].append(f"{product.id} ({product.path})")
    for reason, names in by_reason.items():
        counted = plural("{count:,} product", "{count:,} products", len(names))
        yield from ((name, reason) for name in (names if len(names) <= _MOST_NAMED else [counted]))
