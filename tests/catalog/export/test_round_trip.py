"""Items that other programs read back from our GeoParquet are valid STAC."""

import json
import shutil

import duckdb
import pyarrow.parquet
import pytest
import rustac
from stac_geoparquet.arrow import stac_table_to_items

from jaxa_stac.catalog.export import geoparquet
from jaxa_stac.catalog.export.source import Source
from jaxa_stac.stac.schemas import schema_faults, schema_urls
from tests.catalog.checks.foreign import edit
from tests.catalog.export.test_files import comparable
from tests.catalog.products import build, granule
from tests.support import ROOT


def by_duckdb(path):
    with duckdb.connect(config={"autoinstall_known_extensions": False, "autoload_known_extensions": False}) as db:
        return db.read_parquet(str(path)).to_arrow_table()


READERS = {
    "rustac": lambda path: rustac.read_sync(str(path))["features"],
    "duckdb and rustac": lambda path: rustac.from_arrow(by_duckdb(path))["features"],
    "stac-geoparquet": lambda path: stac_table_to_items(pyarrow.parquet.read_table(path)),
    "duckdb and stac-geoparquet": lambda path: stac_table_to_items(by_duckdb(path)),
}


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    """The example catalog, with a tile that SRTM does not reach and an hour of text beside the one of HDF5."""
    folder = tmp_path_factory.mktemp("round-trip")
    catalog = shutil.copytree(ROOT / "catalogs/example", folder / "catalog")
    assert build(granule(folder / "in", "2024-07-02T05"), catalog, base_url=None, assets="link").published == 1
    with edit(next(catalog.rglob("N035E139*.json"))) as tile:
        del tile["properties"]["aw3d30:srtm"], tile["properties"]["aw3d30:srtm_rms"]
    geoparquet.export(Source(catalog), folder)
    return folder, list(Source(catalog).items())


def read_valid(reader, paths):
    items = json.loads(json.dumps([item for path in paths for item in READERS[reader](path)]))
    assert [fault for item in items for url in schema_urls(item) for fault in schema_faults(item, url)] == []
    return items


def stated(items):
    return {each["id"]: comparable(each) for each in items}


@pytest.mark.parametrize("reader", ["rustac", "duckdb and rustac"])
def test_every_item_comes_back_valid_and_whole(reader, exported):
    folder, originals = exported
    items = read_valid(reader, folder.glob("*.parquet"))
    assert stated(items) == stated(originals)


@pytest.mark.parametrize("reader", ["stac-geoparquet", "duckdb and stac-geoparquet"])
def test_a_reader_that_keeps_nulls_finds_none_where_the_items_have_the_same_fields(reader, exported):
    folder, _ = exported
    assert len(read_valid(reader, [folder / "gsmap-monthly.parquet", folder / "alos-prism-l1b2.parquet"])) == 2
