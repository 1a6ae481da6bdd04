"""One document a line, as pypgstac and most bulk loaders take them."""

import json
from pathlib import Path
from typing import Any

from jaxa_stac.catalog.export.source import Source
from jaxa_stac.catalog.export.staging import staging


def export(source: Source, folder: Path) -> None:
    with staging(folder) as stage:
        with (stage / "items.ndjson").open("wb") as stream:
            stream.writelines(map(line, source.items()))
        (stage / "collections.ndjson").write_bytes(b"".join(map(line, source.collections.values())))


def line(document: dict[str, Any]) -> bytes:
    return json.dumps(document, separators=(",", ":")).encode() + b"\n"
