"""What zip and tar archives have in common. Any damage is a FormatError."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple, cast

from isal import igzip_lib

from jaxa_stac.errors import FormatError
from jaxa_stac.language.phrases import phrase

_LONGEST_NAME = 4096
InflateError = cast("type[Exception]", igzip_lib.IsalError)  # its stub calls it an instance


class Entry(NamedTuple):
    """Where a member lies in its archive, so that reading it needs no second listing."""

    offset: int
    """Of its local header in a zip, and of its data in a tar."""
    length: int
    method: int = 0
    crc: int | None = None
    """None in a tar."""
    raw_name: bytes = b""
    """What a zip member's local header must say."""


class Member(NamedTuple):
    name: str
    stored_name: str
    """As GDAL knows it."""
    size: int
    place: Entry | Path
    """A path if listing it unpacked it."""


def require_sound_names(members: Iterable[Member]) -> None:
    seen = set()
    for member in members:
        if len(member.name) > _LONGEST_NAME:
            raise FormatError(
                phrase("holds a member whose name has {count:,} characters, more than any path", count=len(member.name))
            )
        if member.name in seen:
            raise FormatError(
                phrase("holds two members named {name}, and tools differ on which one counts", name=member.name)
            )
        seen.add(member.name)
