"""Parquet holds a field that an Item lacks as null, and STAC allows almost no null. These keep it from the readers.

stac-geoparquet's reader keeps every null. rustac drops all but those that stand for an object.
"""

from collections.abc import Mapping
from typing import Any

import pyarrow

_UNSTATED = {"type": "", "title": "", "method": "GET", "conformance:assets": []}


def alike(links: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """An Item's links share one struct, so each gets the fields of the others, with values that say nothing."""
    used = {key: blank for key, blank in _UNSTATED.items() if any(key in link for link in links)}
    return [link | {key: blank for key, blank in used.items() if key not in link} for link in links]


def without_null_objects(rows: pyarrow.RecordBatchReader, objects: Mapping[str, bool]) -> pyarrow.RecordBatchReader:
    """`objects` has the properties that are objects, and whether their members' names differ between Items."""

    def mended(batch: pyarrow.RecordBatch) -> pyarrow.RecordBatch:
        for name, differs in objects.items():
            batch = batch.set_column(batch.schema.get_field_index(name), name, _column(batch[name], differs))
        return batch

    schema = mended(pyarrow.RecordBatch.from_pylist([], rows.schema)).schema
    return pyarrow.RecordBatchReader.from_batches(schema, map(mended, rows))


def _column(column: pyarrow.Array, differs: bool) -> pyarrow.Array:
    if not pyarrow.types.is_struct(column.type):  # proj:geometry has become WKB
        return column
    nested = [pyarrow.schema(each.type) for each in column.type if pyarrow.types.is_struct(each.type)]
    if not nested:
        # Where the object is lacking it becomes one of nulls, which is read as an empty one.
        return pyarrow.StructArray.from_arrays(column.flatten(), fields=list(column.type))
    if not differs or len(nested) < column.type.num_fields:
        return column
    # Objects by name, such as cube:variables. An empty one would lack required members, but a map can leave it out.
    try:
        member = pyarrow.struct(pyarrow.unify_schemas(nested, promote_options="permissive"))
    except pyarrow.ArrowException:
        return column
    entries = [[pair for pair in (row or {}).items() if pair[1] is not None] for row in column.to_pylist()]
    return pyarrow.array(entries, pyarrow.map_(pyarrow.string(), member))
