"""The guide to loading: its arrays equal the delivered files, which are read here without jaxa-stac."""

import gzip
import json
import re
import shlex
import shutil
from contextlib import chdir

import duckdb
import h5py
import numpy as np
import pytest
import rasterio
from numpy.testing import assert_allclose, assert_array_equal
from rasterio.merge import merge
from typer.testing import CliRunner

import jaxa_stac
from jaxa_stac.cli import app
from scripts.servers import stac_api
from tests.guides.runner import Guide
from tests.support import ROOT

pytestmark = pytest.mark.slow

ADDRESS, BOX = "http://127.0.0.1:8000", (135.9, 33.6, 136.1, 33.8)
POINT, ROW, COLUMN = "-57.02, -2.97", 629, 3029
HOURS = np.array(["2024-01-10T06", "2024-01-10T07", "2024-01-10T08"], "datetime64[ns]")
FIND, GDAL, STATIC = "Find tiles and hours", "Make a mosaic for GDAL or QGIS", "Do without a server"
LOADERS = ("Load with odc-stac", "Load with stackstac")
DUCKDB = "Query an export with DuckDB"


class QuickGuide(Guide):
    def _shell(self, code):
        """Bash spells out the commands, and they run in this process, which spares a start-up for each."""
        commands = super()._shell(code.replace("jaxa-stac ", "echo ")).splitlines()
        with chdir(self.folder):
            results = [CliRunner().invoke(app, shlex.split(each), catch_exceptions=False) for each in commands]
        assert not [each.output for each in results if each.exit_code]
        return "".join(each.output for each in results)

    def without_plots(self, replacing):
        """A guide that goes on from this one with other words, and loads but does not draw."""
        guide = QuickGuide("load", self.folder, replacing)
        guide.names = dict(self.names)
        guide.text = re.sub(r"(?ms)^(plt\.figure|figure,).*?(?=^```)", "", guide.text)
        return guide


@pytest.fixture(scope="module", autouse=True)
def _offline():
    duckdb.execute("SET autoinstall_known_extensions = false")
    with pytest.MonkeyPatch.context() as patch:
        for name, value in {"PROJ_NETWORK": "OFF", "AWS_EC2_METADATA_DISABLED": "true", "MPLBACKEND": "agg"}.items():
            patch.setenv(name, value)
        yield


@pytest.fixture(scope="module")
def guide(tmp_path_factory):
    """With its catalog served, and its Items found. The scene is in LCC, which GDAL misplaces as delivered."""
    folder = tmp_path_factory.mktemp("load")
    replacing = {"alos-palsar-l15 --output": "alos-palsar-l15 --projection LCC --output", "cog\n": "cog --workers 1\n"}
    QuickGuide("load", folder, replacing).run("Make a catalog to try")
    with stac_api(folder / "catalog", "--workers", "1") as url:
        guide = QuickGuide("load", folder, {ADDRESS: url})
        assert guide.run(FIND) == "1\n"
        exec("\n".join(re.findall(r"(?m)^import .*", guide.text)), guide.names)  # so that any section can run alone
        yield guide
    guide.names["plt"].close("all")


@pytest.fixture(scope="module")
def heights(guide):
    return delivered_heights(sorted(guide.folder.glob("data/*/*_DSM.tif")))


def delivered_heights(files):
    (heights,), _ = merge(files, bounds=BOX, nodata=-9999)
    assert heights.shape == (720, 720)
    assert heights[:, :360].max() > 0 < heights[:, 360:].max()
    return np.where(heights == -9999, np.nan, heights)


def delivered_rain(folder):
    """By hour, row from 60° N and column from 0° E."""
    cells = [gzip.decompress(path.read_bytes()) for path in sorted(folder.glob("gsmap_mvk.*.v7.*.dat.gz"))]
    return np.frombuffer(b"".join(cells), "<f4").reshape(3, 1200, 3600)


def assert_loads(guide, heights, rain):
    for loader in LOADERS:
        guide.run(loader)
        assert_array_equal(guide.names.pop("heights"), heights)
        assert_array_equal(guide.names["rain"].time, HOURS)
        assert_array_equal(guide.names.pop("rain"), rain)


def assert_mosaic(folder, heights):
    with rasterio.open(folder / "mosaic.vrt") as vrt:
        assert_allclose(vrt.bounds, (135, 33, 137, 34))
        found = vrt.read(1, window=((720, 1440), (3240, 3960)), masked=True)
    assert_array_equal(found.astype(float).filled(np.nan), heights)
    (folder / "mosaic.vrt").unlink()


def test_the_mosaics_and_the_series_are_the_delivered_cells(guide, heights):
    rain = delivered_rain(guide.folder / "data")[:, ROW, COLUMN]
    assert len(set(rain)) == 3
    assert guide.names["client"].search(collections="gsmap-hourly").matched() == 5
    assert_loads(guide, heights, rain)
    guide.run(GDAL)
    assert_mosaic(guide.folder, heights)


