"""Where a catalog's files are kept: in a folder, or in a bucket. The rest of the writer is the same for both."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.layout import Address
from jaxa_stac.catalog.write.files import parse_json, unique_path

T = TypeVar("T")
U = TypeVar("U")
Key = tuple[str, ...]
"""A file, as names from the root."""
Links = dict[str, dict[str, Any]]
"""By the name of a child's folder, the link to it."""


class Store(ABC):
    """A file is written whole or not at all. A copy that is pickled, for a worker, only reads."""

    url: str
    """That of the catalog's folder, where it has no base URL."""
    is_local: bool
    written = 0
    """How many files were written."""

    def __init__(self, work: Path) -> None:
        self.staged = work / layout.STAGED
        """On this machine: where a build keeps what it has staged."""
        # A name of its own, so that the workers of a killed build cannot write into this one's.
        self.scratch = unique_path(work)

    @abstractmethod
    def location(self, key: Key) -> Path | str:
        """The path or the URL."""

    @abstractmethod
    def read(self, key: Key) -> bytes | None: ...

    def read_json(self, key: Key) -> dict[str, Any] | None:
        """None if there is no such file, or it holds no JSON object."""
        return parse_json(self.read(key))

    @abstractmethod
    def entries(self, address: Address) -> dict[str, str]:
        """What is in a folder, each with a text that changes when it does."""

    @abstractmethod
    def children(self, address: Address) -> list[str]:
        """The folders below this one that may be part of the catalog, sorted."""

    @abstractmethod
    def pages(self, address: Address) -> list[str]: ...

    def links(self, address: Address) -> Links | None:
        """What this level linked to before the change under way, where reading every child would cost too much."""
        return None

    def as_found(self, key: Key) -> dict[str, Any] | None:
        """The file before the change under way. None if that is not known, or was itself half of a change."""
        return None

    def is_away(self, address: Address) -> bool:
        """Whether the folder is on a disk that is not there just now."""
        return False

    def require_every_disk(self, address: Address) -> None:  # noqa: B027
        """Raises OSError if a child that this level links to is away."""

    def each(self, function: Callable[[T], U], values: Iterable[T]) -> list[U]:
        """As `map`, for a function that reads."""
        return list(map(function, values))

    def fetch_ahead(self, keys: Sequence[Key]) -> None:  # noqa: B027
        """These files are about to be read."""

    @abstractmethod
    def has(self, key: Key, path: Path) -> bool:
        """Whether the file is the same as this one on this machine."""

    def is_own(self, key: Key) -> bool:
        """Whether the store itself knows that a writer of the catalog put this file there. A folder never does."""
        return False

    @abstractmethod
    def sha256(self, key: Key) -> str: ...

    @abstractmethod
    def change(self, work: Callable[[], T]) -> T:
        """Run `work` as the only writer. It is run again if another came between its reads and its first write."""

    @abstractmethod
    def note(self, lines: Iterable[str]) -> None:
        """Add to the journal, before the changes that these lines tell of."""

    def expect(self, lines: Iterable[str]) -> None:  # noqa: B027
        """Lines that may be noted later, for a store in which each addition to the journal is costly."""

    @abstractmethod
    def clear_journal(self) -> None: ...

    @abstractmethod
    def write(self, key: Key, data: bytes, *, even_if_same: bool = False) -> None: ...

    @abstractmethod
    def install(self, staged: Path, address: Address, item: str) -> None:
        """Make a folder of this machine that of this address. If not all appears at once, the `item` is last."""

    def promote(self, source: Key, target: Key) -> None:
        """As `write`, with the content of another file that holds links."""
        self.write(target, self.read(source) or b"")

    @abstractmethod
    def duplicate(self, source: Key, target: Key) -> None: ...

    @abstractmethod
    def delete(self, key: Key) -> None: ...

    @abstractmethod
    def delete_folder(self, address: Address, *, with_files: bool = False) -> None:
        """If it is empty, or else `with_files`."""
