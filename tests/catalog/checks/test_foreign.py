"""What other people's catalogs do, and ours do not."""

import hashlib
import shutil

import pystac
import pytest

import jaxa_stac
from jaxa_stac.catalog.export.source import Source
from jaxa_stac.config.rulebook import all_rules
from jaxa_stac.reports.html import render_html
from jaxa_stac.reports.text import render_text
from tests.catalog.checks.foreign import DATA, edit, foreign_catalog, hosted, not_checked, put
from tests.catalog.checks.mutations import ASSET, COLLECTION, ITEM, RING
from tests.catalog.products import assert_sound
from tests.support import rule_ids


@pytest.fixture
def foreign(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return foreign_catalog(tmp_path / "foreign")


@pytest.fixture
def version_1_0(foreign):
    for path in foreign.rglob("*.json"):
        put(path, "/stac_version", "1.0.0")
    return foreign


def test_stac_1_0_is_checked_without_a_network_and_not_held_to_1_1(version_1_0):
    with edit(version_1_0 / ITEM) as item, edit(version_1_0 / COLLECTION) as collection:
        item["properties"] |= {"description": "", "bands": "red", "keywords": "a, b"}
        item["assets"]["data"]["nodata"] = "none"
        item["links"][0]["method"] = "get"
        collection["extent"]["spatial"]["bbox"] *= 2
        collection |= {"created": "yesterday", "item_assets": {"data": {"title": "Data"}}, "providers": [{"name": ""}]}
    assert_sound(version_1_0)


@pytest.mark.parametrize(
    ("file", "pointer", "value"),
    [
        (ITEM, "/properties/gsd", "30"),
        (ITEM, "/assets/data/roles", "data"),
        (ITEM, "/links/1/title", 1),
        (COLLECTION, "/description", ""),
        (COLLECTION, "/keywords", "a, b"),
        (COLLECTION, "/license", "CC BY"),
    ],
)
def test_a_fault_of_stac_1_0_is_found_in_its_place(file, pointer, value, version_1_0):
    put(version_1_0 / file, pointer, value)
    findings = jaxa_stac.check(version_1_0).all_findings()
    assert [(each.rule, each.location) for each in findings] == [("catalog.schema", pointer)]


def test_the_item_assets_extension_is_installed(version_1_0):
    with edit(version_1_0 / COLLECTION) as collection:
        collection["stac_extensions"] = ["https://stac-extensions.github.io/item-assets/v1.0.0/schema.json"]
        collection["item_assets"] = {"data": {"title": "Data", "type": "text/plain"}}
    assert_sound(version_1_0)
    put(version_1_0 / COLLECTION, "/item_assets/data/title", 1)
    assert rule_ids(jaxa_stac.check(version_1_0)) == ["catalog.schema"]


def test_fetch_downloads_a_schema_and_its_references_once(foreign, tmp_path):
    (tmp_path / "schema.json").write_text('{"properties": {"id": {"$ref": "short.json"}}}')
    (tmp_path / "short.json").write_text('{"type": "string", "maxLength": 3}')
    with hosted(tmp_path) as server:
        put(foreign / ITEM, "/stac_extensions", [f"{server.url}/schema.json"])
        assert "--fetch downloads it" in not_checked(jaxa_stac.check(foreign))[0].reason
        assert server.requests == []
        for fetch in (True, True, False):
            assert [each.location for each in jaxa_stac.check(foreign, fetch=fetch).all_findings()] == ["/id"]
        assert len(server.requests) == 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (None, "the server has no such file"),
        ("<html>Sign in</html>", "not a JSON Schema"),
        ('{"message": "Sign in"}', "not a JSON Schema"),
        ('{"type": 3}', "not a JSON Schema"),
        ('{"$ref": "file://FOLDER/local.json"}', "no such file in the catalog"),
    ],
)
def test_a_download_that_is_of_no_use_is_never_a_pass(text, cause, foreign, tmp_path):
    (tmp_path / "local.json").write_text("{}")
    if text:
        (tmp_path / "schema.json").write_text(text.replace("FOLDER", str(tmp_path)))
    with hosted(tmp_path) as server:
        put(foreign / ITEM, "/stac_extensions", [f"{server.url}/schema.json"])
        report = jaxa_stac.check(foreign, fetch=True)
    assert report.exit_code == 3
    assert cause in not_checked(report)[0].reason


def test_a_schema_in_the_catalog_may_refer_to_another(foreign, tmp_path):
    catalog = foreign.rename(tmp_path / "地図 #1")
    (catalog / "own.json").write_text('{"properties": {"id": {"$ref": "short.json"}}}')
    (catalog / "short.json").write_text('{"maxLength": 3}')
    put(catalog / ITEM, "/stac_extensions", ["../../own.json"])
    assert [each.location for each in jaxa_stac.check(catalog).all_findings()] == ["/id"]