def test_palsar_is_in_decibels(guide):
    guide.run("Show PALSAR in dB")
    with rasterio.open(next(guide.folder.glob("data/*/IMG-HH-*"))) as delivered:
        numbers = delivered.read(1).astype(float)
    power = (np.ma.masked_equal(numbers, 0) ** 2).reshape(70, 4, 80, 4).mean(axis=(1, 3))
    assert 0 < power.count() < power.size
    assert_allclose(guide.names["decibels"], 10 * np.log10(power.filled(np.nan)) - 83, atol=1e-4)


def test_an_hour_in_xarray_has_its_coordinates_and_no_missing_code(guide):
    guide.run("Open an hour in xarray")
    rate, corrected = guide.names["rate"], guide.names["corrected"]
    with h5py.File(next(guide.folder.glob("data/*.h5"))) as file:
        grid = file["Grid"]
        for found, name in (rate[::-1].T, "hourlyPrecipRate"), (corrected, "hourlyPrecipRateGC"):
            cells = grid[name][:]
            assert all((cells == code).any() for code in (-4, -8))
            assert np.array_equal(found, np.where(cells < 0, np.nan, cells), equal_nan=True)
            assert_allclose(found[found.dims[0]], grid["Longitude"][:, 0], atol=1e-4)
            assert_allclose(found[found.dims[1]], grid["Latitude"][0], atol=1e-4)


def test_duckdb_finds_tiles_by_time_and_place(guide):
    guide.run(DUCKDB)
    highest = {}
    for path in guide.folder.glob("data/*/*_DSM.tif"):
        with rasterio.open(path) as dsm:
            highest[f"{path.parent.name}_v4.1"] = dsm.read(1).max()
    assert dict(guide.names["summits"][["id", "highest"]].values) == highest


@pytest.mark.parametrize("assets", ["cog", "link", "absolute"])
def test_a_static_catalog_loads(guide, heights, assets, tmp_path, request):
    replacing = {'"catalog/catalog.json"': repr(str(tmp_path / "catalog.json"))}
    if assets == "cog":
        replacing = {}
    elif assets == "link":
        jaxa_stac.build(list(guide.folder.glob("data/N033*")), tmp_path, workers=1)
    else:
        bucket = request.getfixturevalue("bucket")
        shutil.copytree(guide.folder / "catalog", tmp_path, dirs_exist_ok=True)
        jaxa_stac.relink(tmp_path, base_url=bucket.web_url, asset_hrefs="absolute")
        for path in tmp_path.rglob("*_dsm.tif"):
            bucket.put(path.relative_to(tmp_path).as_posix(), path.read_bytes())
        replacing["tile.make_asset_hrefs_absolute()"] = "pass"
    static = guide.without_plots(replacing)
    static.run(STATIC)
    assert_mosaic(guide.folder, heights)
    for loader in LOADERS:
        static.run(loader)
        assert_array_equal(static.names.pop("heights"), heights)


def test_tiles_without_a_datetime_are_found_by_their_start(tmp_path):
    shutil.copytree(ROOT / "tests/released/catalog-1", tmp_path / "catalog")
    replacing = {"WHERE datetime": "WHERE start_datetime", "136.1\n": "140\n"}
    guide = QuickGuide("load", tmp_path, replacing)
    guide.run(DUCKDB)
    assert sorted(guide.names["summits"].id) == ["N035E138_v4.1", "N035E139_v4.1"]
    assert guide.names["summits"].datetime.isna().all()

    early = "datetime < TIMESTAMP('2007-01-01T00:00:00Z') AND id LIKE 'N035%'"
    found = CliRunner().invoke(app, ["search", str(tmp_path / "catalog"), "--filter", early, "--format", "ndjson"])
    assert json.loads(found.stdout)["id"] == "N035E139_v4.1"


def test_the_real_tiles_and_hours_load_as_delivered(real_data, tmp_path):
    archives = [real_data / "aw3d30-neighbour/N033E135.zip", real_data / "aw3d30/N033E136.zip"]
    jaxa_stac.build([*archives, real_data / "gsmap"], tmp_path / "catalog", assets="cog", partial=True, workers=1)
    heights = delivered_heights([f"/vsizip/{each}/{each.stem}/ALPSMLC30_{each.stem}_DSM.tif" for each in archives])
    rain = delivered_rain(real_data / "gsmap")
    row, column = np.argwhere((rain < 0).any(axis=0) & (rain >= 0).any(axis=0))[0]
    at_times_missing = f"{(column / 10 + 180.08) % 360 - 180}, {59.92 - row / 10}"
    with stac_api(tmp_path / "catalog", "--workers", "1") as url:
        for point, cells in (POINT, rain[:, ROW, COLUMN]), (at_times_missing, rain[:, row, column]):
            guide = QuickGuide("load", tmp_path).without_plots({ADDRESS: url, POINT: point})
            guide.run(FIND)
            assert_loads(guide, heights, np.where(cells < 0, np.nan, cells))
        guide.run(GDAL)
        assert_mosaic(tmp_path, heights)
