import json
import socket
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from jaxa_stac.cli import app
from jaxa_stac.errors import UsageError
from tests.search.catalogs import item, ring, write
from tests.support import ROOT

SQUARE = {"type": "Polygon", "coordinates": [ring(10, 10, 11, 11)]}
ITEMS = [
    item("eve", datetime="2020-02-29T23:59:59.5Z", gsd=30),
    item(
        "森\x1b",
        "rain",
        SQUARE,
        datetime=None,
        start_datetime="2020-03-01T00:00:00Z",
        end_datetime="2021-01-01T00:00:00Z",
    ),
]


@pytest.fixture
def run(tmp_path):
    catalog = write(tmp_path / "catalog", ITEMS)
    return lambda command, *flags: CliRunner().invoke(app, [command, str(catalog), *flags], catch_exceptions=False)


def test_the_table(run):
    assert run("search").stdout.splitlines() == [
        "collection  id      start                   end                     bbox",
        r"rain        森\x1b  2020-03-01T00:00:00Z    2021-01-01T00:00:00Z    0,0,1,1",
        "tiles       eve     2020-02-29T23:59:59.5Z  2020-02-29T23:59:59.5Z  0,0,1,1",
        "2 Items",
    ]
    chosen = run("search", "--fields", "properties.gsd", "--sortby", "gsd", "--limit", "1").stdout
    assert chosen.split() == ["collection", "id", "properties.gsd", "tiles", "eve", "30", "1", "of", "2", "Items"]


def test_geojson_and_ndjson_hold_the_items_unchanged_but_for_their_links(run, tmp_path):
    def link(each):
        href = str(tmp_path / "catalog" / each["collection"] / "collection.json")
        return {"rel": "collection", "href": href, "type": "application/json"}

    items = [each | {"links": [link(each)]} for each in reversed(ITEMS)]
    collection = json.loads(run("search", "--format", "geojson").stdout)
    assert collection == {"type": "FeatureCollection", "numberMatched": 2, "numberReturned": 2, "features": items}
    assert list(map(json.loads, run("search", "--format", "ndjson").stdout.splitlines())) == items
    assert json.loads(run("search", "--format", "geojson", "--ids", "none").stdout)["features"] == []
    part = json.loads(run("search", "--format", "ndjson", "--ids", "eve", "--fields", "properties.gsd").stdout)
    assert (part["properties"], "geometry" in part) == ({"gsd": 30}, False)


@pytest.mark.parametrize(
    ("flags", "count"),
    [
        (["--datetime", "2020-02"], 1),
        (["--datetime", "2020-02-29"], 1),
        (["--datetime", "../2020-02-28"], 0),
        (["--datetime", "2020"], 2),
        (["--datetime", "2021/.."], 1),
        (["--datetime", "2020-03-01T09:00:00+09:00"], 1),
        (["--bbox", "-10,-10,0,0"], 1),
        (["--collections", "rain", "--collections", "tiles"], 2),
        (["--filter", "gsd >= 30"], 1),
        (["--filter", "datetime >= '2020-03-01'"], 1),
        (["--filter", '{"op": "isNull", "args": [{"property": "gsd"}]}'], 1),
        (["--intersects", json.dumps(SQUARE)], 1),
    ],
)
def test_flags(run, flags, count):
    result = run("search", "--format", "ndjson", *flags)
    assert (result.exit_code, len(result.stdout.splitlines()), result.stderr) == (0, count, "")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_area_from_a_file_as_a_gis_saves_it(run, tmp_path, encoding):
    features = [{"type": "Feature", "geometry": each} for each in (SQUARE, {"type": "Point", "coordinates": [50, 50]})]
    (tmp_path / "area").write_text(json.dumps({"type": "FeatureCollection", "features": features}), encoding)
    assert run("search", "--intersects", str(tmp_path / "area")).stdout.endswith("\n1 Item\n")


def test_the_guides_filters_find_something_in_the_example_catalog():
    table = (ROOT / "docs/search.md").read_text(encoding="utf-8").partition("### Filters")[2].split("\n\n")[2]
    filters = [row.split("`")[-2] for row in table.splitlines()[2:]]
    assert filters
    for each in filters:
        result = CliRunner().invoke(app, ["search", str(ROOT / "catalogs/example"), "--filter", each])
        assert (result.stdout.startswith("collection"), result.stderr) == (True, ""), each


def test_a_misspelt_name_gets_a_note(run):
    result = run("search", "--collections", "rian", "--filter", "gds > 1")
    assert result.stderr == "jaxa-stac: there is no Collection rian\njaxa-stac: no Item has the property gds\n"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["search", "--bbox", "1,2"], "4 or 6 numbers"),
        (["search", "--filter", ""], "--filter is empty"),
        (["search", "--intersects", "absent.json"], "absent.json is neither GeoJSON nor a file"),
        (["search", "--intersects", "{}"], "it is not GeoJSON"),
        (["search", "--intersects", json.dumps(SQUARE | {"crs": {"properties": {"name": "EPSG:6677"}}})], "in WGS 84"),
        (["serve", "--base-url", "example.org"], "--base-url takes a URL"),
        (["serve", "--cors-origin", "https://example.org/page"], "--cors-origin takes an origin"),
    ],
)
def test_wrong_usage(run, arguments, cause):
    with pytest.raises(UsageError, match=cause):
        run(*arguments)


def test_a_port_in_use(run):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(UsageError, match="already in use"):
        run("serve", "--port", str(taken.getsockname()[1]))


@pytest.mark.parametrize(
    ("arguments", "library", "extra"),
    [
        (["search"], "cql2", "search"),
        (["serve"], "uvicorn", "search"),
        (["export", "--format", "geoparquet", "--output", "out"], "pyarrow", "geoparquet"),
        (["export", "--format", "pgstac"], "psycopg", "pgstac"),
    ],
)
def test_a_missing_extra_is_named(varied, tmp_path, arguments, library, extra):
    program = f"import sys; sys.modules[{library!r}] = None; from jaxa_stac.cli import main; main()"
    result = subprocess.run(
        [sys.executable, "-c", program, *arguments, varied], capture_output=True, text=True, cwd=tmp_path
    )
    assert (result.returncode, result.stdout) == (2, "")
    assert f"pip install '.[{extra}]' in the project's folder" in result.stderr
