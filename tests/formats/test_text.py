import pytest

from jaxa_stac.errors import FormatError
from jaxa_stac.formats.text import decode
from jaxa_stac.formats.values import parse_date, parse_integer, parse_number


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp932"])
def test_any_saving_gives_the_same_lines(encoding):
    text = decode("name = 樹種 \r\n\r\nb\rc\n".encode(encoding))
    assert list(text.lines()) == [(1, "name = 樹種"), (3, "b"), (4, "c")]


@pytest.mark.parametrize("data", [b"abc\0\0\0\0\0", b"abc\x81", b"\xff\xfea"])
def test_what_is_not_text(data):
    with pytest.raises(FormatError, match="text"):
        decode(data)


def test_numbers_and_dates_are_strict():
    assert [parse_number(each) for each in (".5", "-1e-3", "nan", "1_0", "1e999", "")] == [0.5, -0.001, *[None] * 4]
    assert [parse_integer(each) for each in ("007", "1.0", "１")] == [7, None, None]
    assert [parse_date(each) for each in ("2006817", "20070229", "2006-08-17")] == [None] * 3
