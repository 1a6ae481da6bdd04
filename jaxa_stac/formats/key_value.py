"""Text with one `key = value` a line."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple


class Entry(NamedTuple):
    line: int
    key: str
    value: str

    @property
    def location(self) -> str:
        return f"line {self.line}, {self.key}"


@dataclass(frozen=True)
class KeyValues:
    entries: Mapping[str, Entry]
    """The first entry of each key."""
    repeated: tuple[Entry, ...]
    malformed: tuple[tuple[int, str], ...]

    def get(self, key: str) -> str | None:
        entry = self.entries.get(key)
        return entry.value if entry else None


def parse_key_values(lines: Iterable[tuple[int, str]]) -> KeyValues:
    """Split numbered lines at their first `=`. Quotes and terminators stay in the value."""
    entries: dict[str, Entry] = {}
    repeated, malformed = [], []
    for number, line in lines:
        key, separator, value = map(str.strip, line.partition("="))
        if not key or not separator:
            malformed.append((number, line))
        elif key in entries:
            repeated.append(Entry(number, key, value))
        else:
            entries[key] = Entry(number, key, value)
    return KeyValues(entries, tuple(repeated), tuple(malformed))


def parse_statements(text: str) -> KeyValues:
    """`Key=Value;` statements, as the GPM toolkit writes them. One without its `;` is malformed, yet is read."""
    statements, unterminated = [], []
    for number, line in enumerate(text.split("\n"), 1):
        *whole, rest = (part.strip() for part in line.split(";"))
        statements += [(number, statement) for statement in (*whole, rest) if statement]
        if rest:
            unterminated.append((number, rest))
    parsed = parse_key_values(statements)
    return KeyValues(parsed.entries, parsed.repeated, tuple(sorted({*parsed.malformed, *unterminated})))
