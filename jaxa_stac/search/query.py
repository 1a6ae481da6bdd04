"""Answers one page of a search."""

import hashlib
import math
import re
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import orjson

from jaxa_stac.search import filters, limits, tables, times
from jaxa_stac.search.filter_query import parse_query
from jaxa_stac.search.filter_text import parse_text
from jaxa_stac.search.limits import QueryError, QueryTimeoutError, parameter
from jaxa_stac.search.paging import Order
from jaxa_stac.search.request import Search
from jaxa_stac.search.shapes import Area, bbox_area, geojson_area
from jaxa_stac.search.snapshot import Match, Snapshot
from jaxa_stac.search.sql import Statement

_FEW = 2000
"""Up to this many matches are sorted. Among more, walking the Items in order soon finds a page."""
_TALLIES_WALKED = 64
_OTHER_COLUMN = re.compile(r"\b(key|id|begins|ends|(start_|end_)?datetime|shape|properties)\b")
_REMEMBERED_SEARCHES = 128
_STEPS_BETWEEN_CLOCK_READINGS = 200_000


@dataclass(frozen=True)
class Page:
    documents: list[bytes]
    matched: int
    next_token: str | None
    unknown_names: list[str]
    """Properties that the search names and no Item has."""

    @property
    def items(self) -> Iterator[dict[str, Any]]:
        """One by one, since a thousand parsed Items at once keep the garbage collector busy."""
        return map(orjson.loads, self.documents)


@dataclass(frozen=True)
class _Selection:
    conditions: list[str]
    source: str = "items"
    """The Items to test: all, or those that the R*Tree finds."""

    @property
    def on_tallies(self) -> list[str]:
        """The conditions that ask only for an Item's Collection and status."""
        return [each for each in self.conditions if not _OTHER_COLUMN.search(each)]


def run(snapshot: Snapshot, search: Search, seconds: float = math.inf) -> Page:
    """Raises QueryError for a bad search, and QueryTimeoutError for one that takes longer than `seconds`."""
    statement = Statement(snapshot.summary.kinds)
    selection = _select(search, statement)
    asked = (selection, statement.parameters, search.filter, search.intersects)
    identity = hashlib.sha256(repr(asked).encode()).digest()
    with parameter("sortby"):
        order = Order(search.sortby, statement)
    with parameter("token"):
        after = order.after(search.token) if search.token else "1"
    size = min(search.limit or limits.DEFAULT_PAGE_ITEMS, limits.PAGE_ITEMS)
    db, remembered = snapshot.db, snapshot.summary.matches

    def first_rows(among: _Selection, *more: str) -> list[Any]:
        select = _statement(", ".join(["key", *order.values]), among, after, *more)
        return db.execute(f"{select} ORDER BY {order.clause()} LIMIT {size + 1}", statement.parameters).fetchall()

    with _watch(db, statement, seconds):
        if not (search.token and (match := remembered.get(identity))):
            if len(remembered) >= _REMEMBERED_SEARCHES:
                remembered.clear()
            match = remembered[identity] = _match(db, selection, statement)
        if match.keys:
            selection = _with_keys(match.keys, statement)
        elif order.is_by_time:
            start, end = order.bounds(match.earliest, match.latest)
            # Of two places to start from, SQLite might take the earlier.
            selection = _Selection([*selection.conditions, end, *([] if search.token else [start])])
            if match.tallies:  # each is in order in its index, and the page is among the first Items of each
                tests = ["collection = {} AND status IS {}".format(*map(statement.bind, key)) for key in match.tallies]
                keys = [row[0] for test in tests for row in first_rows(selection, test)]
                selection = _with_keys(str(keys), statement)
        rows = first_rows(selection)

    documents = snapshot.documents([row[0] for row in rows[:size]])
    token = order.token(rows[size - 1][1:]) if len(rows) > size else None
    return Page(documents, match.total, token, statement.unknown_names)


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

    if search.ids or not (area or search.datetime):
        return _Selection(conditions)
    collections = {tables.collection_number(name) for name in search.collections or ()}
    near = statement.near(area.boxes if area else (), (first / times.DAY, last / times.DAY), collections)
    return _Selection(conditions, f"({near}) CROSS JOIN items USING (key)")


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


def _match(db: sqlite3.Connection, selection: _Selection, statement: Statement) -> Match:
    select = f"SELECT collection, status, items FROM tallies WHERE {' AND '.join(selection.on_tallies) or 1}"
    found = db.execute(select, statement.parameters).fetchall()
    tallies = [row[:2] for row in found] if len(found) <= _TALLIES_WALKED and selection.on_tallies else []
    if not found or selection.on_tallies == selection.conditions:
        return Match(sum(row[2] for row in found), None if found else "[]", tallies, times.EARLIEST, times.LATEST)
    select = _statement("count(*), json_group_array(key), min(datetime), max(datetime)", selection)
    total, keys, earliest, latest = db.execute(select, statement.parameters).fetchone()
    # Of several Collections, one might be walked to its end for want of matches.
    is_one_collection = len({collection for collection, _ in tallies}) == 1
    return Match(total, keys if total <= _FEW else None, tallies if is_one_collection else [], earliest, latest)


def _with_keys(keys: str, statement: Statement) -> _Selection:
    return _Selection([], f"(SELECT value AS key FROM json_each({statement.bind(keys)})) CROSS JOIN items USING (key)")


def _statement(columns: str, selection: _Selection, *more: str) -> str:
    condition = " AND ".join([*selection.conditions, *more])
    join = "CROSS JOIN item_properties USING (key)" if "properties" in columns + condition else ""
    return f"SELECT {columns} FROM {selection.source} {join} WHERE {condition}"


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
