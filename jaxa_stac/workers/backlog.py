"""Results that wait for their turn."""

import os
import tempfile
from typing import IO

MEMORY_BYTES = 32 << 20


class Backlog:
    """Behind one slow task, the results of all the others pile up. Past `MEMORY_BYTES` they wait on disk."""

    def __init__(self) -> None:
        self._held: dict[int, bytes] = {}
        self._held_bytes = 0
        self._spilled: dict[int, tuple[int, int]] = {}
        self._file: IO[bytes] | None = None

    def __contains__(self, number: int) -> bool:
        return number in self._held or number in self._spilled

    def put(self, number: int, data: bytes) -> None:
        if self._held_bytes < MEMORY_BYTES:
            self._held[number] = data
            self._held_bytes += len(data)
        else:
            self._file = self._file or tempfile.TemporaryFile(prefix="jaxa-stac-")  # noqa: SIM115
            self._spilled[number] = self._file.seek(0, os.SEEK_END), self._file.write(data)

    def pop(self, number: int) -> bytes:
        if number in self._held:
            self._held_bytes -= len(self._held[number])
            return self._held.pop(number)
        assert self._file
        offset, length = self._spilled.pop(number)
        self._file.seek(offset)
        data = self._file.read(length)
        if not self._spilled:
            self.close()
        return data

    def close(self) -> None:
        if self._file:
            self._file.close()
            self._file = None
