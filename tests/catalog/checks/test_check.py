import hashlib
import json
import shutil

import pystac
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import jaxa_stac
from jaxa_stac.products.alos.synth import SyntheticScene
from jaxa_stac.products.common.packing import pack
from tests.catalog.checks.foreign import DATA, edit, foreign_catalog, hosted, not_checked
from tests.catalog.checks.mutations import ASSET, COLLECTION, ITEM, MUTATIONS
from tests.catalog.products import assert_sound, build, granule, hour_id, items, load
from tests.catalog.servers import serving
from tests.support import rule_ids, run_command


@pytest.fixture
def foreign(tmp_path):
    return foreign_catalog(tmp_path / "foreign")


@MUTATIONS.parametrize()
def test_mutation_trips_its_rule_alone(mutation, foreign):
    if hosting := mutation.apply(foreign):
        with hosted(foreign, **hosting) as server:
            report = jaxa_stac.check(server.url, fail_on="warning")
    else:
        report = jaxa_stac.check(foreign, fail_on="warning")
    mutation.assert_tripped(report)
    assert report.exit_code == 1


@pytest.mark.parametrize("kind", list(pystac.CatalogType))
def test_a_sound_catalog_of_pystacs_passes_with_everything_checked(kind, tmp_path):
    report = jaxa_stac.check(foreign_catalog(tmp_path, kind))
    assert (report.exit_code, len(report.products), rule_ids(report), not_checked(report)) == (0, 4, [], [])


def test_the_command_names_file_and_field(foreign, tmp_path):
    with edit(foreign / ITEM) as item:
        item["assets"]["data"]["file:size"] = "ten"
    result = run_command("check", "foreign", "--format", "json", cwd=tmp_path)
    (product,) = [each for each in json.loads(result.stdout)["products"] if each["findings"]]
    (finding,) = product["findings"]
    assert (result.returncode, product["path"], product["kind"]) == (1, f"foreign/{ITEM}", "stac-item")
    assert (finding["file"], finding["location"]) == ("scene-0.json", "/assets/data/file:size")
    assert run_command("check", tmp_path / "nowhere").returncode == 2


@pytest.mark.parametrize(
    "change",
    [
        {"stac_extensions": ["https://example.com/unheard-of/v1.0.0/schema.json"]},
        {"stac_extensions": ["./data.txt"]},
        {"stac_version": "0.9.0"},
    ],
)
def test_a_schema_that_is_not_here_is_never_a_pass(change, foreign):
    with edit(foreign / ITEM) as item:
        item.update(change)
    report = jaxa_stac.check(foreign)
    assert (report.exit_code, [each.rule for each in not_checked(report)]) == (3, ["catalog.schema"])


def test_a_schema_that_the_catalog_carries_is_used(foreign):
    (foreign / "own.json").write_text('{"properties": {"id": {"maxLength": 3}}}')
    with edit(foreign / ITEM) as item:
        item["stac_extensions"].append("../../own.json")
    assert [(each.rule, each.location) for each in jaxa_stac.check(foreign).all_findings()] == [
        ("catalog.schema", "/id")
    ]


def test_our_schemas_are_found_wherever_the_catalog_has_moved(tmp_path):
    build(granule(tmp_path / "in"), tmp_path / "here", assets="copy", base_url=None)
    (tmp_path / "link").symlink_to(tmp_path / "here")
    assert_sound(tmp_path / "link")
    moved = shutil.copytree(tmp_path / "here", tmp_path / "そこ 100%")
    shutil.rmtree(tmp_path / "in")
    report = jaxa_stac.check(moved)
    assert (report.exit_code, rule_ids(report), not_checked(report)) == (0, ["catalog.schema-url"], [])
    with edit(next(moved.rglob(f"{hour_id()}.json"))) as item:
        item["properties"]["conformance:status"] = "fine"
    assert next(jaxa_stac.check(moved).all_findings()).location == "/properties/conformance:status"
    shutil.rmtree(moved / "schemas/gsmap")
    assert rule_ids(jaxa_stac.check(moved)) == ["catalog.schema", "catalog.link", "catalog.schema-url"]


def test_items_that_no_link_leads_to_are_found_also_behind_a_symbolic_link(tmp_path):
    catalog = tmp_path / "catalog"
    build([granule(tmp_path / "in", time) for time in ("2024-07-01T00", "2024-08-01T00")], catalog, assets="copy")
    year = catalog / "gsmap-hourly/2024"
    with edit(year / "catalog.json") as subcatalog:
        subcatalog["links"] = [each for each in subcatalog["links"] if "08" not in each["href"]]
    (year / "08").symlink_to((year / "08").rename(tmp_path / "other disk"))
    (year / "08/loop").symlink_to(year)
    (failed,) = [each for each in jaxa_stac.check(catalog).products if each.findings]
    assert (failed.id, failed.findings[0].rule) == (hour_id("2024-08-01T00"), "catalog.unlinked-item")
    (year / "catalog.json").write_text("")
    assert rule_ids(jaxa_stac.check(catalog)) == ["catalog.file"]


@pytest.mark.parametrize("place", [{"longitude": 180}, {"latitude": 90, "projection": "PS"}], ids=str)
def test_scenes_across_180_and_over_a_pole_are_sound(place, tmp_path):
    scenes = [SyntheticScene(**place).write(tmp_path), SyntheticScene(longitude=170, orbit=7000).write(tmp_path)]
    assert build(scenes, tmp_path / "catalog").published == 2
    assert_sound(tmp_path / "catalog")
    ((west, _, east, _),) = load(tmp_path / "catalog/alos-palsar-l15/collection.json")["extent"]["spatial"]["bbox"]
    assert (round(west), round(east)) == ((170, -180) if "longitude" in place else (-180, 180))


