from typing import Annotated

import typer

from jaxa_stac.cli.extras import needs_extra
from jaxa_stac.cli.search import Catalog, indexed


def serve(
    catalog: Catalog,
    host: Annotated[str, typer.Option(metavar="ADDRESS", help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="0 picks a free one.")] = 8000,
    base_url: Annotated[str | None, typer.Option(metavar="URL", help="Where a proxy publishes the API.")] = None,
    cors_origin: Annotated[
        list[str] | None,
        typer.Option(metavar="ORIGIN", help="Let web pages from ORIGIN use the API. Repeatable."),
    ] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Processes that answer. By default one a core, up to 4.")
    ] = None,
) -> None:
    """Serve a catalog as a read-only STAC API."""
    import logging

    with needs_extra("search", "serve"):
        from jaxa_stac.search.api import server

    logging.basicConfig(format="%(message)s")
    logging.getLogger("uvicorn.access").setLevel(logging.INFO)
    audience = server.Audience.checked(base_url, cors_origin or ())
    with server.listen(host, port) as listener, indexed(catalog, trusting=True) as index:
        count = index.read(lambda snapshot: snapshot.item_count())
        typer.echo(f"Serving {count:,} Item{'s' * (count != 1)} at {server.url_of(listener)}")
        server.serve(index, listener, audience, workers)
