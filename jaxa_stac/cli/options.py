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
    typer.Option(
        metavar="FILE",
        help="A list of what should be there: ids, boxes, time ranges or checksums. "
        "Or one entry that begins with a kind, such as 'aw3d30 138,34,141,37'. Repeatable.",
    ),
]


def config_file(given: Path | None) -> Path | None:
    """Only the working folder is tried. One found in a delivery would let its supplier waive its faults."""
    default = Path("jaxa-stac.toml")
    return given or (default if default.exists() or default.is_symlink() else None)
