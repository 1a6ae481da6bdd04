"""The structure of an HDF5 file, read without ever leaving that file."""

from __future__ import annotations

import errno
import posixpath
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np

from jaxa_stac.errors import FormatError
from jaxa_stac.formats import sniff

if TYPE_CHECKING:
    import h5py

SIGNATURE = b"\x89HDF\r\n\x1a\n"
HEAD_BYTES = 4096 + len(SIGNATURE)
_USER_BLOCKS = (0, 512, 1024, 2048, 4096)
_MOST_LINKS = 20_000
_MOST_SOFT_LINKS = 16
_LARGEST_ATTRIBUTE = 1 << 20


def has_signature(head: bytes) -> bool:
    return any(head.startswith(SIGNATURE, offset) for offset in _USER_BLOCKS)


@dataclass(frozen=True)
class Unusable:
    """An attribute that is neither one string nor one number."""

    description: str

    def __str__(self) -> str:
        return self.description


Attribute = str | int | float | Unusable


@dataclass(frozen=True)
class Array:
    """What a dataset declares."""

    path: str
    shape: tuple[int, ...]
    dtype: np.dtype[Any] | None
    """None unless it is an integer or a float."""


@contextmanager
def damage_as(cause: str) -> Iterator[None]:
    """h5py reports damage as any of these built-in exceptions. A failing disk or network stays an OSError."""
    try:
        yield
    except (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError, MemoryError) as error:
        if isinstance(error, OSError) and (type(error) is not OSError or error.errno not in (None, errno.EINVAL)):
            raise
        detail = str(error.args[-1] if error.args else type(error).__name__)
        if "truncated file" in detail:
            raise FormatError("is truncated: it is shorter than its HDF5 superblock says") from error
        raise FormatError(f"{cause} ({detail})") from error


class Hdf5:
    """An open file. Links are resolved here and not by the library, which would follow them into other files."""

    def __init__(self, file: h5py.File, stream: BinaryIO) -> None:
        self.stream = stream
        self.outside: dict[str, str] = {}
        """Each path that leads to another file, and how."""
        self._file = file
        self._groups: dict[str, h5py.h5g.GroupID] = {}
        self._datasets: dict[str, h5py.h5d.DatasetID] = {}
        self._aliases: dict[str, str] = {}
        self._walk()

    def is_group(self, path: str) -> bool:
        return self._resolve(path) in self._groups

    def is_dataset(self, path: str) -> bool:
        return self._resolve(path) in self._datasets

    def leads_outside(self, path: str) -> bool:
        return self._resolve(path) in self.outside

    def dataset(self, path: str) -> h5py.Dataset:
        import h5py

        return h5py.Dataset(self._datasets[self._resolve(path)], readonly=True)

    def array(self, path: str) -> Array:
        from h5py import h5t

        with damage_as(f"has a corrupt dataset {path}"):
            dataset = self._datasets[self._resolve(path)]
            is_number = dataset.get_type().get_class() in (h5t.INTEGER, h5t.FLOAT)
            return Array(path, dataset.shape or (), dataset.dtype if is_number else None)

    def attributes(self, path: str, names: Iterable[str]) -> dict[str, Attribute]:
        """Those of `names` that a group or dataset has."""
        from h5py import h5a

        resolved = self._resolve(path)
        if (owner := self._groups.get(resolved, self._datasets.get(resolved))) is None:
            return {}
        with damage_as(f"has corrupt attributes in {path}"):
            present = (name for name in names if h5a.exists(owner, name.encode()))
            return {name: _attribute(h5a.open(owner, name.encode())) for name in present}

    def _resolve(self, path: str) -> str:
        """The path by hard links alone, or the first part of it that leads outside. Empty for a loop."""
        resolved, pending, hops = "/", deque(path.split("/")), 0
        while pending and resolved not in self.outside:
            if (part := pending.popleft()) not in ("", "."):
                resolved = posixpath.join(resolved, part)
            if resolved in self._aliases:
                if (hops := hops + 1) > _MOST_SOFT_LINKS:
                    return ""
                pending.extendleft(reversed(self._aliases[resolved].split("/")))
                resolved = "/"
        return resolved

    def _walk(self) -> None:
        from h5py import h5g, h5l, h5o

        root = self._groups["/"] = h5o.open(self._file.id, b"/")
        seen = {h5o.get_info(root).addr: "/"}
        pending, links = deque([("/", root)]), 0
        while pending:
            folder, group = pending.popleft()
            if (links := links + group.get_num_objs()) > _MOST_LINKS:
                raise FormatError(f"has more than {_MOST_LINKS:,} groups and datasets")
            names: list[bytes] = []
            group.links.iterate(names.append)
            for name in names:
                path, link = posixpath.join(folder, _text(name)), group.links.get_info(name)
                if link.type == h5l.TYPE_SOFT:
                    self._aliases[path] = posixpath.join(folder, _text(group.links.get_val(name)))
                elif link.type == h5l.TYPE_EXTERNAL:
                    self.outside[path] = f"an external link to {_text(group.links.get_val(name)[0])}"
                elif link.type != h5l.TYPE_HARD:
                    self.outside[path] = "a user-defined link"
                elif (first := seen.setdefault(link.u, path)) != path:
                    self._aliases[path] = first
                elif isinstance(member := h5o.open(group, name), h5g.GroupID):
                    self._groups[path] = member
                    pending.append((path, member))
                else:
                    self._note_dataset(path, member)

    def _note_dataset(self, path: str, member: Any) -> None:
        from h5py import h5d

        if isinstance(member, h5d.DatasetID):
            # Even asking a virtual dataset for its shape may open its sources, so the layout comes first.
            properties = member.get_create_plist()
            if properties.get_layout() == h5d.VIRTUAL:
                self.outside[path] = "a virtual dataset"
            elif properties.get_external_count():
                self.outside[path] = f"external storage in {_text(properties.get_external(0)[0])}"
            else:
                self._datasets[path] = member


@contextmanager
def open_hdf5(stream: BinaryIO) -> Iterator[Hdf5]:
    """Raises a FormatError if the stream is not HDF5, or is truncated, or its groups are corrupt."""
    import h5py

    if not has_signature(head := stream.read(HEAD_BYTES)):
        raise FormatError(f"is not HDF5: it is {sniff.describe(head)}")
    with damage_as("is a truncated or corrupt HDF5 file"):
        file = h5py.File(stream, "r")
    with file:
        with damage_as("is a corrupt HDF5 file"):
            opened = Hdf5(file, stream)
        yield opened


def _attribute(stored: h5py.h5a.AttrID) -> Attribute:
    from h5py import h5t

    count, stored_type = stored.get_space().get_simple_extent_npoints(), stored.get_type()
    if count != 1:
        return Unusable(f"{count:,} values")
    if stored_type.get_class() not in (h5t.STRING, h5t.INTEGER, h5t.FLOAT):
        return Unusable("neither text nor a number")
    if stored_type.get_size() > _LARGEST_ATTRIBUTE:
        return Unusable(f"{stored_type.get_size():,} bytes")
    values = np.zeros(stored.shape, stored_type.dtype)
    stored.read(values)
    if isinstance(value := values.ravel()[0], bytes):
        return _text(value.rstrip(b"\0"))
    # By way of its shortest digits, so that a float32 of -9999.9 does not become -9999.900390625.
    return float(str(value)) if isinstance(value, np.floating) else int(value)


def _text(raw: bytes) -> str:
    return raw.decode(errors="replace")
