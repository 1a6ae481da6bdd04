"""Exported files appear only when all of them are complete."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from jaxa_stac.errors import UsageError


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """Files written to the folder that this yields replace those of their names in `folder`, unless the block fails."""
    if folder.exists() and not folder.is_dir():
        raise UsageError(f"{folder} is not a folder")
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".export-", dir=folder) as stage:
        yield Path(stage)
        for path in sorted(Path(stage).iterdir()):
            path.replace(folder / path.name)
