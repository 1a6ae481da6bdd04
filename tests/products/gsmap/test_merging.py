"""Several files of one granule in one catalog."""

import json
import shutil

import pytest
import rasterio

import jaxa_stac
from jaxa_stac.catalog.write.contributions import Contribution, assemble, stored_contributions
from jaxa_stac.catalog.write.folder_store import FolderStore
from jaxa_stac.stac.schemas import schema_faults
from tests.catalog.products import BASE_URL, assert_sound, build
from tests.products.gsmap.granules import HEADER, HOUR, flat, put, small, text, unpacked
from tests.support import ROOT, read_items, rule_ids

ROLES = ("rate", "rate_gauge", "satellite_flag")


def files_of(catalog):
    (path,) = catalog.glob("gsmap-hourly/*/*/*/*/")
    return {each.name: each.read_bytes() for each in path.iterdir()}


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    root = tmp_path_factory.mktemp("flat")
    return [flat(root / role, role).parent for role in ROLES]


@pytest.fixture(scope="module")
def together(folders, tmp_path_factory):
    catalog = tmp_path_factory.mktemp("together") / "catalog"
    assert build(folders, catalog, assets="cog").published == 1
    return catalog


def test_plain_gauge_and_flag_files_each_add_their_part(together):
    (item,) = read_items(together).values()
    assert item.id == "20240701T00_STD_v8.0000.0"
    assert set(item.assets) == {*ROLES, "precipitation", "precipitation_gauge", "thumbnail"}
    assert (item.properties["gsmap:gauge_corrected"], len(item.properties["gsmap:satellites"])) == (True, 4)
    for key in "precipitation", "precipitation_gauge":
        with rasterio.open(item.assets[key].get_absolute_href()) as raster:
            assert raster.read(1).max() == item.properties[f"gsmap:{key}"]["maximum"]
    assert item.properties["gsmap:precipitation_gauge"]["maximum"] < item.properties["gsmap:max_precipitation"]
    assert_sound(together)


def test_the_item_is_the_same_bytes_when_its_files_come_last_to_first(folders, together, tmp_path):
    for folder in folders[::-1]:
        assert build(folder, tmp_path, assets="cog").report.status == "passed"
    assert files_of(tmp_path) == files_of(together)


def test_a_replaced_file_takes_its_own_part_with_it_and_no_other(together, tmp_path):
    catalog = shutil.copytree(together, tmp_path / "catalog")
    (before,) = read_items(catalog).values()
    build(unpacked(flat(tmp_path / "in", "rate_gauge"), put(..., -99)), catalog, assets="cog", replace=True)
    (item,) = read_items(catalog).values()
    assert before.properties.keys() - item.properties.keys() == {"gsmap:precipitation_gauge"}
    assert (item.properties["gsmap:gauge_corrected"], set(item.assets)) == (False, set(before.assets))
    assert item.assets["precipitation_gauge"].extra_fields["raster:bands"][0]["statistics"] == {"valid_percent": 0}
    assert_sound(catalog)


def test_a_gauge_rate_is_complete_on_its_own(folders):
    properties = jaxa_stac.create_item(folders[1]).properties
    assert (properties["conformance:warnings"], properties["gsmap:gauge_corrected"]) == ([], True)
    assert "gsmap:precipitation" not in properties


@pytest.mark.parametrize(("assets", "first"), [("link", "hdf5"), ("copy", "hdf5"), ("cog", "text")])
def test_a_later_build_never_merges_a_form_that_disagrees(assets, first, tmp_path):
    name = f"{HOUR.replace('05A', '03A')}.txt"
    paths = {"hdf5": small(tmp_path / "a"), "text": text(tmp_path / "b", HEADER + b"0.15, 0.05, 0.02, 0.00\n", name)}
    build(paths.pop(first), tmp_path / "catalog", assets=assets)
    before = files_of(tmp_path / "catalog")
    result = build(list(paths.values()), tmp_path / "catalog", assets=assets)
    (finding,) = (each for each in result.report.all_findings() if each.severity == "error")
    assert (finding.rule, finding.location, result.report.exit_code) == ("gsmap.forms.agree", "lat 0.15, lon 0.05", 1)
    assert files_of(tmp_path / "catalog") == before


def test_forms_are_compared_when_build_skips_one_as_unchanged(tmp_path):
    small(tmp_path / "in/a")
    build(tmp_path / "in", tmp_path / "catalog")
    text(tmp_path / "in/b", HEADER + b"0.15, 0.05, 0.00, -4.00\n", f"{HOUR.replace('05A', '03A')}.txt")
    result = build(tmp_path / "in", tmp_path / "catalog")
    assert result.unchanged == 1
    assert rule_ids(result.report) == rule_ids(jaxa_stac.validate(tmp_path / "in"))
    assert result.report.exit_code == 1


def test_an_item_of_the_first_schema_takes_a_new_form(tmp_path):
    """Its own file is not at hand, so this goes below the comparison of forms."""

    address = ("gsmap-hourly", "2024", "07", "01", "20240701T00_STD_v05A")
    (old,) = stored_contributions(FolderStore(ROOT / "tests/released/catalog-1"), address)
    new = json.loads(json.dumps(old.item).replace("gsmap/v1.0.0", "gsmap/v1.1.0"))
    new["properties"]["gsmap:precipitation_gauge"] = new["properties"]["gsmap:precipitation"]
    new["assets"] = {"netcdf": {**new["assets"]["data"], "href": f"{BASE_URL}/hour.nc"}}
    item = assemble([old, Contribution(new, ("netcdf",), old.report)], address)[f"{address[-1]}.json"]
    (url,) = (each for each in item["stac_extensions"] if "/gsmap/" in each)
    assert "gsmap:precipitation_gauge" in item["properties"]
    assert list(schema_faults(item, url)) == []
