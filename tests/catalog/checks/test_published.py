"""Catalogs on a web server or in a bucket."""

import pytest

import jaxa_stac
from jaxa_stac import UsageError
from jaxa_stac.products.common.packing import pack
from tests.catalog.checks.foreign import DATA, edit, foreign_catalog, hosted, not_checked, put
from tests.catalog.checks.mutations import ASSET, COLLECTION, ITEM, MUTATIONS
from tests.catalog.products import assert_sound, build, granule
from tests.support import rule_ids, tree


@pytest.fixture
def server(tmp_path):
    foreign_catalog(tmp_path / "www/stac")
    with hosted(tmp_path / "www") as server:
        server.catalog, server.root = tmp_path / "www/stac", f"{server.url}/stac"
        yield server


@pytest.mark.parametrize(("end", "files"), [("", 4), ("/", 4), ("/catalog.json", 4), ("/scenes", 3)])
def test_a_url_names_the_root_or_its_folder(end, files, server):
    report = jaxa_stac.check(server.root + end, fail_on="warning")
    assert (report.exit_code, not_checked(report), len(report.products)) == (0, [], files)
    assert report.products[-2].path == f"{server.root}/{ITEM}"


@pytest.mark.parametrize("end", ["/nothing", "/nothing.json"])
def test_a_url_without_a_catalog_is_wrong_usage(end, server):
    with pytest.raises(UsageError, match=r"holds no catalog\.json|does not exist"):
        jaxa_stac.check(server.url + end)


@pytest.mark.parametrize(
    "mutation",
    [each for each in MUTATIONS if each.rule.startswith(("catalog.asset", "catalog.link", "catalog.file"))],
    ids=lambda each: each.apply.__name__,
)
def test_damage_is_found_on_the_server_too(mutation, server):
    mutation.apply(server.catalog)
    mutation.assert_tripped(jaxa_stac.check(server.root))


@pytest.mark.parametrize("path", ["catalog.json", ITEM, ASSET, "LICENSE"])
def test_a_server_that_refuses_a_file_leaves_the_check_incomplete(path, server):
    with edit(server.catalog / COLLECTION) as collection:
        collection["links"].append({"rel": "license", "href": "../LICENSE"})
    (server.catalog / "LICENSE").touch()
    usual = server.fault
    server.fault = lambda request: 403 if request.path.endswith(path) else usual(request)
    report = jaxa_stac.check(server.root)
    assert (report.exit_code, rule_ids(report)) == (3, [])
    assert all("403" in each.reason for each in not_checked(report))


def test_credentials_reach_only_their_server_and_no_report(server):
    with hosted(server.catalog) as other:
        put(server.catalog / ITEM, "/assets/data/href", f"{other.url}/{ASSET}")
        url = f"{server.root.replace('//', '//me:s3cr3t@')}?token=s3cr3t"
        assert (jaxa_stac.check(url).exit_code, other.requests) == (0, [])
        report = jaxa_stac.check(url, fetch=True)
    assert (report.exit_code, not_checked(report), "s3cr3t" in str(report.to_dict())) == (0, [], False)
    assert {(each.login, each.path.partition("?")[2]) for each in server.requests} == {("me:s3cr3t", "token=s3cr3t")}
    assert {(each.login, each.path) for each in other.requests} == {("", f"/{ASSET}")}


@pytest.mark.parametrize(
    "href",
    [
        "{}/own/data.txt",
        "file://{}/own/data.txt",
        "/vsizip/{}/own.zip/own/data.txt",
        "/vsizip/file://{}/own.zip/own/data.txt",
        "/vsicurl/{}/own/data.txt",
        "../../../../own/data.txt",
        "SERVER/mapped/../own/data.txt",
        "SERVER/mapped/%252e%252e/own/data.txt",
    ],
)
def test_an_asset_of_a_published_catalog_is_never_a_file_of_this_machine(href, server, tmp_path):
    """The file here is as the asset states, so reading it would give a pass."""
    (tmp_path / "own").mkdir()
    (tmp_path / "own/data.txt").write_bytes(DATA)
    pack(tmp_path / "own", tmp_path / "own.zip")
    put(server.catalog / ITEM, "/assets/data/href", href.format(tmp_path).replace("SERVER", server.url))
    report = jaxa_stac.check(server.root, fetch=True, asset_urls={str(tmp_path / "mapped"): f"{server.url}/mapped"})
    assert rule_ids(report) == ["catalog.asset"]


@pytest.mark.parametrize("start", ["", "file://"])
def test_nor_is_a_child_or_a_schema(start, server, tmp_path):
    (foreign_catalog(tmp_path / "own") / "schema.json").write_text("{}")
    (server.catalog / "refers.json").write_text(f'{{"$ref": "{start}{tmp_path}/own/schema.json"}}')
    with edit(server.catalog / "catalog.json") as root:
        root["links"].append({"rel": "child", "href": f"{start}{tmp_path}/own/catalog.json"})
        root["stac_extensions"] = [f"{start}{tmp_path}/own/schema.json", "./refers.json"]
    report = jaxa_stac.check(server.root, fetch=True)
    assert (rule_ids(report), len(report.products)) == (["catalog.link"], 4)
    assert [each.rule for each in not_checked(report) if each.incomplete] == ["catalog.schema"] * 2


def test_a_bucket_stands_for_the_site_that_its_catalog_names(bucket, tmp_path):
    build(granule(tmp_path / "in"), tmp_path / "catalog", assets="copy")
    files = tree(tmp_path / "catalog")
    for name, data in files.items():
        bucket.put(f"my stac/{name}", data)
    assert_sound(f"{bucket.url}/my stac")
    copy = next(name for name in files if name.endswith((".txt", ".csv")))
    bucket.put(f"my stac/{copy}", files[copy].replace(b"0", b"1", 1))
    assert rule_ids(jaxa_stac.check(f"{bucket.url}/my stac")) == ["catalog.asset-checksum"]


def test_a_catalog_that_was_meant_to_stay_on_its_machine_is_told_apart(server, tmp_path):
    build(granule(tmp_path / "in"), server.folder / "ours", base_url=None)
    assert rule_ids(jaxa_stac.check(f"{server.url}/ours")) == ["catalog.schema-url", "catalog.asset"]
