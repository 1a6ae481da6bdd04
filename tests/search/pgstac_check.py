"""`export` into a real pgstac, and its answers beside ours. Run by .ci/pgstac; `make test` does not collect it."""

import json
from collections import Counter

import psycopg
import pytest
import requests
from pystac_client import Client
from shapely.geometry import shape

from scripts.servers import install_pgstac, pgstac_api, postgres, stac_api
from tests.search.catalogs import item, ring, write
from tests.support import ROOT, run_command

EXAMPLE = ROOT / "catalogs/example"


def export(catalog, dsn):
    return run_command("export", catalog, "--format", "pgstac", "--dsn", dsn)


def rows(dsn, statement):
    with psycopg.connect(dsn, options="-c search_path=pgstac,public") as connection:
        cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else None


@pytest.fixture(scope="module")
def dsn():
    with postgres() as url:
        install_pgstac(url)
        result = export(EXAMPLE, url)
        assert (result.returncode, result.stderr) == (0, "")
        yield url


@pytest.fixture(scope="module")
def clients(dsn):
    with stac_api(EXAMPLE) as ours, pgstac_api(dsn) as theirs:
        pair = Client.open(ours), Client.open(theirs)
        pair[1].add_conforms_to("SORT")  # it declares a version of the class that pystac-client does not know
        yield pair


