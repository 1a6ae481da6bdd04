"""The options that say where the work runs."""

from typing import Annotated

import typer

Workers = Annotated[
    int | None,
    typer.Option(metavar="N", min=1, help="How many processes to use. By default one for each core available."),
]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Run on the dask.distributed cluster at ADDRESS, which shares the storage."),
]
