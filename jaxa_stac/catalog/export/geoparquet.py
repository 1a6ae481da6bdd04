"""stac-geoparquet: a file for each Collection, since a file's columns are its Items' properties."""

import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import Any, BinaryIO
from urllib.parse import quote

import pyarrow
from stac_geoparquet.arrow import parse_stac_ndjson_to_parquet

from jaxa_stac.catalog.export.ndjson import line
from jaxa_stac.catalog.export.source import Source
from jaxa_stac.catalog.export.staging import staging
from jaxa_stac.errors import UsageError

_ROWS_IN_MEMORY = 2048


def export(source: Source, folder: Path) -> None:
    with staging(folder) as stage, tempfile.TemporaryDirectory(dir=stage) as spools:
        for name, spool in _spool(source, Path(spools)).items():
            try:
                parse_stac_ndjson_to_parquet(
                    spool,
                    stage / f"{quote(name, safe='')}.parquet",
                    chunk_size=_ROWS_IN_MEMORY,
                    collections={name: source.collections[name]},
                    drop_invalid_properties=False,
                    compression="zstd",
                )
            except (pyarrow.ArrowException, ValueError, KeyError) as error:
                raise UsageError(f"the Items of {name} do not fit one Parquet schema: {error}") from error


def _spool(source: Source, folder: Path) -> dict[str, Path]:
    """The schema must be inferred from all of a Collection before its first row is written."""
    streams: dict[str, BinaryIO] = {}
    with ExitStack() as cleanup:
        for item in source.items(located=True):
            name = item["collection"]
            if name not in streams:
                streams[name] = cleanup.enter_context((folder / f"{len(streams)}.ndjson").open("wb"))
            streams[name].write(line({"assets": {}} | _without_empty_objects(item)))
    return {name: Path(stream.name) for name, stream in streams.items()}


def _without_empty_objects(node: Any) -> Any:
    """Parquet has no struct without fields."""
    if isinstance(node, list):
        return [_without_empty_objects(each) for each in node]
    if not isinstance(node, dict):
        return node
    return {key: kept for key, value in node.items() if (kept := _without_empty_objects(value)) != {}}
