from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from jaxa_stac.cli.extras import needs_extra
from jaxa_stac.errors import UsageError

if TYPE_CHECKING:
    from jaxa_stac.search.index import Index

Catalog = Annotated[str, typer.Argument(metavar="CATALOG", help="A catalog's folder, or its root file.")]


class Format(StrEnum):
    TABLE = "table"
    GEOJSON = "geojson"
    NDJSON = "ndjson"


def _text(name: str, metavar: str, description: str) -> Any:
    return typer.Option(f"--{name}", metavar=metavar, help=description)


def search(
    catalog: Catalog,
    collections: Annotated[list[str] | None, _text("collections", "ID,...", "Only these Collections.")] = None,
    ids: Annotated[list[str] | None, _text("ids", "ID,...", "Only these Items.")] = None,
    bbox: Annotated[str | None, _text("bbox", "W,S,E,N", "West above east crosses 180°.")] = None,
    intersects: Annotated[str | None, _text("intersects", "GEOJSON", "GeoJSON, or a file of it.")] = None,
    when: Annotated[str | None, _text("datetime", "WHEN", "A time, a date, or START/END with .. for open.")] = None,
    where: Annotated[str | None, _text("filter", "CQL2", "A filter in CQL2 text or JSON.")] = None,
    sortby: Annotated[str | None, _text("sortby", "FIELD,...", "-FIELD descends. By default -datetime.")] = None,
    fields: Annotated[str | None, _text("fields", "FIELD,...", "The parts to print. -FIELD leaves one out.")] = None,
    limit: Annotated[int | None, typer.Option(min=1, metavar="N", help="At most N Items. By default all.")] = None,
    output_format: Annotated[Format, typer.Option("--format", help="How to print the Items.")] = Format.TABLE,
) -> None:
    """Search a catalog, without a server."""
    import sys

    with needs_extra("search", "search"):
        from jaxa_stac.reports.text import printable
        from jaxa_stac.search import output, times
        from jaxa_stac.search.request import Search
        from jaxa_stac.search.results import Results
        from jaxa_stac.search.shapes import geometry_text

    parameters = {
        "collections": collections and ",".join(collections),
        "ids": ids and ",".join(ids),
        "bbox": bbox,
        "intersects": intersects and geometry_text(_json_or_file(intersects)),
        "datetime": when and times.widen_dates(when),
        "filter": where,
        "sortby": sortby,
        "fields": fields,
    }
    if empty := [name for name, text in parameters.items() if text == ""]:  # as from an unset shell variable
        raise UsageError(f"--{empty[0]} is empty")
    request = Search.from_text({name: text for name, text in parameters.items() if isinstance(text, str)})
    write = {Format.TABLE: output.table, Format.GEOJSON: output.geojson, Format.NDJSON: output.ndjson}[output_format]
    with indexed(catalog) as index:
        results = Results(index, request, limit)
        for note in results.notes:
            typer.echo(f"jaxa-stac: {printable(note)}", err=True)
        sys.stdout.writelines(write(results))
        sys.stdout.flush()


@contextmanager
def indexed(catalog: str, *, trusting: bool = False) -> Iterator["Index"]:
    from jaxa_stac.cli.progress import progress_bar
    from jaxa_stac.search.index import open_index

    with ExitStack() as cleanup:
        with progress_bar("Indexing") as progress:
            index = cleanup.enter_context(open_index(catalog, progress, trusting=trusting))
        yield index


def _json_or_file(given: str) -> str | bytes:
    if given.lstrip().startswith("{"):
        return given
    try:
        return Path(given).read_bytes()
    except OSError as error:
        raise UsageError(f"--intersects: {given} is neither GeoJSON nor a file to read: {error.strerror}") from error
