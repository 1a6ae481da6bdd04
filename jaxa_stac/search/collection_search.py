"""Collection Search. A catalog has few Collections, so each is looked at."""

from collections.abc import Iterable
from typing import Any

from jaxa_stac.catalog.instants import instant
from jaxa_stac.search import times
from jaxa_stac.search.limits import parameter
from jaxa_stac.search.request import CollectionSearch
from jaxa_stac.search.shapes import Box, bbox_area, is_bbox, split_at_180


def find_collections(collections: Iterable[dict[str, Any]], search: CollectionSearch) -> list[dict[str, Any]]:
    """Those that match, on all pages."""
    found = list(collections)
    if search.bbox is not None:
        with parameter("bbox"):
            boxes = bbox_area(search.bbox).boxes
        found = [each for each in found if _touches(each, boxes)]
    if search.datetime:
        with parameter("datetime"):
            period = times.period(search.datetime)
        found = [each for each in found if _overlaps(each, *period)]
    if search.q:
        found = [each for each in found if _mentions(each, search.q)]
    return found


def _touches(collection: dict[str, Any], boxes: Iterable[Box]) -> bool:
    own = [
        box for bbox in _list(collection, "extent", "spatial", "bbox") if is_bbox(bbox) for box in split_at_180(bbox)
    ]
    return any(
        west <= e and east >= w and south <= n and north >= s
        for west, south, east, north in boxes
        for w, s, e, n in own
    )


def _overlaps(collection: dict[str, Any], first: int, last: int) -> bool:
    intervals = _list(collection, "extent", "temporal", "interval")
    ends = (map(instant, each) for each in intervals if isinstance(each, list) and len(each) == 2)
    return any((start is None or start <= last) and (end is None or end >= first) for start, end in ends)


def _mentions(collection: dict[str, Any], terms: list[str]) -> bool:
    fields = [*map(collection.get, ("id", "title", "description")), *_list(collection, "keywords")]
    texts = [each.casefold() for each in fields if isinstance(each, str)]
    return any(term.casefold() in text for term in terms for text in texts)


def _list(node: Any, *keys: str) -> list[Any]:
    """Empty where the Collection is not valid STAC."""
    for key in keys:
        node = node.get(key) if isinstance(node, dict) else None
    return node if isinstance(node, list) else []
