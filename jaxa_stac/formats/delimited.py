"""Rows of numbers with a comma and blanks between them, streamed in blocks."""

import codecs
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.errors import FormatError
from jaxa_stac.formats import sniff
from jaxa_stac.formats.hundredths import parse_hundredths
from jaxa_stac.formats.statistics import FIRST_PLACES
from jaxa_stac.formats.text import marked_encoding

_BLOCK_BYTES = 1 << 19
_EDGE_BYTES = 1024
_LONGEST_SHOWN = 120
_ANY_DECIMAL = r"[-+]?(?:[0-9]{1,6}(?:\.[0-9]{0,20})?|\.[0-9]{1,20})"
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0e-\x19\x1b-\x1f]")
_DOS_END_OF_FILE = "\x1a"


@dataclass
class Lines:
    """How many lines have a fault, and the first few by number, each with what it holds."""

    count: int = 0
    first: list[tuple[int, str]] = field(default_factory=list)

    def room_for(self, wrong: NDArray[np.bool_]) -> list[int]:
        """Count the true entries, and give the indices of those that `first` still has room for."""
        count = int(np.count_nonzero(wrong))
        self.count += count
        room = FIRST_PLACES - len(self.first)
        return np.flatnonzero(wrong)[:room].tolist() if count and room else []


@dataclass(frozen=True)
class Rows:
    lines: NDArray[np.int64]
    columns: Sequence[NDArray[np.float32]]


def first_line(head: bytes) -> str:
    """From a file's first bytes, in whichever encoding it was saved."""
    encoding, mark_length = marked_encoding(head)
    text = head[mark_length:_EDGE_BYTES].decode(encoding or "utf-8", errors="replace")
    return re.split(r"[\r\n]", text.lstrip("\r\n"), maxsplit=1)[0]


