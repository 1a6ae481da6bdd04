"""Changes to a catalog's files that are either whole or not made at all."""

import codecs
import errno
import os
import shutil
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import orjson


def to_json(document: Mapping[str, Any]) -> bytes:
    return orjson.dumps(document, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE | orjson.OPT_SERIALIZE_NUMPY)


def from_json(path: Path) -> dict[str, Any] | None:
    """None if there is no such file, or it holds no JSON object."""
    try:
        document = orjson.loads(path.read_bytes().removeprefix(codecs.BOM_UTF8))
    except (FileNotFoundError, NotADirectoryError, orjson.JSONDecodeError):
        return None
    return document if isinstance(document, dict) else None


def is_full_disk(error: OSError) -> bool:
    return error.errno in (errno.ENOSPC, errno.EDQUOT)


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """A failed write does not say which file it was to."""
    try:
        yield
    except OSError as error:
        if error.filename or not error.errno:
            raise
        raise OSError(error.errno, error.strerror, str(path)) from error


def write_new(path: Path, data: bytes) -> None:
    """For a file that no link leads to yet."""
    with naming(path):
        path.write_bytes(data)


def unique_path(folder: Path) -> Path:
    return folder / uuid.uuid4().hex


class Drafts:
    """Files are made in this folder, on the catalog's file system, and then renamed into place."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def write(self, path: Path, data: bytes, *, even_if_same: bool = False) -> None:
        exists = path.is_file()
        if exists and not even_if_same and path.read_bytes() == data:
            return
        draft = unique_path(self.folder)
        with naming(path):
            draft.write_bytes(data)
            _replace(draft, path, durably=exists)

    def duplicate(self, source: Path, path: Path) -> None:
        draft = unique_path(self.folder)
        with naming(path):
            try:
                os.link(source, draft)
            except OSError:  # a file system without hard links
                shutil.copyfile(source, draft)
            _replace(draft, path, durably=True)

    def discard(self, folder: Path) -> None:
        """The folder leaves its place in one step, however long it takes to delete."""
        if folder.is_dir():
            shutil.rmtree(folder.rename(unique_path(self.folder)))


def _replace(draft: Path, path: Path, *, durably: bool) -> None:
    if durably:  # or a power cut could leave an empty file in place of a good one
        with draft.open("r+b") as stream:
            os.fsync(stream.fileno())
    draft.replace(path)
