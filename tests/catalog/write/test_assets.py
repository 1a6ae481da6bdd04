"""A catalog of every family, as other people's tools see it."""

import hashlib
import json
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pystac
import pytest
import rasterio
from rio_cogeo import cog_validate

import jaxa_stac
from jaxa_stac.catalog.hrefs import AssetUrls
from jaxa_stac.catalog.read import read_catalog
from jaxa_stac.formats.cog_writer import CogWriter
from jaxa_stac.products.alos.synth import SyntheticScene
from jaxa_stac.products.aw3d30.synth import SyntheticTile
from jaxa_stac.products.common.packing import pack
from jaxa_stac.products.gsmap.synth import SyntheticGranule
from jaxa_stac.products.morittai.synth import SyntheticDelivery
from tests.catalog.products import assert_sound, build, granule, hour_id, items, load
from tests.delivery.web import serving
from tests.products.aw3d30.tiles import part
from tests.support import ROOT, OfflineValidator, rule_ids, tree

TILES = ("N080E048", "N080E049")
pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The deliveries' folder, the catalog's folder and its URL."""
    deliveries, catalog = tmp_path_factory.mktemp("deliveries"), tmp_path_factory.mktemp("catalog")
    recipes = [
        *map(SyntheticTile, TILES),
        SyntheticScene("alos-prism-l1b2", width=1100, height=600, rotation=10),
        SyntheticScene("alos-avnir2-l1b2", longitude=180),
        SyntheticScene("alos-palsar-l15", projection="LCC"),
        SyntheticGranule(),
        SyntheticGranule("2024-07", version="03"),
        SyntheticDelivery(orthophoto=False),
    ]
    for recipe in recipes:
        recipe.write(deliveries)
    with serving(catalog) as server:
        url = server.url
        result = build(deliveries, catalog, assets="cog", base_url=url)
        assert (result.report.exit_code, result.published) == (0, 7)
        yield deliveries, catalog, url


def assets_of(catalog):
    for record in items(catalog).values():
        for key, asset in record.document["assets"].items():
            yield record.document, key, asset, Path(record.resolve(asset["href"]))


def test_pystac_validates_it_over_http(site, monkeypatch):
    monkeypatch.setattr(pystac.validation.RegisteredValidator, "_validator", OfflineValidator())
    root = pystac.Catalog.from_file(f"{site[2]}/catalog.json")
    assert root.validate_all() == 7
    for item in root.get_items(recursive=True):
        assert item.assets["thumbnail"].get_absolute_href().startswith(site[2])
        for url in item.stac_extensions[-2:]:
            assert pystac.StacIO.default().read_json(url)["$id"].startswith("urn:jaxa-stac:")
        report = pystac.StacIO.default().read_json(item.get_single_link("describedby").absolute_href)
        assert report["status"] == item.properties["conformance:status"] == "passed"


def test_check_passes_it_and_catches_one_changed_byte(site):
    assert_sound(site[1])
    path = next(site[1].rglob("*_dsm.tif"))
    sound = path.read_bytes()
    try:
        path.write_bytes(sound[:-9] + bytes([sound[-9] ^ 1]) + sound[-8:])
        assert rule_ids(jaxa_stac.check(site[1])) == ["catalog.asset-checksum"]
    finally:
        path.write_bytes(sound)


def test_no_file_holds_a_path_of_this_machine(site):
    for name, data in tree(site[1]).items():
        assert not [folder for folder in (site[0].parent, ROOT) if bytes(folder) in data], name


def test_every_raster_is_a_valid_cog_that_its_asset_describes(site):
    rasters = [each for each in assets_of(site[1]) if each[3].suffix == ".tif"]
    assert len(rasters) == 2 * 3 + 1 + 4 + 2 + 2 * 2
    for _, _, asset, path in rasters:
        assert cog_validate(path, strict=True, quiet=True) == (True, [], [])
        assert asset["type"] == pystac.MediaType.COG
        with rasterio.open(path) as cog:
            (band,), pixels = asset["raster:bands"], cog.read(1, masked=True)
            assert cog.crs == rasterio.CRS.from_user_input(asset["proj:code"] or asset["proj:wkt2"])
            assert (list(cog.transform)[:6], list(cog.shape)) == (asset["proj:transform"][:6], asset["proj:shape"])
            assert (cog.dtypes[0], cog.nodata) == (
                band["data_type"],
                pytest.approx(band.get("nodata") and float(band["nodata"]), nan_ok=True),
            )
            assert (pixels.min(), pixels.max()) == (band["statistics"]["minimum"], band["statistics"]["maximum"])
            assert pixels.mean(dtype="float64") == pytest.approx(band["statistics"]["mean"])


def test_a_cog_describes_itself_to_a_viewer_that_never_sees_its_item(site, caplog):
    units = set()
    for _, key, asset, path in (each for each in assets_of(site[1]) if each[3].suffix == ".tif"):
        with rasterio.open(path) as cog:
            (band,), pixels, tags = asset["raster:bands"], cog.read(1, masked=True).astype("float64"), cog.tags(1)
            assert (cog.descriptions, cog.units) == ((key,), (band.get("unit"),))
            assert (cog.scales, cog.offsets) == ((band.get("scale", 1),), (band.get("offset", 0),))
            units.add(cog.units[0])
        stated = [
            float(tags[f"STATISTICS_{name}"]) for name in ("MINIMUM", "MAXIMUM", "MEAN", "STDDEV", "VALID_PERCENT")
        ]
        true = [pixels.min(), pixels.max(), pixels.mean(), pixels.std(), 100 * pixels.count() / pixels.size]
        assert stated == pytest.approx(true)
    assert ({"m", "mm/hr"} <= units, caplog.text) == (True, "")


def test_a_cog_that_reads_back_wrong_is_not_published(tmp_path, monkeypatch):
    monkeypatch.setattr(CogWriter, "add", lambda self, rows, add=CogWriter.add: add(self, rows[::-1] + 1))
    result = build(granule(tmp_path / "in"), tmp_path / "catalog", assets="cog")
    assert (result.report.exit_code, result.published) == (3, 0)
    assert "differ from the source's when read back" in result.left_out[0][1]


def test_workers_that_divide_one_archive_write_what_one_worker_does(tmp_path):
    for hour in range(5):
        path = granule(tmp_path / "hours", f"2024-07-01T0{hour}", bbox=(130 + hour, 30, 131 + hour, 31))
    path.write_text("damaged")
    (tmp_path / "hours" / "N055E003.zip").write_text("damaged")
    (tmp_path / "hours" / "notes.txt").write_text("stray")
    archive = pack(tmp_path / "hours", tmp_path / "hours.tar.gz")
    totals = []
    one = build(archive, tmp_path / "one", assets="cog")
    two = build(archive, tmp_path / "two", assets="cog", workers=2, progress=lambda done, total: totals.append(total))
    assert (two.report, two.published, set(totals)) == (one.report, 4, {2})
    assert tree(tmp_path / "two") == tree(tmp_path / "one")


def test_a_cog_has_its_originals_pixels_and_records_its_checksum(site):
    converted = [each for each in assets_of(site[1]) if "conformance:source_name" in each[2]]
    assert len(converted) == 2 * 3 + 1 + 4 + 2
    for _, _, asset, path in converted:
        (original,) = site[0].rglob(asset["conformance:source_name"])
        assert asset["conformance:source_checksum"] == f"1220{hashlib.sha256(original.read_bytes()).hexdigest()}"
        with rasterio.open(path) as cog, rasterio.open(original) as source:
            np.testing.assert_array_equal(cog.read(), source.read())


def test_a_masks_overviews_invent_no_code(site):
    path = next(site[1].rglob("*_msk.tif"))
    with rasterio.open(path) as full, rasterio.open(path, overview_level=1) as overview:
        assert len(codes := set(np.unique(overview.read()))) > 1
        assert codes <= set(np.unique(full.read()))


def test_the_wettest_cell_is_at_its_true_place_and_no_missing_code_reads_as_rain(site):
    (source,) = site[0].glob("*_H_*.h5")
    with h5py.File(source) as file:
        rates, latitudes, longitudes = (
            file[f"Grid/{name}"][:] for name in ("hourlyPrecipRate", "Latitude", "Longitude")
        )
    wettest = np.unravel_index(rates.argmax(), rates.shape)
    with rasterio.open(next(site[1].glob("gsmap-hourly/**/*_precipitation.tif"))) as cog:
        pixels = cog.read(1, masked=True)
        assert pixels[cog.index(longitudes[wettest], latitudes[wettest])] == rates[wettest] > 0
        assert (cog.transform.e < 0, pixels.min(), pixels.count()) == (True, 0, (rates >= 0).sum())
        assert cog.read(1, masked=True, out_shape=(225, 450)).min() == 0
    assert next(site[1].glob("gsmap-hourly/**/*.h5")).read_bytes() == source.read_bytes()


def test_every_item_has_a_small_thumbnail_that_shows_something(site):
    thumbnails = [path for _, key, _, path in assets_of(site[1]) if key == "thumbnail"]
    assert len(thumbnails) == 7
    for path in thumbnails:
        with rasterio.open(path) as png:
            assert (png.driver, 200 < max(png.shape) <= 512, len(np.unique(png.read(1))) > 4) == ("PNG", True, True)


def test_a_tiles_thumbnail_draws_sea_where_its_mask_says(site):
    with rasterio.open(next(site[1].rglob(f"{TILES[0]}_*/thumbnail.png"))) as png:
        _, green, blue = png.read([1, 2, 3]).astype(int)
    with rasterio.open(part(site[0] / TILES[0], "MSK")) as mask:
        is_sea = mask.read(1, out_shape=blue.shape) == 3
    assert 0.05 < is_sea.mean() < 0.95
    assert ((blue > green + 14) == is_sea).mean() > 0.97


_MOSAIC = """
import sys, numpy, odc.stac, pystac
tiles = list(pystac.Catalog.from_file(sys.argv[1]).get_child("aw3d30").get_items(recursive=True))
numpy.save(sys.argv[2], odc.stac.load(tiles, bands=["dsm"], groupby="solar_day").dsm.max("time").values)
"""


def test_odc_stac_loads_a_mosaic_of_two_tiles(site, tmp_path):
    # In a process of its own, as GDAL holds the interpreter's lock while it waits for our server.
    subprocess.run(
        [sys.executable, "-c", _MOSAIC, f"{site[2]}/catalog.json", tmp_path / "mosaic.npy"], check=True, timeout=240
    )
    sources = []
    for tile in TILES:
        with rasterio.open(part(site[0] / tile, "DSM")) as source:
            sources.append(source.read(1))
    np.testing.assert_array_equal(np.load(tmp_path / "mosaic.npy"), np.hstack(sources))


def test_stac_checks_advice_is_met_or_explained(site, monkeypatch):
    from stac_check.lint import Linter

    # Its schema check would go to the web. Only its advice is wanted.
    monkeypatch.setattr(Linter, "validate_file", lambda self, file: {})
    advice = set()
    for record in read_catalog(site[1]):
        linter = Linter(record.location)
        linter.asset_type, linter.object_id = record.type.upper(), record.document["id"]
        advice.update(linter.create_best_practices_dict())
    manual = (ROOT / "docs" / "publishing.md").read_text(encoding="utf-8")
    assert "searchable_identifiers" in advice
    assert [each for each in advice if f"`{each}`" not in manual] == []


def test_copies_are_unpacked_byte_for_byte_beside_their_item(tmp_path):
    folder = SyntheticScene().write(tmp_path)
    originals = tree(folder)
    build(pack(folder, tmp_path / "scene.tar.gz"), tmp_path / "catalog", assets="copy")
    (record,) = items(tmp_path / "catalog").values()
    beside = tree(Path(record.location).parent)
    assert originals.items() <= beside.items()
    documents = {f"{record.document['id']}.json", "conformance.json", "conformance-fingerprints.json"}
    assert beside.keys() - originals.keys() == {*documents, "thumbnail.png"}
    assert record.document["assets"]["hh"]["type"] == pystac.MediaType.GEOTIFF


@pytest.mark.parametrize(("name", "copied"), [("雨 #1.h5", "___1.h5"), ("conformance.json", "data_conformance.json")])
def test_a_copy_gets_a_name_that_is_safe_on_any_host(name, copied, tmp_path):
    path = SyntheticGranule(version="03").write(tmp_path).rename(tmp_path / name)
    build(path, tmp_path / "catalog", assets="copy")
    (record,) = items(tmp_path / "catalog").values()
    assert record.document["assets"]["data"]["href"] == f"./{copied}"
    assert_sound(tmp_path / "catalog")


def test_a_published_report_names_files_and_no_folders(tmp_path):
    path = granule(tmp_path / "private")
    path.write_text(path.read_text() + "1,2\n")
    build(path, tmp_path / "catalog", assets="copy", include_invalid=True)
    report = load(next((tmp_path / "catalog").rglob("conformance.json")))
    assert (report["status"], report["products"][0]["findings"][0]["file"]) == ("failed", path.name)
    assert "private" not in json.dumps(report)
    assert items(tmp_path / "catalog")[hour_id()].document["properties"]["conformance:errors"]


@pytest.mark.parametrize(
    ("url", "href", "public"),
    [
        ("https://x.org/d/", "/data/a b/c.tif", "https://x.org/d/a%20b/c.tif"),
        ("https://x.org/d", "/database/c.tif", "/database/c.tif"),
        ("https://x.org/d", "/vsizip//data/a b.zip/c d.tif", "/vsizip//vsicurl/https://x.org/d/a%20b.zip/c d.tif"),
        ("s3://bucket", "/vsitar//data/a b.tar.gz/c.tif", "/vsitar//vsis3/bucket/a b.tar.gz/c.tif"),
    ],
)
def test_a_folder_is_rewritten_to_its_url_and_back(url, href, public):
    urls = AssetUrls({"/data": url})
    assert (urls.public(href), urls.local(public)) == (public, href)


def test_the_real_tiles_thumbnail_shows_land_and_sea_where_they_are(real_data, tmp_path):
    build(real_data / "aw3d30/N034E138.zip", tmp_path, assets="copy", partial=True)
    with rasterio.open(next(tmp_path.rglob("thumbnail.png"))) as png:
        red, green, blue = png.read().astype(int)
    assert red.shape == (450, 371)
    # Suruga Bay lies between Omaezaki and the Izu Peninsula, and the south of the tile is open sea.
    assert [bool(blue[place] > green[place]) for place in ((100, 30), (100, 200), (100, 330), (400, 200))] == [
        False,
        True,
        False,
        True,
    ]
    assert red[:150, 300:].std() > 20
