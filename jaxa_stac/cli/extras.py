"""Turns a missing optional library into a usage error."""

from collections.abc import Iterator
from contextlib import contextmanager

from jaxa_stac.errors import UsageError, missing_extra


@contextmanager
def needs_extra(extra: str, purpose: str) -> Iterator[None]:
    """Put the imports that need the extra in this block."""
    try:
        yield
    except ModuleNotFoundError as error:
        raise UsageError(f"{missing_extra(purpose, extra)} ({error})") from error
