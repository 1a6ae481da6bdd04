import io
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from jaxa_stac.errors import FormatError
from jaxa_stac.formats import delimited
from jaxa_stac.formats.delimited import Table

NUMBER = r"-?[0-9]\.[0-9]"
LINES = st.sampled_from(
    ["1.5, -2.0", " 0.5,   3.0", "1.5,2.0", "1.5,\t2.0", "1.5, 2.0 ", "", "1.5", "1.5, x", "1, 2, 3", "雨"]
)


@given(
    st.lists(LINES, max_size=30),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-16"]),
    st.integers(32, 99),
)
def test_blocks_give_what_reading_line_by_line_gives(lines, line_end, encoding, block_bytes):
    numbered = list(enumerate(lines, 2))
    readable = [(number, line) for number, line in numbered if re.fullmatch(rf"\s*{NUMBER},\s*{NUMBER}\s*", line)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "_BLOCK_BYTES", block_bytes)
        table = Table(io.BytesIO(line_end.join(["A, B", *lines, ""]).encode(encoding)), [NUMBER, NUMBER])
        rows = [row for block in table.rows() for row in zip(block.lines, *block.columns, strict=True)]
    assert table.header == "A, B"
    assert rows == [(number, *map(float, line.split(","))) for number, line in readable]
    misseparated = ("1.5,2.0", "1.5,\t2.0", "1.5", "1, 2, 3", "雨")
    for fault, faulty in (table.bad_numbers, ("1.5, x",)), (table.bad_separators, misseparated):
        numbers = [number for number, line in numbered if line in faulty]
        assert (fault.count, [number for number, _ in fault.first]) == (len(numbers), numbers[:5])
    assert ("it has blank lines" in table.changes) == ("" in lines)


def test_an_endless_line_is_refused_and_not_gathered():
    table = Table(io.BytesIO(b"A, B\n" + b"1" * (3 << 20) + b"\n"), [NUMBER, NUMBER])
    with pytest.raises(FormatError, match="runs on"):
        list(table.rows())