class Table:
    """A header line, then rows of numbers. Faults gather here as `rows` is consumed.

    Each column has two decimals, and at most so many `digits` before them. Unless it `is_strict`, any decimal number
    will do, and any blanks around it.

    Raises a FormatError if the stream is not text, or ends in the middle of a row.
    """

    def __init__(self, stream: BinaryIO, digits: Sequence[int], *, is_strict: bool = True) -> None:
        self.changes: dict[str, None] = {}
        """How the file differs from plain ASCII with one line feed after each row, in the order found."""
        self.bad_separators = Lines()
        self.bad_numbers = Lines()
        self.skipped_rows = 0
        """Those that cannot be read. A row that only lacks the blanks after its commas can."""
        self._stream, self._digits, self._is_strict = stream, digits, is_strict
        patterns = [rf"-?[0-9]{{1,{most}}}\.[0-9]{{2}}" if is_strict else _ANY_DECIMAL for most in digits]
        self._readable = "[ \t]*" + "[ \t]*,[ \t]*".join(patterns) + "[ \t]*"
        self._separated = " *" + ", +".join(patterns) + "[ \t]*" if is_strict else self._readable
        head = stream.read(_EDGE_BYTES)
        self._encoding, self._start = marked_encoding(head)
        line = first_line(head)
        if _CONTROL.search(line):
            raise FormatError(f"is not text: it is {sniff.describe(head)}")
        self.header = None if re.fullmatch(self._readable, line) else line.rstrip(" \t")
        """None if the first line is already a row."""
        self._note(self._encoding not in (None, "utf-8"), f"it is in {str(self._encoding).upper()}")
        self._note(self._start > 0, "it has a byte-order mark")
        self._note_returns(head)
        self._note(line.endswith((" ", "\t")), "lines end in blanks")
        self._check_ending()

    def rows(self) -> Iterator[Rows]:
        """The rows whose numbers can be read."""
        number, awaits_header = 1, self.header is not None
        for block in self._blocks():
            if awaits_header:
                blank = len(block) - len(block.lstrip(b"\n"))
                self._note(blank > 0, "it has blank lines")
                block, number, awaits_header = block[blank:].partition(b"\n")[2], number + blank + 1, False
            if not block:
                continue
            if (columns := parse_hundredths(block, self._digits, needs_blanks=self._is_strict)) is not None:
                yield Rows(np.arange(number, number + columns.shape[1]), list(columns))
                number += columns.shape[1]
            else:
                yield from self._sift(block, number)
                number += block.count(b"\n")

    def _sift(self, block: bytes, number: int) -> Iterator[Rows]:
        """The slow way, for a block with a line that is not as it should be."""
        lines = block.decode("latin-1").split("\n")[:-1]

        def matching(pattern: str) -> NDArray[np.bool_]:
            return np.fromiter(map(bool, map(re.compile(pattern).fullmatch, lines)), np.bool_, len(lines))

        readable = separated = matching(self._separated)
        blank, whole = ~readable, readable
        if not separated.all():
            readable, blank = matching(self._readable), matching("[ \t]*")
            whole = np.array([line.count(",") for line in lines]) == len(self._digits) - 1
        self.skipped_rows += int(np.count_nonzero(~(readable | blank)))
        self._note(blank.any(), "it has blank lines")
        self._note(any(line[-1] in " \t" for line in compress(lines, separated)), "lines end in blanks")
        faults = (
            (self.bad_separators, (readable & ~separated) | ~(whole | blank)),
            (self.bad_numbers, whole & ~readable),
        )
        for fault, wrong in faults:
            for index in fault.room_for(wrong):
                fault.first.append((number + index, ascii(lines[index][:_LONGEST_SHOWN])[1:-1]))
        if readable.any():
            values = np.loadtxt(compress(lines, readable), np.float32, delimiter=",", ndmin=2)
            yield Rows(number + np.flatnonzero(readable), list(values.T))

    def _blocks(self) -> Iterator[bytes]:
        """Whole lines, in UTF-8, each ending in one line feed."""
        self._stream.seek(self._start)
        wide = self._encoding if self._encoding != "utf-8" else None
        decoder = codecs.getincrementaldecoder(wide)(errors="replace") if wide else None
        rest = b""
        while data := self._stream.read(_BLOCK_BYTES):
            data = rest + (decoder.decode(data).encode() if decoder else data)
            # A carriage return at the very end may be the first half of a line end.
            end = (data.rfind(b"\n") + 1) or (data.rstrip(b"\r").rfind(b"\r") + 1)
            block, rest = data[:end], data[end:]
            if len(rest) > _BLOCK_BYTES:
                raise FormatError(f"is not rows of text: a line runs on for more than {_BLOCK_BYTES:,} bytes")
            if block:
                yield self._with_line_feeds(block)
        if rest := rest.removesuffix(_DOS_END_OF_FILE.encode()):
            yield self._with_line_feeds(rest + b"\n")

    def _with_line_feeds(self, block: bytes) -> bytes:
        if self._note_returns(block):
            return block.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        return block

    def _check_ending(self) -> None:
        size = self._stream.seek(0, io.SEEK_END)
        self._stream.seek(max(self._start, (size - _EDGE_BYTES) // 4 * 4))
        tail = self._stream.read().decode(self._encoding or "utf-8", errors="replace")
        self._note(tail.endswith(_DOS_END_OF_FILE), "it has a DOS end-of-file mark")
        if last := re.split(r"[\r\n]", tail.removesuffix(_DOS_END_OF_FILE))[-1]:
            if last.strip(" \t") and not re.fullmatch(self._readable, last):
                raise FormatError(f"is truncated: it ends in the middle of a line, with {last[-40:]!a}")
            self._note(True, "its last line has no line end, so it may have been cut short")

    def _note_returns(self, data: bytes) -> bool:
        return self._note(b"\r" in data, "its line ends have carriage returns")

    def _note(self, applies: Any, change: str) -> bool:
        if applies:
            self.changes[change] = None
        return bool(applies)
