"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

Paths = Annotated[list[str], typer.Argument(metavar="PATH...", help="Files, folders or archives.")]
Partial = Annotated[bool, typer.Option("--partial", help="Accept products with files missing.")]
Config = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="The config. By default ./jaxa-stac.toml, if there is one."),
]


def config_file(given: Path | None) -> Path | None:
    default = Path("jaxa-stac.toml")
    return given or (default if default.is_file() else None)
