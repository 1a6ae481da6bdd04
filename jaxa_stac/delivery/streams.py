"""Seekable streams over bytes that are costly to get: remote, or compressed."""

import io
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import Any, BinaryIO

ReadAt = Callable[[int, int], bytes]
"""From an offset and a length to those bytes. Fewer come only at the end."""

BUFFER_BYTES = 1 << 13
CHUNK_BYTES = 1 << 18
LARGEST_READ = 8 << 20
_FIRST_READ = 1 << 14
_KEPT_BYTES = 1 << 20


def read_from(stream: BinaryIO) -> ReadAt:
    def read(offset: int, length: int) -> bytes:
        stream.seek(offset)
        return stream.read(length)

    return read


def window(read: ReadAt, start: int, size: int) -> ReadAt:
    return lambda offset, length: read(start + offset, min(length, size - offset)) if offset < size else b""


def in_order(read: ReadAt, size: int, largest: int, first: int = _FIRST_READ) -> Iterator[bytes]:
    """All of it. Reads start small, for whoever stops early, and grow, for whoever does not."""
    offset, length = 0, first
    while offset < size and (data := read(offset, min(length, size - offset))):
        yield data
        offset, length = offset + len(data), min(length * 4, largest)


class Skimmer:
    """Reads at any offset of bytes that only come in order, keeping their start and their latest part.

    That is where a file's headers are. Any other offset is left to `otherwise`.
    """

    def __init__(self, chunks: Iterator[bytes], otherwise: Callable[[], ReadAt]) -> None:
        self._chunks, self._otherwise = chunks, otherwise
        self._whole: ReadAt | None = None
        self._first = b""
        self._latest: list[bytes] = []
        self._start = self._end = 0

    def __call__(self, offset: int, length: int) -> bytes:
        if offset + length <= len(self._first):
            return self._first[offset : offset + length]
        if self._whole or offset < self._start:
            self._whole = self._whole or self._otherwise()
            return self._whole(offset, length)
        while self._end < offset + length and (chunk := next(self._chunks, None)) is not None:
            if self._end < CHUNK_BYTES:
                self._first += chunk
            self._latest.append(chunk)
            self._end += len(chunk)
            while self._start + len(self._latest[0]) <= min(offset, self._end) - _KEPT_BYTES:
                self._start += len(self._latest.pop(0))
        parts, at = [], self._start
        for chunk in self._latest:
            parts.append(chunk[max(0, offset - at) : max(0, offset + length - at)])
            at += len(chunk)
        return b"".join(parts)


class _Raw(io.RawIOBase):
    def __init__(self, read: ReadAt, size: int, cleanup: ExitStack) -> None:
        self._read, self._size, self._cleanup = read, size, cleanup
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        position = offset + (0, self._position, self._size)[whence]
        if position < 0:
            raise OSError("seek before the start")
        self._position = position
        return position

    def readall(self) -> bytes:
        return self.read(max(0, self._size - self._position)) or b""

    def readinto(self, buffer: Any) -> int:
        length = min(len(buffer), self._size - self._position)
        data = self._read(self._position, length) if length > 0 else b""
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)

    def close(self) -> None:
        self._cleanup.close()
        super().close()


def as_stream(read: ReadAt, size: int, cleanup: ExitStack | None = None, buffer_bytes: int = BUFFER_BYTES) -> BinaryIO:
    return io.BufferedReader(_Raw(read, size, cleanup or ExitStack()), buffer_bytes)
