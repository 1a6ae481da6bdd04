"""stac-geoparquet: a file for each Collection, since a file's columns are its Items' properties."""

import tempfile
from collections import defaultdict
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO
from urllib.parse import quote

import pyarrow
import pyarrow.fs  # stac-geoparquet uses it without importing it
from stac_geoparquet.arrow import parse_stac_ndjson_to_arrow, to_parquet

from jaxa_stac.catalog.export import nulls
from jaxa_stac.catalog.export.ndjson import line
from jaxa_stac.catalog.export.source import Source
from jaxa_stac.catalog.export.staging import staging
from jaxa_stac.errors import UsageError

_ROWS_IN_MEMORY = 2048


@dataclass
class _Spool:
    """A Collection's Items. The schema must be inferred from all of them before the first row is written."""

    stream: BinaryIO
    members: dict[str, set[frozenset[str]]] = field(default_factory=lambda: defaultdict(set))
    """For each property that is an object, the sets of names that it has in the Items. Two are enough."""

    def add(self, item: dict[str, Any]) -> None:
        item = {"assets": {}} | _without_empty_objects(item)
        for name, value in item["properties"].items():
            if isinstance(value, dict) and len(self.members[name]) < 2:
                self.members[name].add(frozenset(value))
        # GeoParquet wants the bbox in floating point, also where every edge is a whole degree.
        self.stream.write(line(item | {"bbox": [*map(float, item["bbox"])], "links": nulls.alike(item["links"])}))

    def rows(self) -> pyarrow.RecordBatchReader:
        rows = parse_stac_ndjson_to_arrow(self.stream.name, chunk_size=_ROWS_IN_MEMORY, drop_invalid_properties=False)
        return nulls.without_null_objects(rows, {name: len(sets) > 1 for name, sets in self.members.items()})


def export(source: Source, folder: Path) -> None:
    with staging(folder) as stage, tempfile.TemporaryDirectory(dir=stage) as spools:
        for name, spool in _spool(source, Path(spools)).items():
            path = stage / f"{quote(name, safe='')}.parquet"
            try:
                to_parquet(spool.rows(), path, collections={name: source.collections[name]}, compression="zstd")
            except (pyarrow.ArrowException, ValueError, KeyError) as error:
                raise UsageError(f"the Items of {name} do not fit one Parquet schema: {error}") from error


def _spool(source: Source, folder: Path) -> dict[str, _Spool]:
    spools: dict[str, _Spool] = {}
    with ExitStack() as cleanup:
        for item in source.items(located=True):
            if (name := item["collection"]) not in spools:
                spools[name] = _Spool(cleanup.enter_context((folder / f"{len(spools)}.ndjson").open("wb")))
            spools[name].add(item)
    return spools


def _without_empty_objects(node: Any) -> Any:
    """Parquet has no struct without fields."""
    if isinstance(node, list):
        return [_without_empty_objects(each) for each in node]
    if not isinstance(node, dict):
        return node
    return {key: kept for key, value in node.items() if (kept := _without_empty_objects(value)) != {}}
