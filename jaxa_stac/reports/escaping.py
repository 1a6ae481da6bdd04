"""Names and values come from the delivery. These keep them text, whatever reads the report."""

import re
from unicodedata import east_asian_width

_SURROGATE = re.compile("[\ud800-\udfff]")


def printable(text: str) -> str:
    """Spell out what a terminal would act on, XML forbids, or a reader would not see."""
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() or each == "\u3000" else _spelt(each) for each in text)


def padded(text: str, columns: int) -> str:
    """As `ljust`, by a terminal's columns, of which a Japanese character takes two."""
    return text + " " * (columns - sum(1 + (east_asian_width(each) in "WF") for each in text))


def encodable(text: str) -> str:
    """Spell out the bytes of a file name that is not UTF-8. Python holds them as lone surrogates."""
    return text if text.isascii() else _SURROGATE.sub(lambda match: _spelt(match[0]), text)


def _spelt(character: str) -> str:
    if "\udc80" <= character <= "\udcff":
        return f"\\x{ord(character) & 0xFF:02x}"
    return ascii(character)[1:-1]
