"""Fixed-width records, with Fortran-style field types."""

import re
from dataclasses import dataclass
from functools import cached_property

from jaxa_stac.formats.values import parse_integer, parse_number

Value = str | int | float


@dataclass(frozen=True)
class Field:
    number: int
    name: str
    start: int
    """Position of the first byte, from 1."""
    format: str
    """`A16` is text, `I4` an integer, `F16.7` a number with seven decimals."""

    @cached_property
    def width(self) -> int:
        return int(self.format[1:].partition(".")[0])

    @property
    def end(self) -> int:
        return self.start + self.width - 1

    @property
    def location(self) -> str:
        return f"field {self.number}, bytes {self.start}-{self.end}"

    @cached_property
    def _span(self) -> slice:
        return slice(self.start - 1, self.end)

    @cached_property
    def _decimal(self) -> re.Pattern[str]:
        return re.compile(rf"[+-]?[0-9]*\.[0-9]{{{self.format.partition('.')[2]}}}")

    def text(self, record: str) -> str:
        return record[self._span].strip(" ")

    def parse(self, record: str) -> Value | None:
        """The typed value, or None where the text is not of the field's type."""
        text = self.text(record)
        if self.format[0] == "I":
            return parse_integer(text)
        if self.format[0] == "F":
            return parse_number(text) if self._decimal.fullmatch(text) else None
        return text if text.isascii() and text.isprintable() else None

    def show(self, value: Value) -> str:
        return f"{value:.{self.format.partition('.')[2]}f}" if isinstance(value, float) else str(value)

    def render(self, value: Value) -> str:
        text = self.show(value)
        if len(text) > self.width:
            raise ValueError(f"{text!r} does not fit {self.location}")
        return text.ljust(self.width) if self.format[0] == "A" else text.rjust(self.width)
