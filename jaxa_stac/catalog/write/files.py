"""Changes to a catalog's files that are either whole or not made at all."""

import codecs
import errno
import os
import shutil
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from time import sleep
from typing import Any

import orjson

from jaxa_stac.catalog import layout

_IN_USE = (5, 32, 33)
"""Windows' codes for access denied, a sharing violation and a lock violation."""
_PAUSES_SECONDS = [0.01 * 2**attempt for attempt in range(10)]
"""Ten seconds in all."""


def to_json(document: Mapping[str, Any]) -> bytes:
    return orjson.dumps(document, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE | orjson.OPT_SERIALIZE_NUMPY)


def from_json(path: Path) -> dict[str, Any] | None:
    """None if there is no such file, or it holds no JSON object."""
    try:
        return parse_json(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        return None


def parse_json(data: bytes | None) -> dict[str, Any] | None:
    try:
        document = orjson.loads((data or b"").removeprefix(codecs.BOM_UTF8))
    except orjson.JSONDecodeError:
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


def duplicate(source: Path, target: Path) -> None:
    try:
        os.link(source, target)
    except OSError:  # a file system without hard links
        shutil.copyfile(source, target)


def move(source: Path, target: Path, *, durably: bool = False) -> None:
    """The file or folder appears in one step, even in a part of the catalog that is on another disk."""
    if durably:  # or a power cut could leave an empty file in place of a good one
        with source.open("r+b") as stream:
            os.fsync(stream.fileno())
    try:
        _patiently(lambda: source.replace(target))
    except OSError as error:
        landing = target.parent / layout.WORK
        if error.errno != errno.EXDEV or source.parent == landing:
            raise
        shutil.rmtree(landing, ignore_errors=True)
        landing.mkdir()
        try:
            shutil.move(source, landing / target.name)
            move(landing / target.name, target, durably=durably)
        finally:
            shutil.rmtree(landing, ignore_errors=True)


def delete(path: Path) -> None:
    _patiently(lambda: path.unlink(missing_ok=True))


def _patiently(change: Callable[[], object]) -> None:
    """Windows neither renames nor deletes a file that a reader or a virus scanner has open."""
    for pause in _PAUSES_SECONDS:
        try:
            change()
            return
        except OSError as error:
            if getattr(error, "winerror", None) not in _IN_USE:
                raise
        sleep(pause)
    change()