@pytest.fixture(scope="module")
def items(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ndjson")
    run_command("export", EXAMPLE, "--output", folder)
    return [json.loads(line) for line in (folder / "items.ndjson").read_text().splitlines()]


def found(client, **query):
    return [(each["collection"], each["id"]) for each in client.search(limit=4, **query).items_as_dicts()]


def searches(items):
    """At each Item's edges in space and time, and on each value that it holds."""
    yield {
        "intersects": {"type": "MultiPolygon", "coordinates": [[ring(130, -90, 180, 90)], [ring(-180, -90, -99, 90)]]}
    }
    values = set()
    for each in items:
        properties, (west, south, east, north) = each["properties"], shape(each["geometry"]).bounds
        start, end = (properties.get(name) or properties["datetime"] for name in ("start_datetime", "end_datetime"))
        yield from ({"datetime": when} for when in (start, end, f"../{start}", f"{end}/.."))
        yield {"bbox": [west, south, east, north], "datetime": f"{start}/{end}"}
        yield {"intersects": {"type": "Point", "coordinates": [east, north]}}
        yield {"intersects": each["geometry"], "collections": [each["collection"]]}
        yield {"ids": [each["id"]]}
        for subject in ("datetime", "INTERVAL(start_datetime, end_datetime)"):
            yield {"filter": f"T_INTERSECTS({subject}, INTERVAL('{start}', '{end}'))"}
        yield {"filter": f"S_WITHIN(geometry, {shape(each['geometry']).wkt}) OR id LIKE '{each['id'][:4]}%'"}
        values |= {(name, value) for name, value in properties.items() if type(value) in (str, int, float)}
    for name, value in dict(sorted(values, key=str)).items():
        if not name.endswith("datetime"):
            yield {"filter": {"op": "=", "args": [{"property": name}, value]}}
            yield {"filter": {"op": "<", "args": [{"property": name}, value]}}
            yield {"filter": {"op": "isNull", "args": [{"property": name}]}}
    yield {"filter": {"op": "a_contains", "args": [{"property": "instruments"}, ["prism"]]}}


def test_the_same_searches_find_the_same_items(clients, items):
    ours, theirs = clients
    sizes = Counter()
    for query in searches(items):
        answer = found(ours, sortby=["collection", "id"], **query)
        assert answer == found(theirs, sortby=["collection", "id"], **query), query
        sizes[len(answer)] += 1
    assert len(sizes) > 2


@pytest.mark.parametrize("sortby", [["-datetime", "id"], ["datetime", "-id"], ["-end_datetime", "id"], ["gsd", "id"]])
def test_the_same_order(clients, items, sortby):
    ours, theirs = (found(client, sortby=sortby) for client in clients)
    assert (ours, len(ours)) == (theirs, len(items))


def test_items_collections_and_queryables_come_back_as_they_went_in(clients, items):
    def without_links(documents):
        return {each["id"]: each | {"links": []} for each in documents}

    ours, theirs = clients
    assert without_links(theirs.search().items_as_dicts()) == without_links(items)
    extents = [{each.id: each.extent.to_dict() for each in client.get_collections()} for client in clients]
    assert extents[0] == extents[1]
    fields = [
        requests.get(f"{client.self_href.rstrip('/')}/queryables").json()["properties"] for client in (ours, theirs)
    ]
    assert fields[0].keys() - fields[1].keys() == {"collection", "start_datetime", "end_datetime"}  # its own columns
    assert fields[0]["aw3d30:zone"].items() <= fields[1]["aw3d30:zone"].items()


def test_the_two_caveats_of_the_guide_still_hold(clients, dsn, tmp_path):
    ours, theirs = clients
    across = {"bbox": [170, -90, -90, 90], "collections": ["aw3d30"]}
    assert found(ours, **across) == [("aw3d30", "S082W100_v3.1")]
    assert ("aw3d30", "N035E138_v4.1") in found(theirs, **across)
    only_a_range = {"datetime": None, "start_datetime": "2007-01-01T00:00:00Z", "end_datetime": "2010-01-01T00:00:00Z"}
    try:
        export(write(tmp_path, [item("a", **only_a_range)]), dsn)
        with pgstac_api(dsn, hydrate=False) as url:
            [bare] = requests.get(f"{url}/search?ids=a").json()["features"]
        [whole] = theirs.search(ids="a").items_as_dicts()
    finally:
        rows(dsn, "SELECT delete_collection('tiles')")
    assert ("datetime" in bare["properties"], whole["properties"]["datetime"]) == (False, None)


def test_a_second_export_changes_nothing_and_keeps_an_operators_index(dsn):
    rows(dsn, "UPDATE queryables SET property_index_type = 'BTREE' WHERE name = 'gsd'")
    tables = ("items ORDER BY collection, id", "collections ORDER BY id", "queryables ORDER BY id")
    before = [rows(dsn, f"SELECT * FROM {table}") for table in tables]
    assert export(EXAMPLE, dsn).returncode == 0
    assert [rows(dsn, f"SELECT * FROM {table}") for table in tables] == before


@pytest.mark.parametrize("partitions", ["NULL", "'year'"])
def test_an_update_replaces_its_item_and_a_broken_catalog_changes_nothing(dsn, tmp_path, partitions):
    held = """
        SELECT id, extract(year FROM datetime)::int, content #>> '{properties,note}'
        FROM items WHERE collection = 'tiles' ORDER BY id
    """
    try:
        export(write(tmp_path, [item("a"), item("b")]), dsn)
        rows(dsn, f"UPDATE collections SET partition_trunc = {partitions} WHERE id = 'tiles'")
        assert (
            export(write(tmp_path, [item("a", datetime="2024-06-01T00:00:00Z", note="it's C:\\\\森")]), dsn).returncode
            == 0
        )
        assert rows(dsn, held) == [("a", 2024, "it's C:\\\\森"), ("b", 2020, None)]
        for broken in (item("d") | {"geometry": None}, item("d", datetime=None)):
            assert export(write(tmp_path, [item("c"), broken]), dsn).returncode == 2
        assert len(rows(dsn, held)) == 2
    finally:
        rows(dsn, "SELECT delete_collection('tiles')")


def test_a_wrong_database_gets_a_clear_error_without_the_password(dsn):
    result = export(EXAMPLE, dsn.replace("@", "wrong@"))
    assert (result.returncode, "password authentication failed" in result.stderr, "wrong" in result.stderr) == (
        3,
        True,
        False,
    )
    result = export(EXAMPLE, dsn.rpartition("/")[0] + "/template1")
    assert (result.returncode, "run `pypgstac migrate`" in result.stderr) == (2, True)
