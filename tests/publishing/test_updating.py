"""Building into a catalog that exists."""

import os
import shutil
import time
from dataclasses import replace

import pytest

import jaxa_stac
from jaxa_stac import UsageError
from jaxa_stac.catalog import layout
from jaxa_stac.catalog.read import read_catalog
from jaxa_stac.products.gsmap.synth import SyntheticGranule
from jaxa_stac.products.registry import family_of
from jaxa_stac.publishing import unchanged
from tests.catalog.checks.foreign import edit, foreign_catalog
from tests.catalog.products import BASE_URL, assert_sound, build, granule, hour_id, items, load, other_granule
from tests.products.aw3d30.tiles import part, small_tile
from tests.support import rule_ids, run_command, shown, tree

HOURS = ["2023-12-31T23", "2024-07-01T00", "2024-07-01T01", "2024-07-02T00"]
COLLECTION = "gsmap-hourly/collection.json"


@pytest.fixture
def catalog(tmp_path):
    return tmp_path / "catalog"


@pytest.fixture
def reads(monkeypatch):
    """The ids of the GSMaP products that have been read."""
    family, ids = family_of("gsmap-hourly"), []
    read = family.read
    monkeypatch.setattr(family, "read", lambda product, options: ids.append(product.id) or read(product, options))
    return ids


def stamps(folder):
    return {path: (path.stat().st_ino, path.stat().st_mtime_ns) for path in folder.rglob("*") if path.is_file()}


def test_adding_one_at_a_time_in_any_order_equals_building_all_at_once(tmp_path, catalog):
    paths = [granule(tmp_path / "in", hour, bbox=(at, at, at + 1, at + 1)) for at, hour in enumerate(HOURS)]
    for index in (2, 0, 3, 1):
        build(paths[index], catalog)
    build(paths, tmp_path / "at once")
    assert tree(catalog) == tree(tmp_path / "at once")
    extent = load(catalog / COLLECTION)["extent"]
    assert extent["spatial"]["bbox"] == [[0, 0, 4, 4]]
    assert extent["temporal"]["interval"] == [["2023-12-31T23:00:00Z", "2024-07-02T00:59:59.999000Z"]]
    assert (catalog / "gsmap-hourly/2024/07/02" / hour_id(HOURS[3])).is_dir()
    assert_sound(catalog)


def test_a_long_build_shows_nothing_until_it_has_read_everything(tmp_path, catalog):
    paths, shown = [granule(tmp_path / "in", hour) for hour in HOURS], set()
    build(paths, catalog, progress=lambda *_: shown.update(name for name in tree(catalog) if name[0] != "."))
    assert (shown, len(items(catalog))) == ({"catalog.json"}, 4)


def stop_after(count):
    def progress(done, total):
        if done > count:
            raise KeyboardInterrupt

    return progress


def test_what_a_stopped_build_staged_outlasts_other_commands_for_a_week(tmp_path, catalog, reads):
    paths = [granule(tmp_path / "in", hour) for hour in HOURS]
    for _ in range(2):
        with pytest.raises(KeyboardInterrupt):
            build(paths[1:], catalog, assets="copy", progress=stop_after(1))
    assert "is kept in" in build(paths[0], catalog).notes[0]
    jaxa_stac.remove(catalog, hour_id(HOURS[0]))
    first, second = sorted((catalog / layout.WORK / layout.STAGED).iterdir())
    os.utime(first, (0, time.time() - 8 * 86_400))
    build([], catalog)
    assert list((catalog / layout.WORK / layout.STAGED).iterdir()) == [second]
    reads.clear()
    assert (build(paths, catalog).unchanged, len(reads)) == (1, 3)
    build(paths, tmp_path / "fresh", assets="copy")
    assert tree(catalog) == tree(tmp_path / "fresh")


@pytest.mark.parametrize("change", ["delivery", "mode", "a staged file"])
def test_staged_work_is_not_used_after_a_change_to(change, tmp_path, catalog):
    paths = [granule(tmp_path / "in", hour) for hour in HOURS[1:3]]
    with pytest.raises(KeyboardInterrupt):
        build(paths, catalog, assets="copy", progress=stop_after(1))
    if change == "delivery":
        other_granule(tmp_path / "in")
    elif change == "a staged file":
        next(catalog.rglob("*.txt")).write_text("cut")
    assets = "link" if change == "mode" else "copy"
    assert build(paths, catalog, assets=assets).unchanged == 0
    build(paths, tmp_path / "fresh", assets=assets)
    assert tree(catalog) == tree(tmp_path / "fresh")


