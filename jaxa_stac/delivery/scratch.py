"""The temporary folder and the memory of one unit of work, so that nothing is unpacked or hashed twice."""

import tempfile
from collections.abc import Hashable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import cached_property
from itertools import count
from pathlib import Path
from zipfile import ZipFile

from jaxa_stac.delivery.limits import Limits


class Scratch:
    def __init__(self, limits: Limits, cleanup: ExitStack, *, headers_only: bool, checksums: bool) -> None:
        self.headers_only = headers_only
        self.wants_checksums = checksums
        self.limits = limits
        self.cleanup = cleanup
        self.unpacked: dict[Hashable, Path] = {}
        self.checksums: dict[Hashable, str] = {}
        self.zips: dict[Hashable, ZipFile] = {}
        self._numbers = count()

    @cached_property
    def _folder(self) -> Path:
        return Path(self.cleanup.enter_context(tempfile.TemporaryDirectory(prefix="jaxa-stac-")))

    def new_path(self) -> Path:
        """A fresh path. It is a number, so no member's name ever reaches the file system."""
        return self._folder / str(next(self._numbers))


_CURRENT: ContextVar[Scratch] = ContextVar("scratch")


@contextmanager
def scratch(limits: Limits | None = None, *, headers_only: bool = False, checksums: bool = True) -> Iterator[Scratch]:
    """Files can be read inside this block. What was unpacked is deleted at its end."""
    with ExitStack() as cleanup:
        token = _CURRENT.set(Scratch(limits or Limits(), cleanup, headers_only=headers_only, checksums=checksums))
        cleanup.callback(_CURRENT.reset, token)
        yield _CURRENT.get()


def current_scratch() -> Scratch:
    return _CURRENT.get()
