import json
from concurrent.futures import ThreadPoolExecutor

import jsonschema
import pytest
import requests
from pystac_client import Client

from jaxa_stac.search import limits
from tests.search.catalogs import COLLECTIONS, VARIED, ring

ONE = {"collections": ["scenes"], "ids": ["item-0"]}
BOW_TIE = {"type": "Polygon", "coordinates": [[[0, 0], [1, 1], [1, 0], [0, 1], [0, 0]]]}
POINT = {"type": "Point", "coordinates": [0, 0]}
IS_TRUE = {"op": "=", "args": [{"property": "flag"}, True]}


def hrefs(document):
    return {link["rel"]: link["href"] for link in document["links"]}


def nested(leaf, depth):
    for level in range(depth - 1):
        leaf = {"op": ("and", "or")[level % 2], "args": [IS_TRUE, leaf]}
    return leaf


def test_a_client_browses_from_the_landing_page_to_every_item(api):
    client = Client.open(api)
    assert client.id == "synthetic"
    collections = list(client.get_collections())
    assert tuple(each.id for each in collections) == COLLECTIONS
    assert sum(len(list(each.get_items())) for each in collections) == len(VARIED)
    assert collections[1].get_item("item-0").to_dict()["geometry"] == VARIED[1]["geometry"]


def test_every_link_leads_somewhere(api, http):
    for path in ("/", "/collections", "/collections/rain", "/collections/rain/items", "/collections/rain/items/item-1"):
        document = http.get(api + path).json()
        assert hrefs(document)["self"] == api + path
        for link in document["links"]:
            response = http.get(link["href"])
            assert (response.status_code, response.headers["content-type"][:9]) == (200, link["type"][:9]), link


def test_the_description_is_labelled_with_its_own_version_of_openapi(api, http):
    [link] = [each for each in http.get(api).json()["links"] if each["rel"] == "service-desc"]
    response = http.get(link["href"])
    label = f"application/vnd.oai.openapi+json;version={response.json()['openapi'][:3]}"
    assert link["type"] == response.headers["content-type"] == label


@pytest.mark.parametrize("method", ["GET", "POST"])
def test_query_from_pystac_client(api, method):
    search = Client.open(api).search(method=method, query=["x:number>=2.5", "word<>alos"], limit=4)
    expected = Client.open(api).search(filter="x:number >= 2.5 AND word <> 'alos'")
    assert list(search.items_as_dicts()) == list(expected.items_as_dicts()) != []


def test_a_post_does_not_ignore_a_search_in_its_url(api, http):
    assert "'bbox' belongs in the body" in http.post(f"{api}/search?bbox=0,0,1,1", json={}).json()["description"]