def test_a_staged_delivery_that_is_lost_is_not_taken_for_the_one_that_it_was_to_replace(tmp_path, catalog):
    build(granule(tmp_path / "in"), catalog)
    paths = [other_granule(tmp_path / "in"), granule(tmp_path / "in", HOURS[2])]
    with pytest.raises(KeyboardInterrupt):
        build(paths, catalog, progress=stop_after(1))
    shutil.rmtree(catalog / layout.WORK)
    build(paths, catalog)
    assert items(catalog)[hour_id()].document["bbox"] == [-20, 10, -19, 11]


def test_unchanged_products_are_not_read_and_their_files_not_touched(tmp_path, catalog, reads):
    granule(tmp_path / "in")
    granule(tmp_path / "in", HOURS[0]).write_text(granule(tmp_path / "in", HOURS[0]).read_text() + "1,2\n")
    first = build(tmp_path / "in", catalog)
    before, reads[:] = stamps(catalog), []
    second = build(tmp_path / "in", catalog)
    assert (first.report.exit_code, second.unchanged, reads) == (1, 2, [])
    assert replace(second, unchanged=0) == first
    assert stamps(catalog) == before


def test_adding_an_item_touches_only_its_own_branch(tmp_path, catalog):
    build([granule(tmp_path / "in", hour) for hour in HOURS[:3]], catalog)
    before = stamps(catalog)
    build(granule(tmp_path / "in", HOURS[3]), catalog)
    touched = {path.relative_to(catalog).as_posix() for path in before if stamps(catalog)[path] != before[path]}
    assert touched == {
        "catalog.json",
        COLLECTION,
        "gsmap-hourly/2024/catalog.json",
        "gsmap-hourly/2024/07/catalog.json",
    }


@pytest.mark.parametrize("change", ["options", "config", "rules", "item deleted", "report changed", "cache lost"])
def test_a_product_is_read_again_after(change, tmp_path, catalog, reads, monkeypatch):
    build(granule(tmp_path / "in"), catalog)
    expected, options = tree(catalog), {}
    if change == "options":
        options = {"include_invalid": True}
    elif change == "config":
        options = {"config": tmp_path / "config.toml"}
        options["config"].write_text('[[waiver]]\nrule = "aw3d30.*"\nreason = "Known"')
    elif change == "rules":
        monkeypatch.setattr(unchanged, "_code_digest", lambda: "other code")
    elif change == "item deleted":
        shutil.rmtree(catalog / "gsmap-hourly/2024")
    elif change == "report changed":
        next(catalog.rglob("conformance.json")).write_text("{}")
    else:
        monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "another cache"))
    assert build(tmp_path / "in", catalog, **options).unchanged == 0
    assert (len(reads), tree(catalog)) == (2, expected)


@pytest.mark.parametrize("name", [COLLECTION, "gsmap-hourly/2024/07/catalog.json"])
def test_a_deleted_index_is_made_again_without_reading_anything(name, tmp_path, catalog):
    build(granule(tmp_path / "in"), catalog)
    expected = tree(catalog)
    (catalog / name).unlink()
    assert (build(tmp_path / "in", catalog).unchanged, tree(catalog)) == (1, expected)


@pytest.mark.parametrize("damage", ["not a database", "not a folder"])
def test_a_cache_that_does_not_work_costs_only_time(damage, tmp_path, catalog, monkeypatch, caplog):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    if damage == "not a database":
        build([], catalog)
        (tmp_path / "cache/jaxa-stac/build-1.sqlite").write_text("junk" * 2000)
    else:
        (tmp_path / "cache").touch()
    assert build(granule(tmp_path / "in"), catalog).report.exit_code == 0
    assert "without the cache" in caplog.text


