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
Expect = Annotated[
    list[Path] | None,
    typer.Option(metavar="FILE", help="What should be there: ids, time ranges or lines of sha256sum. Repeatable."),
]


def config_file(given: Path | None) -> Path | None:
    """Only the working folder is tried. One found in a delivery would let its supplier waive its faults."""
    default = Path("jaxa-stac.toml")
    return given or (default if default.exists() or default.is_symlink() else None)
