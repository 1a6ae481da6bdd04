"""The temporary folder and the memory of one unit of work, so that nothing is unpacked or hashed twice."""

from __future__ import annotations

import tempfile
from collections import ChainMap
from collections.abc import Hashable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import Any

from jaxa_stac.delivery.limits import Budget, Limits


class Scratch:
    def __init__(
        self, limits: Limits, cleanup: ExitStack, outer: Scratch | None, *, headers_only: bool, checksums: bool
    ) -> None:
        self.limits = limits
        self.cleanup = cleanup
        self.headers_only = headers_only
        self.wants_checksums = checksums
        self.unpacked: ChainMap[Hashable, Path] = outer.unpacked.new_child() if outer else ChainMap()
        self.checksums: ChainMap[Hashable, str] = outer.checksums.new_child() if outer else ChainMap()
        self.listings: ChainMap[Hashable, Any] = outer.listings.new_child() if outer else ChainMap()
        self.budgets: ChainMap[Hashable, Budget] = outer.budgets.new_child() if outer else ChainMap()
        self.troubles: dict[str, Exception] = {}
        """By path, the failures to read that a family may have taken for something else."""
        self._numbers = count()

    @cached_property
    def _folder(self) -> Path:
        return Path(self.cleanup.enter_context(tempfile.TemporaryDirectory(prefix="jaxa-stac-")))

    def new_path(self) -> Path:
        """A fresh path. It is a number, so no member's name ever reaches the file system."""
        return self._folder / str(next(self._numbers))

    def save(self, chunks: Iterable[bytes]) -> Path:
        path = self.new_path()
        with path.open("wb") as target:
            target.writelines(chunks)
        return path


_CURRENT: ContextVar[Scratch | None] = ContextVar("scratch", default=None)


@contextmanager
def scratch(limits: Limits | None = None, *, headers_only: bool = False, checksums: bool = True) -> Iterator[Scratch]:
    """Files can be read inside this block. What was unpacked is deleted at its end.

    A block inside another sees what that one has unpacked. With `headers_only`, `File.open` fetches and inflates
    only as much as is read. Without `checksums`, readers do not hash on their way through.
    """
    with ExitStack() as cleanup:
        inner = Scratch(limits or Limits(), cleanup, _CURRENT.get(), headers_only=headers_only, checksums=checksums)
        cleanup.callback(_CURRENT.reset, _CURRENT.set(inner))
        yield inner


def current_scratch() -> Scratch:
    if (current := _CURRENT.get()) is None:
        raise LookupError("files can be read only inside a `scratch` block")
    return current


def current_limits() -> Limits:
    return current.limits if (current := _CURRENT.get()) else Limits()
