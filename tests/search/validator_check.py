"""stac-api-validator against our server. Run by .ci/stac-api; `make test` does not collect it."""

import json
import re
import socket
from types import SimpleNamespace
from urllib.request import urlopen

import pystac
import pytest
import requests
import stac_validator.utilities
from stac_api_validator.validations import QueryConfig, validate_api

from jaxa_stac.stac.schemas import load_schema
from scripts.servers import stac_api
from tests.support import ROOT, OfflineValidator

CLASSES = ["core", "collections", "features", "features#filter", "item-search", "filter"]
CLASSES += ["item-search#fields", "item-search#sort"]
# Requests that the validator itself gets wrong. We answer them with a 400.
ITS_OWN_FAULTS = (
    r'"op": "between", "args": \[\{"property": "eo:cloud_cover"\}, \[0, 50\]\]',
    r"181\.0, ?91\.0, ?182\.0, ?92\.0",  # its box beside a global footprint
    r'POST .*"collections": "[\w-]+"',
)


@pytest.fixture(scope="module")
def url():
    with stac_api(ROOT / "catalogs/example") as url:
        yield url


@pytest.fixture
def offline(url, monkeypatch):
    """Schemas come from local files, and links that leave our server are not opened."""
    read, resolve = stac_validator.utilities.fetch_and_parse_file, socket.getaddrinfo

    def local_read(location, headers=None):
        return load_schema(location) if location.startswith("https://") else read(location, headers)

    def local_open(request, **_):
        if not request.full_url.startswith(f"{url}/"):
            return SimpleNamespace(getcode=lambda: None)
        with urlopen(request) as response:
            return response

    def local_resolve(host, *rest, **options):
        if host != "127.0.0.1":
            pytest.fail(f"the validator looked up {host}")
        return resolve(host, *rest, **options)

    monkeypatch.setattr(stac_validator.utilities, "fetch_and_parse_file", local_read)
    monkeypatch.setattr(stac_validator.utilities, "urlopen", local_open)
    monkeypatch.setattr(socket, "getaddrinfo", local_resolve)
    monkeypatch.setattr(pystac.validation.RegisteredValidator, "_validator", OfflineValidator())


def collection_ids():
    root = pystac.Catalog.from_file(ROOT / "catalogs/example/catalog.json")
    return [each.id for each in root.get_children()]


def query_config(properties):
    """Tests that an Item with these properties passes. None without an array of texts, which its `in` needs."""
    name, value = next(each for each in properties.items() if type(each[1]) in (int, float))
    numbers = [value, value + 1, value + 1, value, value - 1, value]
    texts = ["conformance:status", "pass", "ed", "ss"]
    array = next((each for each in ("instruments", "gsmap:satellites") if each in properties), None)
    return array and QueryConfig(name, *map(str, numbers), *texts, array, f"{properties[array][0]},other")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.usefixtures("offline")
@pytest.mark.parametrize("collection", collection_ids())
def test_the_validator_finds_no_fault_of_ours(url, collection):
    items = requests.get(f"{url}/collections/{collection}/items").json()["features"]
    queries = query_config(items[0]["properties"])
    _, errors = validate_api(
        root_url=url,
        ccs_to_validate=[*CLASSES, "item-search#query"] if queries else CLASSES,
        collection=collection,
        geometry=json.dumps(items[0]["geometry"]),
        auth_bearer_token=None,
        auth_query_parameter=None,
        fields_nested_property="properties.conformance:status",
        validate_pagination=len(items) > 1,
        query_config=queries,
        transaction_collection=None,
        headers={},
    )
    refused = [error for error in errors if "unexpected status code 400 instead of 200" in error]
    excused = [error for error in refused if any(re.search(fault, error) for fault in ITS_OWN_FAULTS)]
    assert "\n".join(error for error in errors if error not in excused) == ""
    assert excused, "the validator did not reach its filter checks"
