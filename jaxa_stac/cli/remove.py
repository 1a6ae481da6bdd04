from pathlib import Path
from typing import Annotated

import typer


def remove(
    catalog: Annotated[Path, typer.Argument(metavar="CATALOG", help="The folder that build wrote.")],
    ids: Annotated[list[str], typer.Argument(metavar="ID...", help="The ids of the Items.")],
) -> None:
    """Take Items out of a catalog, with the files beside them."""
    from jaxa_stac.publishing.remove import remove

    remove(catalog, ids)
    count = len(set(ids))
    typer.echo(f"Removed {count} Item{'s' * (count != 1)}")