def test_queryables_are_a_json_schema_of_what_the_items_hold(api, http):
    schema = http.get(f"{api}/collections/rain/queryables").json()
    jsonschema.Draft201909Validator.check_schema(schema)
    assert schema["properties"]["created"] == {"type": "string", "format": "date-time"}
    assert schema["properties"]["mixed"] == {"type": ["number", "string"]}


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ("bbox=1,2,3", "bbox: a bbox is 4 or 6 numbers"),
        ("bbox=a,b,c,d", "bbox: 'a,b,c,d' cannot be read"),
        ("bbox=nan,0,1,1", "bbox: a bbox is 4 or 6 numbers"),
        ("bbox=0,5,1,1", "south edge, 5, is above the north edge, 1"),
        ("bbox=35,139,36,140", "latitude 139 is outside -90 to 90"),
        ("bbox=0,0,1,1&bbox=0,0,2,2", "'bbox' is given twice"),
        (f"bbox=0,0,1,1&intersects={json.dumps(POINT)}", "bbox or intersects, not both"),
        (f"intersects={json.dumps(BOW_TIE)}", "Self-intersection"),
        ('intersects={"type":"Polygon","coordinates":[[[0,0],[1,1],[1,0]]]}', "not valid GeoJSON"),
        ('intersects={"type":"Point","coordinates":[NaN,0]}', "not valid GeoJSON"),
        ('intersects={"type":"Polygon","coordinates":[]}', "the geometry is empty"),
        ("intersects=" + "[" * 5000, "cannot be read"),
        ("datetime=2020-01-01", "not a date and time with a zone"),
        ("datetime=2020-02-30T00:00:00Z", "not a date and time with a zone"),
        ("datetime=2021-01-01T00:00:00Z/2020-01-01T00:00:00Z", "starts after it ends"),
        ("datetime=../..", "at most one end open"),
        ("limit=0", "limit: Input should be greater than or equal to 1"),
        ("collection=rain", "'collection' is not a parameter"),
        ("token=abc", "token: it is not from a search with this order"),
        ("sortby=geometry", "has no order"),
        ("ids=a%00b", "holds a NUL"),
        ("filter=word =", "not CQL2 text at line 1, character 7"),
        ("filter=word", "is not a condition"),
        ("filter=word = 4.1", "'word' is of type string, not number"),
        ("filter=tags = 'HH'", "use A_CONTAINS"),
        ("filter=word = NULL", "use IS NULL"),
        ("filter=word IN ('a', 1)", "a number cannot be compared with a string"),
        ("filter=created > 'yesterday'", "'yesterday' is not a date and time"),
        ("filter=created > TIMESTAMP('2020-13-01T00:00:00Z')", "not a date and time"),
        ("filter=CASEI(word) = 'a'", "the operator 'casei' is not supported"),
        ("filter=S_INTERSECTS(word, POINT(0 0))", "compares the property geometry"),
        ("filter=T_AFTER(datetime, INTERVAL('2021-01-01', '2020-01-01'))", "starts after it ends"),
        ("filter=flag = true&filter-lang=sql", "filter-lang: Input should be"),
        ("filter=flag = true&filter-crs=EPSG:3857", "filter-crs: Input should be"),
        # Each of these would hang or crash the parser.
        ("filter=" + "(" * 40 + "a=1", "nested more than 16 deep"),
        ("filter=" + "(" * 15 + "a IN (" + "1," * 500, "too long for its depth"),
        ("filter=" + "NOT " * 5000 + "a=1", "more than 200 operators"),
        ("filter=a=" + "-" * 5000 + "1", "more than 200 operators"),
    ],
    ids=lambda value: value[:40],
)
def test_a_bad_get_names_its_cause(api, http, parameters, cause):
    response = http.get(f"{api}/search?{parameters}")
    assert response.status_code == 400
    assert cause in response.json()["description"]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("{", "the body is not JSON"),
        ("[]", "the body: Input should be"),
        ("[" * 100_000, "error parsing the body"),
        ({"collections": "rain"}, "collections: Input should be a valid list"),
        ({"limit": True}, "limit: Input should be a valid integer"),
        ({"where": {"gsd": {"eq": 1}}}, "'where' is not a parameter"),
        ({"query": {"gsd": 1}}, "query.gsd: Input should be a valid dictionary"),
        ({"ids": ["\ud800"]}, "ids"),
        ({"fields": {"include": ["\ud800"]}}, "not JSON"),
        ({"sortby": [{"field": "id", "direction": "up"}]}, "sortby.0.direction"),
        ({"sortby": [{"field": 'a"b'}]}, "cannot be the name of a property"),
        ({"intersects": {"type": "Feature", "geometry": POINT}}, "is not a GeoJSON geometry"),
        ({"filter": IS_TRUE, "filter-lang": "cql2-text"}, "it is not cql2-text"),
        ({"filter": {"op": "between", "args": [{"property": "a"}, [0, 1]]}}, "between takes 3 arguments, not 2"),
        ({"filter": {"op": "=", "args": [{"property": "a"}, 10**400]}}, "is not a value"),
        ({"filter": {"op": "= 1 OR 1 =", "args": [1, 1]}}, "is not supported"),
        ({"filter": nested(IS_TRUE, limits.FILTER_DEPTH + 1)}, "nested more than 16 deep"),
        ({"filter": {"op": "or", "args": [IS_TRUE] * limits.FILTER_OPERATORS}}, "more than 200 operators"),
    ],
    ids=lambda value: ascii(value)[:40],
)
def test_a_bad_post_names_its_cause(api, http, body, cause):
    text = body if isinstance(body, str) else json.dumps(body)
    response = http.post(f"{api}/search", text, headers={"Content-Type": "application/json"})
    assert response.status_code == 400
    assert cause in response.json()["description"]


@pytest.mark.parametrize(
    "leaf",
    [
        {"op": "a_equals", "args": [{"property": "tags"}, ["HH"]]},
        {"op": "between", "args": [{"property": "created"}, {"date": "2020-01-01"}, {"date": "2022-01-01"}]},
        {"op": "s_disjoint", "args": [{"property": "geometry"}, {"bbox": [170, 0, -170, 1]}]},
        {"op": "a_equals", "args": [{"property": "a.b.c"}, {"property": "a.b.d"}]},
    ],
)
def test_a_filter_at_the_limits_is_answered(api, http, leaf):
    wide = {"op": "or", "args": [leaf] * (limits.FILTER_OPERATORS - 1)}
    for expression in (nested(leaf, limits.FILTER_DEPTH), wide):
        response = http.post(f"{api}/search", json={"filter": expression, "bbox": [170, 0, -170, 1]})
        assert response.status_code == 200