@pytest.mark.parametrize("assets", ["link", "copy"])
def test_a_product_delivered_again_at_the_same_place_is_an_update(assets, tmp_path, catalog):
    build(granule(tmp_path / "in"), catalog, assets=assets)
    assert build(other_granule(tmp_path / "in"), catalog, assets=assets).report.exit_code == 0
    assert load(catalog / COLLECTION)["extent"]["spatial"]["bbox"] == [[-20, 10, -19, 11]]
    build(tmp_path / "in", tmp_path / "fresh", assets=assets)
    assert tree(catalog) == tree(tmp_path / "fresh")


@pytest.mark.parametrize("assets", ["link", "copy"])
def test_another_product_with_the_id_replaces_it_only_on_request(assets, tmp_path, catalog):
    build(granule(tmp_path / "a"), catalog, assets=assets)
    before = tree(catalog)
    result = build(other_granule(tmp_path / "b"), catalog, assets=assets)
    assert (result.report.exit_code, tree(catalog)) == (1, before)
    (clash,) = [each for each in result.report.all_findings() if each.severity == "error"]
    assert (clash.rule, "--replace" in clash.message) == ("catalog.duplicate-id", True)
    assert build(tmp_path / "b", catalog, assets=assets, replace=True).report.exit_code == 0
    assert items(catalog)[hour_id()].document["bbox"] == [-20, 10, -19, 11]


def test_two_products_with_one_id_in_one_run_never_take_turns(tmp_path, catalog):
    paths = [granule(tmp_path / "a"), other_granule(tmp_path / "b")]
    for _ in range(2):
        assert "catalog.duplicate-id" in rule_ids(build(paths, catalog, replace=True).report)
        assert items(catalog)[hour_id()].document["bbox"] == [130, 30, 131, 31]


def test_waiving_the_clash_does_not_make_the_build_pass(tmp_path, catalog):
    (tmp_path / "config.toml").write_text('[[waiver]]\nrule = "catalog.*"\nreason = "Known"')
    paths = [granule(tmp_path / "a"), other_granule(tmp_path / "b")]
    assert build(paths, catalog, config=tmp_path / "config.toml").report.exit_code == 3


def test_a_second_copy_is_skipped_until_the_first_is_gone(tmp_path, catalog):
    first, second = granule(tmp_path / "in/a"), granule(tmp_path / "in/b")
    assert build(tmp_path / "in", catalog).published == 1
    assert build(tmp_path / "in", catalog).unchanged == 2
    first.unlink()
    assert build(tmp_path / "in", catalog).unchanged == 0
    assert items(catalog)[hour_id()].document["assets"]["text"]["href"] == str(second)


def test_the_earlier_item_stays_when_its_product_now_fails(tmp_path, catalog):
    path = granule(tmp_path / "in")
    build(path, catalog, assets="copy")
    before = tree(catalog)
    path.write_text(path.read_text() + "1,2\n")
    result = build(path, catalog, assets="copy")
    assert (result.report.exit_code, result.published, tree(catalog)) == (1, 0, before)
    assert f"its earlier Item, {hour_id()}, stays" in result.left_out[0][1]
    build(path, catalog, assets="copy", include_invalid=True)
    assert load(catalog / COLLECTION)["summaries"]["conformance:status"] == ["failed"]


def test_an_item_gains_assets_freely_and_loses_them_only_on_request(tmp_path, catalog):
    def assets():
        return sorted(items(catalog)["N085E010_v4.1"].document["assets"])

    tile = small_tile(tmp_path)
    texts = [part(tile, name) for name in ("QAI", "HDR", "LST")]
    build(texts[:2], catalog, partial=True)
    build(texts, catalog, partial=True)
    assert build(texts[:2], catalog, partial=True).report.exit_code == 0
    assert assets() == ["hdr", "lst", "qai"]
    texts[0].write_bytes(texts[0].read_bytes().replace(b"\r\n", b"\n"))
    result = build(texts[:2], catalog, partial=True)
    assert (result.report.exit_code, assets()) == (3, ["hdr", "lst", "qai"])
    assert "would lose lst" in result.left_out[0][1]
    build(texts[:2], catalog, partial=True, replace=True)
    assert assets() == ["hdr", "qai"]


