"""The corners of CQL2 1.0 (OGC 21-065r2) and of the Query extension, on Items whose answers are plain to see."""

import pytest

from jaxa_stac.search.index import open_index
from jaxa_stac.search.limits import QueryError
from jaxa_stac.search.request import Search
from jaxa_stac.search.results import Results
from tests.search.catalogs import item, write

ITEMS = [
    item(
        "a",
        datetime="2022-04-16T10:13:19Z",
        first="2022-04-16",
        last="2022-04-18",
        word="it's",
        values=["2012-08-10T14:30:00+09:00", 0],
        gsd=2.5,
        version="4.1",
        flag=True,
        nested={"rms": 1, "code": "1"},
    ),
    item(
        "b",
        datetime="2022-04-17T00:00:00Z",
        first="2022-04-18",
        last="2022-04-20",
        word="5%\t()",
        values=["2010-02-10", False],
        gsd=30,
        version="3.1",
        flag=False,
        nested={"rms": 10},
    ),
    item("c", datetime="2022-04-16T23:59:59-01:00", word="C:\\", values=[]),
    item("d", datetime="2022-04-15T00:00:00Z", word="5x_"),
]


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    with open_index(write(tmp_path_factory.mktemp("corners"), ITEMS)) as index:
        yield lambda **search: "".join(sorted(each["id"] for each in Results(index, Search(**search), None)))


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("T_EQUALS(first, DATE('2022-04-16'))", "a"),
        ("T_EQUALS(first, INTERVAL('2022-04-16', '2022-04-16'))", "a"),
        ("T_EQUALS(first, INTERVAL('2022-01-01', '2022-12-31'))", ""),
        ("T_EQUALS(datetime, DATE('2022-04-17'))", "bc"),
        ("T_EQUALS(datetime, first)", "a"),
        ("T_EQUALS(INTERVAL(first, last), INTERVAL('2022-04-16', '2022-04-18'))", "a"),
        ("T_MEETS(INTERVAL(first, last), INTERVAL('2022-04-18', '..'))", "a"),
        ("T_MEETS(INTERVAL('..', '2022-04-18'), INTERVAL(first, last))", "b"),
        ("T_STARTS(INTERVAL(first, last), INTERVAL('2022-04-16', '2022-04-18'))", ""),
        ("T_FINISHES(INTERVAL(first, last), INTERVAL('2022-04-01', '2022-04-20'))", "b"),
        ("T_DURING(INTERVAL(first, last), INTERVAL('2022-04-01', '2022-04-20'))", "a"),
        ("T_INTERSECTS(first, TIMESTAMP('2022-04-16T12:00:00Z'))", "a"),
        (r"word = 'it\'s'", "a"),
        (r"word IN ('it\'s', 'isn''t', '\'')", "a"),
        (r"word = '5%\t()'", "b"),
        (r"word LIKE '5\%%'", "b"),
        (r"word LIKE 'C:\\' OR word = 'it\'s'", "ac"),
        (r"word = 'C:\' OR word = 'it''s'", "ac"),
        ("A_EQUALS(values, ())", "c"),
        ("A_CONTAINEDBY(( ), values)", "abc"),
        ("NOT A_OVERLAPS(values, ())", "abc"),
        ("A_CONTAINS(values, (TIMESTAMP('2012-08-10T05:30:00.000000Z')))", "a"),
        ("A_CONTAINS(values, (TIMESTAMP('2012-08-10T05:30:01Z')))", ""),
        ("A_OVERLAPS(values, (TIMESTAMP('2012-08-10T05:30:00Z'), DATE('2010-02-10'), TRUE))", "ab"),
        ("A_CONTAINS(values, (FALSE))", "b"),
        ("A_CONTAINS(values, (0))", "a"),
    ],
)
def test_cql2_text(found, text, ids):
    assert found(filter=text) == ids


@pytest.mark.parametrize(
    ("query", "ids"),
    [
        ({}, "abcd"),
        ({"gsd": {"gt": 2.5, "lte": 30}}, "b"),
        ({"gsd": {"gte": 2.5, "lt": 30}, "properties.flag": {"eq": True}}, "a"),
        ({"gsd": {"neq": 30}}, "a"),
        ({"gsd": {"eq": None}}, "cd"),
        ({"gsd": {"neq": None}}, "ab"),
        ({"id": {"in": ["a", "d"]}}, "ad"),
        ({"datetime": {"lt": "2022-04-17T00:00:00Z"}}, "ad"),
        ({"word": {"startsWith": "5%"}}, "b"),
        ({"word": {"endsWith": "\\"}}, "c"),
        ({"word": {"contains": "_"}}, "d"),
        ({"values": {"contains": 0}}, "a"),
        ({"values": {"in": [0, False]}}, "ab"),
        ({"values": {"eq": []}}, "c"),
        ({"values": {"neq": []}}, "ab"),
        # pystac-client sends the value of `query=["nested.rms<9"]` as text.
        ({"gsd": {"lt": "10"}}, "a"),
        ({"flag": {"eq": "False"}}, "b"),
        ({"version": {"eq": "4.1"}}, "a"),
        ({"nested.rms": {"lt": "9"}}, "a"),
        ({"nested.code": {"eq": "1"}}, "a"),
    ],
    ids=str,
)
def test_query(found, query, ids):
    assert found(query=query) == ids


@pytest.mark.parametrize(
    ("search", "cause"),
    [
        ({"filter": "A_CONTAINS(values, (DATE('2010-02-30')))"}, "is not a date"),
        ({"filter": "word IN ()"}, "not CQL2 text"),
        ({"filter": "word = '" + "\\'" * 50_000 + " AND"}, "not CQL2 text"),
        ({"query": {"gsd": {"near": 1}}}, "query: 'near' is not one of eq, neq"),
        ({"query": {"gsd": {"lt": "ten"}}}, "query: 'gsd' is of type number, not string"),
        ({"query": {"word": {"startsWith": 5}}}, "query: startsWith takes a text"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_refusals(found, search, cause):
    with pytest.raises(QueryError, match=cause):
        found(**search)
