from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from jaxa_stac.cli.extras import needs_extra
from jaxa_stac.cli.search import Catalog
from jaxa_stac.errors import UsageError


class Format(StrEnum):
    NDJSON = "ndjson"
    GEOPARQUET = "geoparquet"
    PGSTAC = "pgstac"


def export(
    catalog: Catalog,
    target: Annotated[Format, typer.Option("--format", help="What to export to.")] = Format.NDJSON,
    output: Annotated[Path | None, typer.Option(metavar="DIR", help="The folder for ndjson or geoparquet.")] = None,
    dsn: Annotated[
        str | None,
        typer.Option("--dsn", metavar="DSN", help="The pgstac database. By default as PGHOST and the like say."),
    ] = None,
) -> None:
    """Export a catalog as NDJSON or stac-geoparquet, or into pgstac."""
    from jaxa_stac.catalog.export import ndjson
    from jaxa_stac.catalog.export.source import Source
    from jaxa_stac.catalog.hrefs import output_folder
    from jaxa_stac.catalog.read import root_file
    from jaxa_stac.reports.text import printable

    output = output and output_folder(output)
    source = Source(root_file(catalog))
    if target is Format.PGSTAC:
        if output:
            raise UsageError("--format pgstac takes --dsn, not --output")
        with needs_extra("pgstac", "--format pgstac"):
            from jaxa_stac.catalog.export import pgstac
        pgstac.export(source, dsn or "")
    elif dsn is not None:
        raise UsageError("--dsn needs --format pgstac")
    elif not output:
        raise UsageError(f"--format {target} needs --output DIR")
    elif target is Format.GEOPARQUET:
        with needs_extra("geoparquet", "--format geoparquet"):
            from jaxa_stac.catalog.export import geoparquet
        geoparquet.export(source, output)
    else:
        ndjson.export(source, output)
    counts = (("Item", source.item_count), ("Collection", len(source.collections)))
    what = " of ".join(f"{count:,} {noun}{'s' * (count != 1)}" for noun, count in counts)
    typer.echo(printable(f"Exported {what} to {output or 'pgstac'}"))