def test_two_forms_of_a_granule_make_one_item_in_whichever_order_they_come(tmp_path, catalog):
    hdf5 = SyntheticGranule().write(tmp_path)
    text = granule(tmp_path / "text")
    for output, order in ((catalog, [hdf5, text]), (tmp_path / "other", [text, hdf5])):
        assert [build(path, output, assets="copy").report.exit_code for path in order] == [0, 0]
    assert tree(catalog) == tree(tmp_path / "other")
    assert list(items(catalog)[hour_id()].document["assets"]) == ["data", "thumbnail", "text"]
    assert [each["path"] for each in load(next(catalog.rglob("conformance.json")))["products"]] == [
        hdf5.name,
        text.name,
    ]
    assert [build(path, catalog, assets="copy").unchanged for path in (hdf5, text)] == [1, 1]
    build(other_granule(tmp_path / "text"), catalog, assets="copy")
    assert list(items(catalog)[hour_id()].document["assets"]) == ["data", "thumbnail", "text"]
    assert_sound(catalog)


def test_going_back_to_links_leaves_no_copies(tmp_path, catalog):
    build(granule(tmp_path / "in"), catalog, assets="copy")
    build(tmp_path / "in", catalog, assets="link")
    build(tmp_path / "in", tmp_path / "fresh")
    assert tree(catalog) == tree(tmp_path / "fresh")


def test_the_publishers_own_text_is_kept(tmp_path, catalog):
    build(granule(tmp_path / "in"), catalog)
    own = {"title": "雨", "description": "Ours", "license": "CC-BY-4.0", "keywords": ["a"], "contact": "desk"}
    about = {"rel": "about", "href": "https://example.com/about"}
    elsewhere = {"rel": "child", "href": "./extra/catalog.json"}
    extra = tree(foreign_catalog(catalog / "gsmap-hourly/extra"))
    with edit(catalog / COLLECTION) as collection, edit(catalog / "catalog.json") as root:
        collection.update(own)
        collection["links"] += [about, elsewhere]
        collection["summaries"]["team"] = ["weather"]
        collection["item_assets"]["text"]["title"] = "CSV"
        root.update(id="mine", title="Mine")
        root["links"].append(about)
    build(granule(tmp_path / "in", HOURS[0]), catalog)
    collection, root = load(catalog / COLLECTION), load(catalog / "catalog.json")
    assert own.items() <= collection.items()
    assert [link for link in collection["links"] if link in (about, elsewhere)] == [about, elsewhere]
    assert (collection["summaries"]["team"], collection["item_assets"]["text"]["title"]) == (["weather"], "CSV")
    assert collection["extent"]["temporal"]["interval"][0][0].startswith("2023")
    assert (root["id"], about in root["links"], root["links"][-1]["title"]) == ("mine", True, "雨")
    assert tree(catalog / "gsmap-hourly/extra") == extra


def test_a_slip_in_that_text_is_refused_and_not_written_over(tmp_path, catalog):
    build(granule(tmp_path / "in"), catalog)
    (catalog / COLLECTION).write_text('{"title": "Ours",}')
    before = tree(catalog)
    with pytest.raises(UsageError, match=r"collection\.json is not JSON.*line 1"):
        build(granule(tmp_path / "in", HOURS[0]), catalog)
    assert tree(catalog) == before


def test_the_base_url_is_remembered_and_a_new_one_reaches_every_item(tmp_path, catalog):
    paths = [granule(tmp_path / "in", hour) for hour in HOURS[:3]]
    build(paths[0], tmp_path / "first place", base_url=None)
    (tmp_path / "first place").rename(catalog)
    build([], catalog, base_url=None)
    assert items(catalog)[hour_id(HOURS[0])].document["stac_extensions"][-1].startswith(f"file://{catalog}/schemas/")
    build(paths[1], catalog, base_url=f"{BASE_URL}/")
    build(paths[2], catalog, base_url=None)
    build(paths, tmp_path / "fresh")
    assert tree(catalog) == tree(tmp_path / "fresh")
    assert {"rel": "self", "href": f"{BASE_URL}/catalog.json", "type": "application/json"} in load(
        catalog / "catalog.json"
    )["links"]


