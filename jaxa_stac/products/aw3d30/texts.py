"""The HDR and the QAI, parsed."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

from jaxa_stac.formats.fixed_width import Value
from jaxa_stac.formats.key_value import KeyValues, parse_key_values
from jaxa_stac.formats.text import Text
from jaxa_stac.formats.values import parse_integer, parse_number
from jaxa_stac.products.aw3d30.spec import hdr, qai

# Left-aligned literals from start to end of the record. If they have moved, so has everything near them.
_LANDMARKS = [hdr.FIELD[number] for number in (3, 45, 46, 85, 86, 87)]


@dataclass(frozen=True)
class Header:
    name: str
    record: str
    changes: tuple[str, ...]
    """How it was saved anew, if it was. The values are still all there."""
    misalignment: str | None
    """Why its fields cannot be cut out, if they cannot."""

    def __getitem__(self, field: hdr.HeaderField) -> Value | None:
        if field.number not in self._values:
            self._values[field.number] = field.parse(self.record)
        return self._values[field.number]

    @cached_property
    def _values(self) -> dict[int, Value | None]:
        return {}

    def text(self, field: hdr.HeaderField) -> str:
        return field.text(self.record)


def parse_header(name: str, text: Text) -> Header:
    content = text.content.rstrip(" \t\r\n")
    tail = text.content[len(content) :]
    has_line_end = "\n" in tail or "\r" in tail
    length = len(re.split(r"[\r\n]", tail)[0]) + len(content)
    changes = {
        f"it is encoded in {text.encoding.upper()}": text.encoding not in ("utf-8", "cp932"),
        "it starts with a byte-order mark": text.has_bom,
        "a line end was added": has_line_end,
        "blanks were added at its end": length > hdr.LENGTH,
        "the blanks at its end were cut": length < hdr.LENGTH,
    }
    shifts = {field: content.find(str(field.allowed[0])) + 1 - field.start for field in _LANDMARKS}
    moved = [field for field, shift in shifts.items() if shift and shift != -field.start]
    misalignment = None
    if len(moved) > 1:
        shift = shifts[moved[0]]
        misalignment = f"Bytes were {'added' if shift > 0 else 'lost'} before {moved[0].location}: {abs(shift)}."
    elif len(content) > hdr.LENGTH:
        misalignment = "There is more than the one record."
    elif length < hdr.LENGTH and len(content) < hdr.SOFTWARE.start + len(hdr.SOFTWARE_WITHOUT_DOCUMENT) - 1:
        misalignment = "The record is cut short."
    return Header(name, content.ljust(hdr.LENGTH), tuple(each for each in changes if changes[each]), misalignment)


@dataclass(frozen=True)
class Quality:
    name: str
    lines: KeyValues

    def number(self, key: str) -> float | None:
        return parse_number(self.lines.get(key) or "")

    def count(self, key: str) -> int | None:
        return self._counts.get(key)

    @cached_property
    def _counts(self) -> dict[str, int]:
        counts = ((key, parse_integer(entry.value)) for key, entry in self.lines.entries.items())
        return {key: count for key, count in counts if count is not None and count >= 0}

    def class_counts(self, block: str) -> list[int] | None:
        """Valid, cloud, inland water and sea pixels at one stage of processing, if all four are given."""
        counts = [count for name in qai.CLASSES if (count := self.count(f"{block}NUM_{name}")) is not None]
        return counts if len(counts) == len(qai.CLASSES) else None

    @property
    def filled(self) -> int:
        """Pixels filled from any source."""
        return sum(count for key, count in self._counts.items() if key.startswith(f"{qai.FILLED_BLOCK}NUM_FILLED_"))

    def location(self, key: str) -> str:
        return self.lines.entries[key].location

    @property
    def has_source(self) -> bool:
        """False for a tile made wholly from other elevation models."""
        return self.lines.get(qai.SOURCE_VERSION) != qai.NO_SOURCE


def parse_quality(name: str, text: Text) -> Quality:
    lines = list(text.lines())
    parsed = parse_key_values((number, qai.canonical(line)) for number, line in lines)
    as_written = dict(lines)
    return Quality(
        name, replace(parsed, malformed=tuple((number, as_written[number]) for number, _ in parsed.malformed))
    )