def test_a_body_past_the_limit_is_refused_with_or_without_a_length(api):
    body = json.dumps({"ids": ["x" * limits.BODY_BYTES]}).encode()
    for data in (body, iter([body])):
        assert requests.post(f"{api}/search", data, headers={"Content-Type": "application/json"}).status_code == 413


def test_a_token_belongs_to_its_order(api, http):
    following = hrefs(http.get(f"{api}/search?sortby=id").json())["next"]
    assert http.get(following.replace("sortby=id", "sortby=-id")).status_code == 400


def test_plus_signs_need_no_escape(api, http):
    plain = http.get(f"{api}/search?datetime=2021-01-01T00:00:00Z&sortby=id").json()["features"]
    assert plain
    assert http.get(f"{api}/search?datetime=2021-01-01T09:00:00+09:00&sortby=+id").json()["features"] == plain


def test_heights_are_ignored_and_parts_may_overlap(api, http):
    def found(**body):
        return http.post(f"{api}/search", json=body).json()["numberMatched"]

    overlapping = {"type": "MultiPolygon", "coordinates": [[ring(0, 0, 2, 1)], [ring(1, 0, 3, 1)]]}
    assert found(bbox=[0, 0, -5, 3, 1, 5]) == found(intersects=overlapping) == found(bbox=[0, 0, 3, 1]) > 0


def test_fields(api, http):
    def part(**fields):
        return http.post(f"{api}/search", json=ONE | {"fields": fields}).json()["features"][0]

    whole = http.post(f"{api}/search", json=ONE).json()["features"][0]
    times = {name: value for name, value in whole["properties"].items() if name.endswith("datetime")}
    identity = {name: whole[name] for name in ("type", "stac_version", "id", "collection")}
    assert part() == part(include=None, exclude=[]) == whole | {"properties": times}
    assert part(include=["id", "properties.absent"]) == identity
    assert part(exclude=["geometry"]) == {key: value for key, value in whole.items() if key != "geometry"}
    assert "properties" not in part(include=[], exclude=["properties"])
    assert part(include=[f"properties.{name}" for name in times], exclude=["properties"]) == identity | {
        "properties": times
    }
    assert "id" not in part(include=["bbox"], exclude=["id"])
    assert part(include=["properties"], exclude=["properties.datetime"])["properties"].keys() == whole[
        "properties"
    ].keys() - {"datetime"}


@pytest.mark.parametrize(
    "path", ["/collections/x", "/collections/x/items", "/collections/x/queryables", "/collections/rain/items/x"]
)
def test_what_is_not_there_is_a_404(api, http, path):
    response = http.get(api + path)
    assert (response.status_code, response.json()["code"]) == (404, "NotFound")


@pytest.mark.parametrize("method", ["POST", "PUT", "PATCH", "DELETE"])
def test_it_is_read_only(api, http, method):
    for path in ("/collections", "/collections/rain", "/collections/rain/items", "/collections/rain/items/item-1"):
        assert http.request(method, api + path, json={}).status_code == 405


def test_by_default_it_is_for_this_machine_only(api, http):
    assert api.startswith("http://127.0.0.1:")
    assert "access-control-allow-origin" not in http.get(api, headers={"Origin": "https://maps.example"}).headers
    assert "--base-url" in http.get(api, headers={"Host": "rebound.example"}).json()["description"]
    assert hrefs(http.get(api, headers={"Host": "[::1]:8000"}).json())["self"] == "http://[::1]:8000/"


@pytest.mark.parametrize(
    ("headers", "base"),
    [
        ({"Forwarded": 'for=a;proto=https;host="stac.example:8443", host=inner'}, "https://stac.example:8443"),
        ({"X-Forwarded-Host": "stac.example", "X-Forwarded-Port": "81"}, "http://stac.example:81"),
        (
            {"X-Forwarded-Host": "stac.example", "X-Forwarded-Proto": "https", "X-Forwarded-Prefix": "/v1/"},
            "https://stac.example/v1",
        ),
    ],
)
def test_links_follow_a_proxys_headers(api, http, headers, base):
    page = http.get(f"{api}/search", headers=headers).json()
    assert hrefs(page)["next"].startswith(f"{base}/search?token=")
    assert hrefs(page["features"][0])["root"] == f"{base}/"


def test_a_header_cannot_put_markup_in_a_page(api, http):
    assert http.get(f"{api}/api.html", headers={"X-Forwarded-Prefix": "/'</script>"}).status_code == 400


def test_sixteen_clients_at_once_get_the_same_answer(api):
    def search(_):
        return requests.post(f"{api}/search", json={"filter": "S_TOUCHES(geometry, POINT(0 0))"}).json()

    with ThreadPoolExecutor(16) as pool:
        answers = list(pool.map(search, range(48)))
    assert answers[0]["numberMatched"] > 0
    assert answers == answers[:1] * 48
