"""Text as people save it: with or without a byte-order mark, in UTF-8, UTF-16 or CP932."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass

from jaxa_stac.errors import FormatError
from jaxa_stac.language.phrases import join, phrase

# UTF-32 LE begins with the mark of UTF-16 LE, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0e-\x1f]")
_LINE_END = re.compile(r"\r*\n|\r")
_DOS_END_OF_FILE = "\x1a"


@dataclass(frozen=True)
class Text:
    content: str
    encoding: str
    has_bom: bool

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line that is not blank, stripped, with its number from 1."""
        plain = self.content.replace("\r\n", "\n")
        for number, line in enumerate(_LINE_END.split(self.content) if "\r" in plain else plain.split("\n"), 1):
            if stripped := line.strip():
                yield number, stripped


def marked_encoding(head: bytes) -> tuple[str | None, int]:
    """The encoding that the first bytes give away, if any, and the length of their byte-order mark."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding, len(mark)
    # Unmarked UTF-16 that starts in ASCII has a zero in every second byte.
    even, odd = head[0:8:2], head[1:8:2]
    if odd and all(even) and not any(odd):
        return "utf-16-le", 0
    if odd and all(odd) and not any(even):
        return "utf-16-be", 0
    return None, 0


def decode(data: bytes) -> Text:
    marked, mark_length = marked_encoding(data)
    encodings = (marked,) if marked else ("utf-8", "cp932")
    for encoding in encodings:
        try:
            content = data[mark_length:].decode(encoding).removesuffix(_DOS_END_OF_FILE)
        except UnicodeDecodeError as error:
            position = mark_length + error.start + 1
            continue
        if control := _CONTROL.search(content):
            raise FormatError(
                phrase("is not text: character {at} is {found}", at=control.start() + 1, found=repr(control[0]))
            )
        return Text(content, encoding, has_bom=mark_length > 0)
    names = join(" or ", map(str.upper, encodings))
    raise FormatError(phrase("is not {names} text: byte {position} cannot be decoded", names=names, position=position))
