import io
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from jaxa_stac.errors import FormatError
from jaxa_stac.formats import delimited
from jaxa_stac.formats.delimited import Table
from jaxa_stac.formats.hundredths import parse_hundredths

NUMBER = r"-?[0-9]\.[0-9]{2}"
LINES = st.sampled_from(
    ["1.50, -2.00", " 0.50,   3.00", "1.50,2.00", "1.50,\t2.00", "1.50, 2.00 ", "", "1.50", "1.50, x", "1, 2, 3", "雨"]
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
        table = Table(io.BytesIO(line_end.join(["A, B", *lines, ""]).encode(encoding)), [1, 1])
        rows = [row for block in table.rows() for row in zip(block.lines, *block.columns, strict=True)]
    assert table.header == "A, B"
    assert rows == [(number, *map(float, line.split(","))) for number, line in readable]
    misseparated = ("1.50,2.00", "1.50,\t2.00", "1.50", "1, 2, 3", "雨")
    for fault, faulty in (table.bad_numbers, ("1.50, x",)), (table.bad_separators, misseparated):
        numbers = [number for number, line in numbered if line in faulty]
        assert (fault.count, [number for number, _ in fault.first]) == (len(numbers), numbers[:5])
    assert ("it has blank lines" in table.changes) == ("" in lines)


def test_an_endless_line_is_refused_and_not_gathered():
    table = Table(io.BytesIO(b"A, B\n" + b"1" * (3 << 20) + b"\n"), [1, 1])
    with pytest.raises(FormatError, match="runs on"):
        list(table.rows())


FIELDS = st.builds("{}{:.2f}".format, st.sampled_from([" ", "      "]), st.floats(-9999.99, 9999.99))


@given(st.lists(st.tuples(FIELDS, FIELDS), min_size=1, max_size=8), st.data())
def test_the_quick_parser_takes_what_the_pattern_takes_and_gives_the_same_floats(rows, data):
    sound = "".join(f"{first.strip()},{second}\n" for first, second in rows)
    at = data.draw(st.integers(0, len(sound) - 2))
    edits = (sound[:at] + new + sound[at + cut :] for new in ("", *"0.,- \n\t+e\0/:") for cut in (0, 1))
    for text in edits:
        columns = parse_hundredths(text.encode(), [4, 4], needs_blanks=True)
        if re.fullmatch(r"( *-?[0-9]{1,4}\.[0-9]{2}, +-?[0-9]{1,4}\.[0-9]{2}\n)+", text):
            assert columns.T.tolist() == np.float32([line.split(",") for line in text.splitlines()]).tolist()
        else:
            assert columns is None


def test_a_table_that_is_not_strict_takes_any_decimal():
    table = Table(io.BytesIO(b"A,B\n1,+.5\n 2.125 ,3.\n4,1e3\n"), [1, 1], is_strict=False)
    assert [list(column) for block in table.rows() for column in block.columns] == [[1, 2.125], [0.5, 3]]
    assert (table.bad_numbers.first, table.bad_separators.count) == ([(4, "4,1e3")], 0)
