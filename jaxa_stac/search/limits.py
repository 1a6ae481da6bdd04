"""What one request may cost. docs/search.md lists these."""

from collections.abc import Iterator
from contextlib import contextmanager

from jaxa_stac.errors import UsageError

DEFAULT_PAGE_ITEMS = 10
PAGE_ITEMS = 1000
BODY_BYTES = 1 << 20
FILTER_DEPTH = 16
FILTER_OPERATORS = 200
LIKE_CHARACTERS = 1000
SORT_FIELDS = 8
SELECTED_FIELDS = 200
QUERY_SECONDS = 10.0


class QueryError(UsageError):
    """A search that cannot be answered as it was put. The message names the cause."""


class QueryTimeoutError(Exception):
    """A search ran past its time."""


@contextmanager
def parameter(name: str) -> Iterator[None]:
    """Names the parameter in the message of a QueryError."""
    try:
        yield
    except QueryError as error:
        raise QueryError(f"{name}: {error}") from error


def shown(value: object) -> str:
    """A part of a request, short and printable enough for a message."""
    text = repr(value)
    return text if len(text) <= 80 else f"{text[:79]}…"
