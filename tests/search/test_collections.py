import pytest
import requests
from pystac_client import Client

from jaxa_stac.search.collection_search import find_collections
from jaxa_stac.search.request import CollectionSearch

COLLECTIONS = [
    {
        "id": "fiji",
        "description": "Radar scenes",
        "extent": {
            "spatial": {"bbox": [[170, -20, -170, -10]]},
            "temporal": {"interval": [["2006-01-01T00:00:00Z", "2011-01-01T00:00:00Z"]]},
        },
    },
    {
        "id": "japan",
        "title": "Hourly rain",
        "keywords": ["Precipitation"],
        "extent": {
            "spatial": {"bbox": [[130, 30, -5, 145, 45, 3776]]},
            "temporal": {"interval": [["2020-01-01T00:00:00Z", None]]},
        },
    },
    {"id": "odd", "keywords": 1, "extent": {"spatial": {"bbox": [1, 2, 3, 4]}, "temporal": None}},
]


@pytest.mark.parametrize(
    ("parameters", "ids"),
    [
        ({}, ["fiji", "japan", "odd"]),
        ({"bbox": "-175,-15,-174,-14"}, ["fiji"]),
        ({"bbox": "0,-15,1,-14"}, []),
        ({"bbox": "145,-10,-179,30"}, ["fiji", "japan"]),
        ({"datetime": "2011-01-01T00:00:00Z"}, ["fiji"]),
        ({"datetime": "2011-01-01T00:00:01Z/.."}, ["japan"]),
        ({"q": "PRECIP, radar scenes"}, ["fiji", "japan"]),
        ({"q": "hourly radar"}, []),
        ({"q": "rain", "datetime": "../2019-01-01T00:00:00Z"}, []),
    ],
    ids=str,
)
def test_what_matches(parameters, ids):
    assert [each["id"] for each in find_collections(COLLECTIONS, CollectionSearch.from_text(parameters))] == ids


def test_pystac_client_leaves_the_search_to_the_server(api):
    client = Client.open(api)
    search = client.collection_search(bbox=[0, 0, 1, 1], datetime="2020", q="RAIN,tiles", limit=1)
    pages = [[each["id"] for each in page["collections"]] for page in search.pages_as_dicts()]
    assert (pages, search.matched()) == ([["rain"], ["tiles"]], 2)


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [("sortby=id", "'sortby' is not a parameter"), ("bbox=1,2", "bbox: "), ("datetime=x", "datetime: ")],
)
def test_no_parameter_is_ignored(api, parameters, cause):
    response = requests.get(f"{api}/collections?{parameters}")
    assert (response.status_code, cause in response.json()["description"]) == (400, True)