@pytest.mark.parametrize("archive", [None, "delivery.zip", "delivery.tar.gz"])
def test_one_changed_byte_in_a_linked_file_is_caught(archive, tmp_path):
    folder = SyntheticScene(polarisations="HH").write(tmp_path)
    build(pack(folder, tmp_path / archive) if archive else folder, tmp_path / "catalog")
    assert_sound(tmp_path / "catalog")
    (image,) = SyntheticScene(polarisations="HH").write(tmp_path).glob("*.tif")
    data = bytearray(image.read_bytes())
    data[50_000] ^= 1
    image.write_bytes(data)
    if archive:
        pack(folder, tmp_path / archive)
    (finding,) = jaxa_stac.check(tmp_path / "catalog").all_findings()
    assert (finding.rule, finding.location) == ("catalog.asset-checksum", "/assets/hh/file:checksum")
    quick = jaxa_stac.check(tmp_path / "catalog", quick=True)
    assert (quick.exit_code, [each.rule for each in not_checked(quick)]) == (0, ["catalog.asset-checksum"])


def test_assets_at_urls_are_read_in_their_folder_or_fetched_or_said_to_be_unread(tmp_path):
    path, catalog = granule(tmp_path / "in" / "雨 #1"), tmp_path / "catalog"
    with serving(tmp_path) as url:
        urls = {str(tmp_path / "in"): f"{url}/in"}
        build(path, catalog, base_url=url, asset_urls=urls)
        assert items(catalog)[hour_id()].document["assets"]["text"]["href"] == f"{url}/in/%E9%9B%A8%20%231/{path.name}"
        assert_sound(catalog, fetch=True)
        path.write_bytes(path.read_bytes().replace(b"0", b"1", 1))
        for options in ({"fetch": True}, {"asset_urls": urls}):
            assert rule_ids(jaxa_stac.check(catalog, **options)) == ["catalog.asset-checksum"]
        path.unlink()
        assert rule_ids(jaxa_stac.check(catalog, fetch=True)) == ["catalog.asset"]
    offline = jaxa_stac.check(catalog)
    assert (offline.exit_code, "--fetch" in not_checked(offline)[0].reason) == (0, True)


def test_a_branch_on_another_host_makes_the_check_incomplete(foreign):
    with edit(foreign / COLLECTION) as collection:
        collection["links"].append({"rel": "item", "href": "https://example.com/more.json"})
    assert jaxa_stac.check(foreign).exit_code == 3


@pytest.mark.parametrize(("prefix", "algorithm"), [("d50110", "md5"), ("1114", "sha1"), ("c0e40240", "blake2b")])
def test_other_hash_functions_are_checked_too(prefix, algorithm, foreign):
    with edit(foreign / ITEM) as item:
        item["assets"]["data"]["file:checksum"] = prefix + hashlib.new(algorithm, DATA).hexdigest()
    assert_sound(foreign)
    (foreign / ASSET).write_bytes(DATA.upper())
    assert rule_ids(jaxa_stac.check(foreign)) == ["catalog.asset-checksum"]


def test_an_unknown_hash_function_is_never_a_pass(foreign):
    with edit(foreign / ITEM) as item:
        item["assets"]["data"]["file:checksum"] = "1e02abcd"
    assert jaxa_stac.check(foreign).exit_code == 3


def test_a_waiver_applies(foreign, tmp_path):
    (foreign / ASSET).unlink()
    (tmp_path / "config.toml").write_text(
        '[[waiver]]\nrule = "catalog.asset"\npath = "**/scene-0.json"\nreason = "On tape"'
    )
    report = jaxa_stac.check(foreign, config=tmp_path / "config.toml")
    assert (report.exit_code, [each.waived for each in report.all_findings()]) == (0, [True])


def test_waiving_a_missing_item_does_not_pass_it(foreign, tmp_path):
    (foreign / ITEM).unlink()
    (tmp_path / "config.toml").write_text('[[waiver]]\nrule = "catalog.link"\nreason = "Known"')
    assert jaxa_stac.check(foreign, config=tmp_path / "config.toml").exit_code == 3


def places(value):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


JUNK = [
    None,
    True,
    0,
    1e308,
    10**400,
    "",
    "x\0",
    "\ud800",
    "//",
    "http://[",
    "/vsizip/{",
    [],
    [[]],
    [1, 2],
    {},
    {"href": 1},
]


@settings(max_examples=300)
@given(data=st.data())
def test_no_damage_crashes_the_check(data, tmp_path_factory):
    folder = tmp_path_factory.getbasetemp() / "damaged"
    if not folder.exists():
        foreign_catalog(folder)
    path = folder / data.draw(st.sampled_from([ITEM, COLLECTION, "catalog.json"]))
    sound = path.read_bytes()
    try:
        with edit(path) as document:
            container, key = data.draw(st.sampled_from(list(places(document))))
            container[key] = data.draw(st.sampled_from(JUNK))
        assert [each for each in not_checked(jaxa_stac.check(folder)) if "crashed" in each.reason] == []
    finally:
        path.write_bytes(sound)
