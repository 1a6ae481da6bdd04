import json

import geopandas
import pyarrow.parquet
import pystac
import pytest
from stac_geoparquet.arrow import stac_table_to_items
from typer.testing import CliRunner

from jaxa_stac.cli import app
from jaxa_stac.errors import UsageError
from tests.search.catalogs import item, write
from tests.support import ROOT, assert_valid_stac, read_items, tree

EXAMPLE = ROOT / "catalogs/example"


def export(catalog, *flags):
    return CliRunner().invoke(app, ["export", *map(str, (catalog, *flags))], catch_exceptions=False).stdout


def lines(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def comparable(node):
    """A missing field is null or blank in Parquet, which has no empty struct and keeps instants, not their spelling."""
    if isinstance(node, list):
        return [comparable(each) for each in node]
    if not isinstance(node, dict):
        return node
    return {
        key: pystac.utils.str_to_datetime(value) if key.endswith("datetime") else comparable(value)
        for key, value in node.items()
        if value is not None and comparable(value) != {} and (value or "rel" not in node)
    }


def test_ndjson_holds_valid_items_that_stand_alone(tmp_path):
    originals = {name: each.to_dict(transform_hrefs=False) for name, each in read_items(EXAMPLE).items()}
    assert export(EXAMPLE, "--output", tmp_path).startswith(f"Exported {len(originals)} Items of ")
    items, collections = lines(tmp_path / "items.ndjson"), lines(tmp_path / "collections.ndjson")
    assert {each["id"]: each["properties"] for each in items} == {
        name: each["properties"] for name, each in originals.items()
    }
    assert {each["id"] for each in collections} == {each["collection"] for each in items}
    for document in (*items, *collections):
        assert all("https://" in each["href"] for each in (*document["links"], *document.get("assets", {}).values()))
        assert_valid_stac(pystac.read_dict(document))


def test_geoparquet_holds_what_ndjson_does(tmp_path):
    for target in ("ndjson", "geoparquet"):
        export(EXAMPLE, "--format", target, "--output", tmp_path)
    items = lines(tmp_path / "items.ndjson")
    for collection in lines(tmp_path / "collections.ndjson"):
        path, own = (
            tmp_path / f"{collection['id']}.parquet",
            [each for each in items if each["collection"] == collection["id"]],
        )
        table = pyarrow.parquet.read_table(path)
        assert comparable(list(stac_table_to_items(table))) == comparable(own)
        assert json.loads(table.schema.metadata[b"stac-geoparquet"])["collections"] == {collection["id"]: collection}
        assert list(geopandas.read_parquet(path).geom_type) == [each["geometry"]["type"] for each in own]


def test_geoparquet_takes_fields_that_only_late_items_have(tmp_path, monkeypatch):
    monkeypatch.setattr("jaxa_stac.catalog.export.geoparquet._ROWS_IN_MEMORY", 1)
    items = [item("a", gsd=30, sources={}), item("b", gsd=2.5, late={"rms": 1}, sources={})]
    export(write(tmp_path / "catalog", items), "--format", "geoparquet", "--output", tmp_path)
    rows = stac_table_to_items(pyarrow.parquet.read_table(tmp_path / "tiles.parquet"))
    assert comparable([each | {"links": []} for each in rows]) == comparable(items)


def test_the_bbox_is_floating_point_as_geoparquet_requires(tmp_path):
    export(write(tmp_path / "catalog", [item("a")]), "--format", "geoparquet", "--output", tmp_path)
    assert pyarrow.parquet.read_schema(tmp_path / "tiles.parquet").field("bbox").type[0].type == pyarrow.float64()


def test_relative_hrefs_become_urls_if_the_catalog_has_one_and_else_paths(tmp_path):
    catalog = write(tmp_path / "catalog", [item("a") | {"assets": {"data": {"href": "./a b.tif"}}}])

    def exported_href():
        export(catalog, "--output", tmp_path)
        return lines(tmp_path / "items.ndjson")[0]["assets"]["data"]["href"]

    assert exported_href() == str(catalog / "tiles/shelf/a b.tif")
    root = json.loads((catalog / "catalog.json").read_text())
    root["links"].append({"rel": "self", "href": "https://data.example/stac/catalog.json"})
    (catalog / "catalog.json").write_text(json.dumps(root))
    assert exported_href() == "https://data.example/stac/tiles/shelf/a%20b.tif"


@pytest.mark.parametrize(
    ("target", "spoilt", "cause"),
    [
        ("ndjson", item("a"), "b.json has the same id as"),
        ("ndjson", [], "b.json is no STAC"),
        ("geoparquet", item("b", gsd="thirty"), "the Items of tiles do not fit one Parquet schema"),
        ("geoparquet", item("b") | {"geometry": None}, "b.json cannot be exported: this format needs a geometry"),
        ("geoparquet", item("b", geometry={"type": "Polygon"}), "b.json cannot be exported: its geometry is not valid"),
        ("geoparquet", item("b") | {"bbox": ["a", 0, 1, 1]}, "b.json cannot be exported: its bbox is not"),
        ("ndjson", item("b", datetime=None), "b.json cannot be exported: it has neither a datetime"),
    ],
)
def test_a_failed_export_leaves_the_earlier_one(tmp_path, target, spoilt, cause):
    catalog, out = write(tmp_path / "catalog", [item("a", gsd=30), item("b"), item("c", "rain")]), tmp_path / "out"
    export(catalog, "--format", target, "--output", out)
    before = tree(out)
    export(catalog, "--format", target, "--output", out)
    assert tree(out) == before
    (catalog / "rain/shelf/c.json").write_text(json.dumps(item("c", "rain", gsd=1)))
    (catalog / "tiles/shelf/b.json").write_text(json.dumps(spoilt))
    with pytest.raises(UsageError, match=cause):
        export(catalog, "--format", target, "--output", out)
    assert tree(out) == before


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ([], "needs --output"),
        (["--dsn", "x"], "--dsn needs --format pgstac"),
        (["--format", "pgstac", "--output", "x"], "takes --dsn, not --output"),
        (["--format", "pgstac", "--dsn", "secret"], "^--dsn is not a PostgreSQL connection string$"),
        (["--output", EXAMPLE / "catalog.json"], "is not a folder"),
    ],
)
def test_wrong_usage(flags, cause):
    with pytest.raises(UsageError, match=cause):
        export(EXAMPLE, *flags)
