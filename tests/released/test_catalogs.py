"""catalogs-1 holds what the first release built from two synthetic hours, one of them zipped, in each asset mode.

`url` was built with --asset-url, and `link` without a base URL. The folder that they were built in reads /srv/released.

The other folders are named after the release that wrote them, from synthetic products. `stopped` was killed while it
updated an Item. `stopped-uncompared` was killed before it withdrew the last of its three hours, which is flipped.
"""

import shutil
from pathlib import Path

import numpy as np
import pytest

import jaxa_stac
from tests.catalog.products import BASE_URL, assert_sound, granule, hour_id, items, load
from tests.products.gsmap.granules import flat, unpacked
from tests.support import rule_ids, tree

NEW = "2024-07-03T00"


@pytest.fixture
def home(tmp_path):
    shutil.copytree(Path(__file__).with_name("catalogs-1"), tmp_path, dirs_exist_ok=True)
    for path in tmp_path.glob("link/**/*.json"):
        path.write_text(path.read_text(encoding="utf-8").replace("/srv/released", str(tmp_path)), encoding="utf-8")
    return tmp_path


def hrefs(catalog):
    return {
        (name, key): each["href"]
        for name, item in items(catalog).items()
        for key, each in item.document["assets"].items()
    }


def problems(home, mode):
    urls = {str(home / "deliveries"): "https://example.com/deliveries"}
    report = jaxa_stac.check(home / mode, asset_urls=urls, fail_on="warning")
    return rule_ids(report) or (report.status != "passed" and [report.status]) or []


@pytest.mark.parametrize(
    ("mode", "new_href", "new_assets"),
    [("link", "/", 1), ("url", "https://example.com/deliveries/GPM", 1), ("copy", "./", 2), ("cog", "./", 4)],
)
def test_a_build_without_flags_loses_nothing_and_goes_on_in_the_same_mode(home, mode, new_href, new_assets):
    catalog = home / mode
    (next(catalog.rglob(hour_id())) / "notes.txt").write_text("mine")
    before, files = hrefs(catalog), tree(catalog)
    assert problems(home, mode) == []

    jaxa_stac.build(granule(home / "deliveries", NEW), catalog, workers=1)
    new = [href for (name, _), href in hrefs(catalog).items() if name == hour_id(NEW)]
    assert (new[0].startswith(new_href), len(new)) == (True, new_assets)
    assert {name: data for name, data in files.items() if not name.endswith(".json")}.items() <= tree(catalog).items()

    result = jaxa_stac.build(home / "deliveries", catalog, workers=1)
    assert (result.report.exit_code, result.published, result.removed) == (0, 3, ())
    assert (before.items() <= hrefs(catalog).items(), files.keys() <= tree(catalog).keys()) == (True, True)
    assert problems(home, mode) == []
    if mode != "link":
        assert not [name for name, data in tree(catalog).items() if bytes(home) in data]


def test_relinking_brings_one_up_to_date_without_its_deliveries(home):
    shutil.rmtree(home / "deliveries")
    jaxa_stac.relink(home / "cog", asset_hrefs="absolute")
    assert all(href.startswith(f"{BASE_URL}/gsmap-hourly/2024/07/") for href in hrefs(home / "cog").values())
    assert load(home / "cog/catalog.json")["jaxa-stac:assets"] == "cog"
    assert (home / "cog/gsmap-hourly/footprints.png").is_file()
    assert problems(home, "cog") == []


def released(name, tmp_path):
    return shutil.copytree(Path(__file__).parent / f"catalogs-{name}", tmp_path / "catalog")


def test_a_catalog_of_the_second_release_is_sound_and_grows(tmp_path):
    catalog = released("404a3a0/whole", tmp_path)
    before = {name: data for name, data in tree(catalog).items() if "_v" in name}
    assert_sound(catalog)
    result = jaxa_stac.build(flat(tmp_path / "in", time="2024-07-01T02"), catalog, workers=1)
    assert (result.report.exit_code, len(items(catalog)), before.items() <= tree(catalog).items()) == (0, 4, True)
    assert_sound(catalog)


def test_a_build_says_which_items_it_could_not_compare_until_they_are_built_again(tmp_path):
    catalog = released("404a3a0/whole", tmp_path)
    earlier = [Path(shutil.copy(path, tmp_path)) for path in catalog.rglob("*.dat.gz")]
    flipped = unpacked(flat(tmp_path / "in", time="2024-07-01T02"), np.flipud)
    result = jaxa_stac.build(flipped, shutil.copytree(catalog, tmp_path / "copy"), workers=1)
    note = result.report.not_checked[0]
    assert "20240701T00_STD_v8.0000.0, 20240701T01_STD_v8.0000.0" in note.reason
    assert jaxa_stac.build(earlier, catalog, workers=1).report.exit_code == 0
    result = jaxa_stac.build(flipped, catalog, workers=1)
    assert (result.published, rule_ids(result.report), result.report.not_checked) == (0, ["gsmap.series.turned"], ())


def test_a_form_that_joins_an_item_without_a_fingerprint_is_compared_with_its_file(tmp_path):
    catalog = released("404a3a0/whole", tmp_path)
    gauge = unpacked(flat(tmp_path / "in", "rate_gauge"), np.flipud)
    assert rule_ids(jaxa_stac.build(gauge, catalog, workers=1).report) == ["gsmap.series.turned"]
    next(catalog.rglob("*.0000.v8*.dat.gz")).unlink()
    result = jaxa_stac.build(gauge, catalog, workers=1)
    assert (result.report.exit_code, result.published, "build both together" in result.left_out[0][1]) == (3, 0, True)


def test_an_hour_that_the_second_release_had_yet_to_withdraw_is_named(tmp_path):
    catalog = released("404a3a0/stopped-uncompared", tmp_path)
    result = jaxa_stac.build([shutil.copy(path, tmp_path) for path in catalog.rglob("*.dat.gz")], catalog, workers=1)
    ((product, reason),) = result.left_out
    assert (result.report.exit_code, product.id, "remove its Item" in reason) == (1, "20240701T02_STD_v8.0000.0", True)
    jaxa_stac.remove(catalog, product.id)
    assert len(items(catalog)) == 2
    assert_sound(catalog)


@pytest.mark.parametrize("release", ["2be2fd6", "404a3a0"])
def test_the_next_build_finishes_the_update_that_a_release_was_killed_in(release, tmp_path):
    catalog = released(f"{release}/stopped", tmp_path)
    assert rule_ids(jaxa_stac.check(catalog)).count("catalog.unfinished") == 1
    assert jaxa_stac.build(granule(tmp_path / "in", NEW), catalog, workers=1).report.exit_code == 0
    assert {hour_id(each) for each in ("2024-06-30T00", "2024-07-01T00", NEW)} <= items(catalog).keys()
    assert items(catalog)[hour_id()].document["bbox"] == [131, 30, 132, 31]
    assert_sound(catalog)
    assert not (catalog / ".jaxa-stac").exists()