def test_removal_equals_never_having_published(tmp_path, catalog):
    paths = [granule(tmp_path / "in", hour) for hour in HOURS]
    build(paths, catalog)
    before = tree(catalog)
    with pytest.raises(UsageError, match=r"has no Item \.\./x"):
        jaxa_stac.remove(catalog, [hour_id(HOURS[0]), "../x"])
    assert tree(catalog) == before
    assert run_command("remove", catalog, hour_id(HOURS[0]), hour_id(HOURS[2])).stdout == "Removed 2 Items\n"
    build(paths[1::2], tmp_path / "fresh")
    assert shown(catalog) == shown(tmp_path / "fresh")
    assert not (catalog / "gsmap-hourly/2023").exists()
    jaxa_stac.remove(catalog / "catalog.json", [hour_id(hour) for hour in HOURS[1::2]])
    assert (items(catalog), all(path.exists() for path in paths)) == ({}, True)
    assert_sound(catalog)


def test_deleting_its_folder_withdraws_a_collection(tmp_path, catalog):
    build(granule(tmp_path / "in"), catalog)
    shutil.rmtree(catalog / "gsmap-hourly")
    build([], catalog)
    assert_sound(catalog)


def test_a_full_shelf_is_paged(tmp_path, catalog, monkeypatch):
    monkeypatch.setattr(layout, "MOST_LINKS", 2)
    paths = [granule(tmp_path / "in", f"2024-07-01T0{hour}") for hour in range(4)]
    for path in paths[::-1]:
        build(path, catalog)
    build(paths, tmp_path / "fresh")
    assert (tree(catalog), len(items(catalog))) == (tree(tmp_path / "fresh"), 4)
    assert max(sum(link["rel"] in ("item", "child") for link in each.links()) for each in read_catalog(catalog)) == 2
    assert_sound(catalog)
    jaxa_stac.remove(catalog, [hour_id(f"2024-07-01T0{hour}") for hour in range(2)])
    assert list(catalog.rglob("page-*")) == []


def test_a_damaged_item_stops_no_build_of_its_neighbours(tmp_path, catalog, caplog):
    build(granule(tmp_path / "in"), catalog)
    next(catalog.rglob(f"{hour_id()}.json")).write_text("")
    assert build(granule(tmp_path / "in", HOURS[2]), catalog).report.exit_code == 0
    assert ("is damaged" in caplog.text, rule_ids(jaxa_stac.check(catalog))) == (True, ["catalog.file"])
    build(tmp_path / "in", catalog)
    assert_sound(catalog)


def test_a_catalog_among_the_deliveries_is_not_taken_for_one(tmp_path):
    granule(tmp_path)
    reports = [build(tmp_path, tmp_path / "catalog", assets="copy").report for _ in range(2)]
    assert [(len(each.products), each.unrecognised) for each in reports] == [(1, ()), (1, ())]
    with pytest.raises(UsageError, match="inside the catalog's folder"):
        build(tmp_path / "catalog/gsmap-hourly", tmp_path / "catalog")


@pytest.mark.parametrize("content", ["a file", "another catalog", "a newer format"])
def test_a_folder_that_is_not_ours_is_refused_untouched(content, tmp_path, catalog):
    message = "neither empty nor a catalog that jaxa-stac wrote"
    if content == "a file":
        catalog.mkdir()
        (catalog / "thesis.txt").write_text("mine")
    elif content == "another catalog":
        foreign_catalog(catalog)
    else:
        build([], catalog)
        with edit(catalog / "catalog.json") as root:
            root["jaxa-stac:format"] += 1
        message = "catalog format 2.*Upgrade"
        with pytest.raises(UsageError, match=message):
            jaxa_stac.check(catalog)
    before = stamps(catalog)
    for attempt in (lambda: build(granule(tmp_path / "in"), catalog), lambda: jaxa_stac.remove(catalog, "x")):
        with pytest.raises(UsageError, match=message):
            attempt()
    assert stamps(catalog) == before


@pytest.mark.parametrize(
    "options",
    [
        {"base_url": "example.com/stac"},
        {"base_url": "https://me:secret@example.com"},
        {"assets": "move"},
        {"assets": "copy", "asset_urls": {"/data": "https://example.com"}},
        {"asset_urls": {"/data": "example.com"}},
    ],
)
def test_wrong_usage_makes_no_folder(options, tmp_path, catalog):
    with pytest.raises(UsageError) as error:
        build(granule(tmp_path / "in"), catalog, **options)
    assert ("secret" in str(error.value), catalog.exists()) == (False, False)
