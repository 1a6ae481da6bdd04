"""The formats of `jaxa-stac search`. Each yields the text piece by piece."""

import json
from collections.abc import Iterator
from typing import Any

from rich.cells import cell_len

from jaxa_stac.reports.text import printable
from jaxa_stac.search.fields import Selection
from jaxa_stac.search.results import Results


def ndjson(results: Results) -> Iterator[str]:
    select = Selection(results.fields).apply if results.fields else dict
    return (json.dumps(select(item), separators=(",", ":")) + "\n" for item in results)


def geojson(results: Results) -> Iterator[str]:
    yield f'{{"type":"FeatureCollection","numberMatched":{results.matched},"features":[\n'
    count = 0
    for count, line in enumerate(ndjson(results), 1):
        yield f",{line}" if count > 1 else line
    yield f'],"numberReturned":{count}}}\n'


def table(results: Results) -> Iterator[str]:
    """Included fields take the place of the time and the bbox."""
    names = (results.fields and results.fields.include) or []
    names = [name for name in names if name not in ("collection", "id")]
    rows = [["collection", "id", *(names or ["start", "end", "bbox"])]]
    for item in results:
        cells = [_cell(_find(item, name)) for name in names] if names else _time_and_place(item)
        rows.append([printable(cell) for cell in (item["collection"], item["id"], *cells)])
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    for row in rows if len(rows) > 1 else ():
        padded = (cell + " " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True))
        yield "  ".join(padded).rstrip() + "\n"
    shown = f"{len(rows) - 1:,} of " * (len(rows) - 1 < results.matched)
    yield f"{shown}{results.matched:,} Item{'s' * (results.matched != 1)}\n"


def _time_and_place(item: dict[str, Any]) -> list[str]:
    properties = item["properties"]
    start, end = (properties.get(name) or properties["datetime"] for name in ("start_datetime", "end_datetime"))
    bbox = item.get("bbox") or ()
    return [start, end, ",".join(f"{edge:g}" if isinstance(edge, float) else str(edge) for edge in bbox)]


def _find(item: dict[str, Any], name: str) -> Any:
    node: Any = item if name.partition(".")[0] in item else item["properties"]
    for key in name.split("."):
        node = node.get(key) if isinstance(node, dict) else None
    return node


def _cell(value: Any) -> str:
    return "" if value is None else value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
