import random

import pytest
from pystac_client import Client

from jaxa_stac.search import query as engine
from jaxa_stac.search.index import open_index
from jaxa_stac.search.request import Search
from jaxa_stac.search.results import Results
from tests.search import brute_force, queries
from tests.search.catalogs import VARIED

pytestmark = pytest.mark.slow


def names(items):
    return [(item["collection"], item["id"]) for item in items]


def in_either_form(chance, query):
    as_text = "filter" in query and chance.random() < 0.5
    return query | {"filter": queries.as_text(query["filter"])} if as_text else query


@pytest.mark.parametrize("method", ["GET", "POST"])
def test_every_page_of_random_searches_through_pystac_client(api, method):
    chance, client, sizes = random.Random(method), Client.open(api), set()
    for _ in range(120):
        query, limit = queries.query(chance), chance.choice([4, 11, 100])
        expected = brute_force.search(VARIED, query)
        pages = list(client.search(method=method, limit=limit, **in_either_form(chance, query)).pages_as_dicts())
        found = [[item | {"links": []} for item in page["features"]] for page in pages]
        assert [names(page) for page in found] == [
            names(expected[at : at + limit]) for at in range(0, len(expected), limit)
        ], query
        assert [item for page in found for item in page] == expected
        assert all(page["numberMatched"] == len(expected) for page in pages), query
        sizes.add(len(expected))
    assert len(sizes) > 25, "the searches are too much alike"


@pytest.mark.parametrize("few", [0, 2000], ids=["plan for many matches", "plan for few"])
def test_many_more_searches_without_a_server(varied, monkeypatch, few):
    monkeypatch.setattr(engine, "_FEW", few)
    monkeypatch.setattr("jaxa_stac.search.limits.PAGE_ITEMS", 13)
    chance = random.Random(few)
    with open_index(varied) as index:
        for number in range(700):
            query = queries.query(chance) if number % 2 else {"filter": queries.leaf(chance)}
            results = Results(index, Search.model_validate(in_either_form(chance, query)), None)
            expected = brute_force.search(VARIED, query)
            assert (names(results), results.matched) == (names(expected), len(expected)), query
