"""Answers one page of a search."""

import hashlib
import math
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from jaxa_stac.search import filters, limits, tables, times
from jaxa_stac.search.filter_query import parse_query
from jaxa_stac.search.filter_text import parse_text
from jaxa_stac.search.limits import QueryError, QueryTimeoutError, parameter
from jaxa_stac.search.paging import Order
from jaxa_stac.search.request import Search
from jaxa_stac.search.shapes import Area, bbox_area, geojson_area
from jaxa_stac.search.snapshot import Snapshot
from jaxa_stac.search.sql import Statement

_FEW = 2000
"""Up to this many matches are sorted. Among more, walking the Items in order soon finds a page."""
_REMEMBERED_SEARCHES = 128
_STEPS_BETWEEN_CLOCK_READINGS = 200_000


@dataclass(frozen=True)
class Page:
    items: list[dict[str, Any]]
    matched: int
    next_token: str | None
    unknown_names: list[str]
    """Properties that the search names and no Item has."""


@dataclass(frozen=True)
class _Selection:
    condition: str
    source: str
    """The Items to test: all, or those that the R*Tree finds."""


def run(snapshot: Snapshot, search: Search, seconds: float = math.inf) -> Page:
    """Raises QueryError for a bad search, and QueryTimeoutError for one that takes longer than `seconds`."""
    statement = Statement(snapshot.summary.kinds)
    selection = _select(search, statement)
    identity = hashlib.sha256(repr((selection, statement.parameters, search.filter, search.intersects)).encode())
    with parameter("sortby"):
        order = Order(search.sortby, statement)
    with parameter("token"):
        after = order.after(search.token) if search.token else "1"
    size = min(search.limit or limits.DEFAULT_PAGE_ITEMS, limits.PAGE_ITEMS)
    db, remembered = snapshot.db, snapshot.summary.matches

    with _watch(db, statement, seconds):
        if not (search.token and (match := remembered.get(identity.digest()))):
            if len(remembered) >= _REMEMBERED_SEARCHES:
                remembered.clear()
            match = remembered[identity.digest()] = _match(db, selection, statement)
        matched, few_keys = match
        if few_keys:
            selection = _Selection(
                "1", _items_with_keys(f"SELECT value AS key FROM json_each({statement.bind(few_keys)})")
            )
        elif order.is_by_time:
            selection = _Selection(selection.condition, "items")
        select = _statement(", ".join(["key", *order.values]), selection, f"AND {after} ORDER BY {order.clause()}")
        rows = db.execute(f"{select} LIMIT {size + 1}", statement.parameters).fetchall()

    keys = f"[{','.join(str(row[0]) for row in rows[:size])}]"
    documents = dict(db.execute("SELECT * FROM item_documents WHERE key IN (SELECT value FROM json_each(?))", (keys,)))
    items = [tables.unpack(documents[row[0]]) for row in rows[:size]]
    return Page(items, matched, order.token(rows[size - 1][1:]) if len(rows) > size else None, statement.unknown_names)


def _select(search: Search, statement: Statement) -> _Selection:
    conditions = []
    with parameter("collections"):
        if names := search.collections:
            test = f"= {statement.bind(names[0])}" if len(names) == 1 else statement.one_of(names)
            conditions.append(f"collection {test}")
    with parameter("ids"):
        if search.ids:
            conditions.append(f"id {statement.one_of(search.ids)}")
    with parameter("datetime"):
        first, last = times.period(search.datetime) if search.datetime else (times.EARLIEST, times.LATEST)
        if search.datetime:
            conditions.append(f"begins <= {statement.bind(last)} AND ends >= {statement.bind(first)}")
    if area := _area(search):
        conditions.append(statement.intersects(area))
    with parameter("filter"):
        if search.filter is not None:
            conditions.append(filters.condition(_filter_json(search), statement))
    with parameter("query"):
        if search.query:
            conditions.append(filters.condition(parse_query(search.query, statement.kinds_of), statement))

    source = "items"
    if (area or search.datetime) and not search.ids:
        collections = {tables.collection_number(name) for name in search.collections or ()}
        days = (first / times.DAY, last / times.DAY)
        source = _items_with_keys(statement.near(area.boxes if area else (), days, collections))
    return _Selection(" AND ".join(conditions) or "1", source)


def _area(search: Search) -> Area | None:
    if search.bbox is not None and search.intersects is not None:
        raise QueryError("give bbox or intersects, not both")
    if search.bbox is not None:
        with parameter("bbox"):
            return bbox_area(search.bbox)
    with parameter("intersects"):
        return None if search.intersects is None else geojson_area(search.intersects)


def _filter_json(search: Search) -> Any:
    is_text = isinstance(search.filter, str)
    if search.filter_lang and is_text != (search.filter_lang == "cql2-text"):
        raise QueryError(f"it is not {search.filter_lang}, as filter-lang says")
    return parse_text(search.filter) if is_text else search.filter


def _match(db: sqlite3.Connection, selection: _Selection, statement: Statement) -> tuple[int, str | None]:
    """How many Items match, and if they are few their keys, as JSON."""
    select = _statement("count(*), json_group_array(key)", selection)
    count, keys = db.execute(select, statement.parameters).fetchone()
    return count, keys if count <= _FEW else None


def _items_with_keys(select: str) -> str:
    return f"({select}) CROSS JOIN items USING (key)"


def _statement(columns: str, selection: _Selection, rest: str = "") -> str:
    join = "CROSS JOIN item_properties USING (key)" if "properties" in columns + selection.condition else ""
    return f"SELECT {columns} FROM {selection.source} {join} WHERE {selection.condition} {rest}"


@contextmanager
def _watch(db: sqlite3.Connection, statement: Statement, seconds: float) -> Iterator[None]:
    """Lends SQLite the statement's shape tests, and stops it when the time is up."""
    deadline = time.monotonic() + seconds

    def shape_test(number: int, shape: bytes | None) -> bool | None:
        if time.monotonic() > deadline:
            raise QueryTimeoutError
        return None if shape is None else statement.shape_tests[number](shape)

    db.create_function("shape_test", 2, shape_test)
    db.set_progress_handler(lambda: time.monotonic() > deadline, _STEPS_BETWEEN_CLOCK_READINGS)
    try:
        yield
    except sqlite3.OperationalError as error:
        if time.monotonic() > deadline:
            raise QueryTimeoutError(f"the search took more than {seconds:g} s; narrow it by place or time") from error
        raise
    finally:
        db.set_progress_handler(None, 0)
