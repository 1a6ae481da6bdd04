from typing import Annotated

import typer

from jaxa_stac.cli.catalogs import OwnCatalog


def remove(
    catalog: OwnCatalog,
    ids: Annotated[list[str], typer.Argument(metavar="ID...", help="The ids of the Items.")],
) -> None:
    """Take Items out of a catalog, with the files that build put beside them."""
    from jaxa_stac.publishing.remove import remove

    remove(catalog, ids)
    count = len(set(ids))
    typer.echo(f"Removed {count} Item{'s' * (count != 1)}")