def test_a_clockwise_ring_does_not_fail_the_catalog(foreign):
    put(foreign / ITEM, RING, [[10, 50], [10, 51], [11, 51], [11, 50], [10, 50]])
    report = jaxa_stac.check(foreign)
    assert (report.exit_code, rule_ids(report)) == (0, ["catalog.winding"])


@pytest.mark.parametrize("end", ["?v=2", "#row=1", "?a=%2F#b"])
def test_a_query_or_a_fragment_is_no_part_of_a_files_name(end, foreign):
    put(foreign / ITEM, "/assets/data/href", f"./data.txt{end}")
    with edit(foreign / COLLECTION) as collection, edit(foreign / "catalog.json") as root:
        root["links"].append({"rel": "self", "href": "https://example.com/catalog.json"})
        for link in collection["links"]:
            link["href"] += end
    assert_sound(foreign)
    assert next(Source(foreign).items())["assets"]["data"]["href"] == f"https://example.com/{ASSET}{end}"
    (foreign / ASSET).write_bytes(DATA.upper())
    assert rule_ids(jaxa_stac.check(foreign)) == ["catalog.asset-checksum"]


def test_an_href_without_a_scheme_names_another_host(foreign):
    with edit(foreign / ITEM) as item:
        item["assets"]["data"]["href"] = "//example.com/data.txt"
        item["links"].append({"rel": "license", "href": "//example.com/license"})
    assert_sound(foreign)
    assert next(Source(foreign).items())["assets"]["data"]["href"] == "https://example.com/data.txt"


def test_a_relative_href_that_is_not_here_is_where_the_self_link_puts_it(foreign, tmp_path):
    (foreign / ASSET).rename(tmp_path / "data.txt")
    with hosted(tmp_path) as server:
        with edit(foreign / ITEM) as item:
            item["links"] += [{"rel": "self", "href": f"{server.url}/a.json"}, {"rel": "license", "href": "./LICENSE"}]
        offline = jaxa_stac.check(foreign)
        assert (offline.exit_code, "--fetch" in not_checked(offline)[0].reason) == (0, True)
        assert next(Source(foreign).items())["assets"]["data"]["href"] == f"{server.url}/data.txt"
        assert not_checked(jaxa_stac.check(foreign, asset_urls={str(tmp_path): server.url})) == []
        assert_sound(foreign, fetch=True)
        (tmp_path / "data.txt").unlink()
        assert rule_ids(jaxa_stac.check(foreign, fetch=True)) == ["catalog.asset"]


def test_a_copy_of_a_site_that_lacks_an_asset_does_not_pass(tmp_path):
    (foreign_catalog(tmp_path, pystac.CatalogType.ABSOLUTE_PUBLISHED) / ASSET).unlink()
    put(tmp_path / ITEM, "/assets/data/href", "./data.txt")
    report = jaxa_stac.check(tmp_path)
    assert (report.exit_code, rule_ids(report)) == (3, [])


@pytest.mark.parametrize("quick", [False, True])
@pytest.mark.parametrize(
    ("stated", "found", "is_named"),
    [(b"a\nb\n", b"a\r\nb\r\n", True), (b"a\r\nb\r\n", b"a\nb\n", True), (b"a\nb\n", b"a\r\nc\r\n", False)],
)
def test_changed_line_ends_are_put_down_to_git(stated, found, is_named, quick, foreign):
    put(foreign / ITEM, "/assets/data/file:size", len(stated))
    put(foreign / ITEM, "/assets/data/file:checksum", f"1220{hashlib.sha256(stated).hexdigest()}")
    (foreign / ASSET).write_bytes(found)
    (finding,) = jaxa_stac.check(foreign, quick=quick).all_findings()
    assert (finding.rule, "core.autocrlf" in finding.message) == ("catalog.asset-size", is_named)


def test_reports_for_people_call_them_files(foreign):
    with edit(foreign / COLLECTION) as collection:
        for number in range(20):
            with edit(shutil.copy(foreign / ITEM, foreign / f"scenes/{number}.json")) as item:
                item |= {"id": str(number), "links": [{"rel": "collection", "href": "collection.json"}]}
                item["assets"]["data"]["href"] = "scene-0/data.txt"
            collection["links"].append({"rel": "item", "href": f"{number}.json"})
    report = jaxa_stac.check(foreign, quick=True)
    text = render_text(report)
    assert "24 files" in text
    assert [word for word in ("product", "pixels", "headers") if word in text] == []
    assert "<h2>Files " in render_html(report, {rule.id: rule for rule in all_rules()})
