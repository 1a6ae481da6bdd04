"""A build takes nothing away: not by a flag that is left out, and no file that is not its own."""

import json
import shutil

import pystac
import pytest

import jaxa_stac
from jaxa_stac import InvalidProductError
from jaxa_stac.products.common.packing import pack
from tests.catalog.checks.foreign import edit, foreign_catalog
from tests.catalog.products import BASE_URL, assert_sound, build, granule, hour_id, items, load, other_granule
from tests.catalog.servers import serving
from tests.products.aw3d30.tiles import part, small_tile
from tests.publishing.commands import command
from tests.support import tree

LATER = "2024-07-01T01"
DAY = "gsmap-hourly/2024/07/01"
FOLDER = f"{DAY}/{hour_id()}"
SERVED = "https://example.com/data"


@pytest.fixture
def catalog(tmp_path):
    return tmp_path / "catalog"


@pytest.fixture
def forget(tmp_path, monkeypatch):
    """As on another machine."""
    return lambda: monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "another cache"))


def assets(catalog, time="2024-07-01T00"):
    return {key: each["href"] for key, each in items(catalog)[hour_id(time)].document["assets"].items()}


def test_a_build_without_flags_keeps_the_cogs_and_makes_more(tmp_path, catalog, forget):
    build(granule(tmp_path / "in"), catalog, assets="cog")
    before = tree(catalog)
    assert build(tmp_path / "in", catalog, base_url=None).unchanged == 1
    forget()
    assert (build(tmp_path / "in", catalog, base_url=None).unchanged, tree(catalog)) == (0, before)
    build(granule(tmp_path / "in", LATER), catalog, base_url=None)
    assert assets(catalog, LATER).keys() == assets(catalog).keys() >= {"precipitation", "thumbnail"}


@pytest.mark.parametrize(("first", "then"), [("link", "cog"), ("copy", "cog"), ("cog", "copy"), ("copy", "link")])
def test_an_item_keeps_its_mode_when_the_catalog_has_taken_another(first, then, tmp_path, catalog):
    build(granule(tmp_path / "in"), catalog, assets=first)
    before = assets(catalog)
    build([], catalog, assets=then)
    assert (build(other_granule(tmp_path / "in"), catalog).published, assets(catalog)) == (1, before)
    build(tmp_path / "in", catalog, assets=then)
    assert assets(catalog) != before


def test_rasters_that_follow_their_metadata_into_a_catalog_of_cogs_are_converted(tmp_path, catalog):
    tile = small_tile(tmp_path)
    build(part(tile, "HDR"), catalog, assets="cog", partial=True)
    build([part(tile, "HDR"), part(tile, "STK")], catalog, partial=True)
    assert items(catalog)["N085E010_v4.1"].document["assets"]["stk"]["type"] == pystac.MediaType.COG


def test_asset_urls_are_remembered_without_a_path_of_this_machine(tmp_path, catalog):
    first = granule(tmp_path / "in/a")
    build(first, catalog, asset_urls={str(tmp_path / "in"): SERVED})
    first.unlink()
    result = build(later := granule(tmp_path / "in/b c", LATER), catalog)
    assert (assets(catalog, LATER), result.notes) == ({"text": f"{SERVED}/b%20c/{later.name}"}, ())
    assert not [name for name, data in tree(catalog).items() if bytes(tmp_path) in data]
    build(later, catalog, asset_urls={str(tmp_path): "https://example.org"})
    assert assets(catalog, LATER)["text"].startswith("https://example.org/in/")
    assert list(load(catalog / "catalog.json")["jaxa-stac:asset_urls"]) == ["https://example.org/"]


def test_another_machine_knows_the_served_folder_by_its_files(tmp_path, catalog, forget, caplog):
    build(granule(tmp_path / "in/a"), catalog, asset_urls={str(tmp_path / "in"): SERVED})
    forget()
    (tmp_path / "in").rename(tmp_path / "mounted")
    build(later := granule(tmp_path / "mounted/b", LATER), catalog)
    assert assets(catalog, LATER) == {"text": f"{SERVED}/b/{later.name}"}
    assert f"Taking {tmp_path}/mounted to be served at {SERVED}" in caplog.text


def test_a_remote_folders_url_is_remembered_by_the_catalog(tmp_path, catalog, forget):
    names = [granule(tmp_path / "in", time).name for time in ("2024-07-01T00", LATER)]
    with serving(tmp_path / "in") as url:
        build(f"{url}/{names[0]}", catalog, asset_urls={url: SERVED})
        forget()
        build(f"{url}/{names[1]}", catalog)
    assert assets(catalog, LATER) == {"text": f"{SERVED}/{names[1]}"}


def test_a_folder_without_a_url_is_linked_by_its_path_only_on_request(tmp_path, catalog):
    build(granule(tmp_path / "in"), catalog, asset_urls={str(tmp_path / "in"): SERVED})
    before = tree(catalog)
    granule(tmp_path / "elsewhere")
    later = granule(tmp_path / "elsewhere", LATER)
    result = build(tmp_path / "elsewhere", catalog)
    assert (result.report.exit_code, result.published, tree(catalog)) == (3, 1, before)
    assert "--asset-url" in result.left_out[0][1]
    assert "paths of this machine" in build(tmp_path / "elsewhere", catalog, assets="link").notes[0]
    assert (assets(catalog)["text"].startswith(SERVED), assets(catalog, LATER)["text"]) == (True, str(later))
    assert build(tmp_path / "elsewhere", catalog, include_invalid=True).report.exit_code == 0


def test_copies_become_links_only_outright_and_the_build_says_what_it_removed(tmp_path, catalog):
    path = granule(tmp_path / "in")
    build(path, catalog, assets="copy")
    build(path, catalog, asset_urls={str(path.parent): SERVED})
    assert assets(catalog)["text"] == f"./{path.name}"
    code, printed = command("build", path, "--output", catalog, "--assets", "link", "--workers", 1)
    assert (code, assets(catalog)) == (0, {"text": f"{SERVED}/{path.name}"})
    assert [f"Removed {catalog / FOLDER / name}," in printed for name in (path.name, "thumbnail.png")] == [True, True]


@pytest.mark.parametrize("linked", ["file", "folder", "url"])
def test_a_copy_that_the_delivery_leads_to_is_not_deleted(linked, tmp_path, catalog, caplog):
    path = granule(tmp_path / "in")
    data, copy = path.read_bytes(), catalog / FOLDER / path.name
    with serving(catalog) as url:
        build(path, catalog, assets="copy", base_url=url)
        path.unlink()
        (tmp_path / "in" / (path.name if linked == "file" else "x")).symlink_to(
            copy if linked == "file" else copy.parent
        )
        delivery = f"{url}/{FOLDER}/{path.name}" if linked == "url" else tmp_path / "in"
        assert build(delivery, catalog, assets="link", base_url=None).published == 1
    assert (copy.read_bytes(), f"Kept {copy}" in caplog.text) == (data, True)
    assert_sound(catalog)


def test_a_copy_that_another_delivered_file_leads_to_is_not_written_over(tmp_path, catalog):
    path = granule(tmp_path / "in")
    build(path, catalog, assets="copy")
    before = tree(catalog)
    (tmp_path / "in/kept.bin").symlink_to(catalog / FOLDER / path.name)
    other_granule(tmp_path / "in")
    result = build(tmp_path / "in", catalog)
    assert (result.report.exit_code, "is a link to it" in result.left_out[0][1], tree(catalog)) == (3, True, before)


def test_the_publishers_files_beside_an_item_outlive_updates_and_removal(tmp_path, catalog):
    path = granule(tmp_path / "in")
    build(path, catalog, assets="copy")
    own = {"notes.txt": b"mine", "thumbnail.png": b"a better picture", "plots/a.svg": b"<svg/>"}
    for name, data in own.items():
        (catalog / FOLDER / name).parent.mkdir(exist_ok=True)
        (catalog / FOLDER / name).write_bytes(data)
    with edit(catalog / FOLDER / f"{hour_id()}.json") as item:
        item["assets"]["notes"] = {"href": "./notes.txt"}
    assert build(path, catalog, assets="link").removed == (catalog / FOLDER / path.name,)
    result = build(path, catalog, assets="copy")
    assert (result.report.exit_code, "thumbnail.png is in the way" in result.left_out[0][1]) == (3, True)
    jaxa_stac.remove(catalog, hour_id())
    assert (tree(catalog / FOLDER), items(catalog)) == (own, {})
    assert_sound(catalog)


def test_the_publishers_links_files_and_folders_stay(tmp_path, catalog):
    build(granule(tmp_path / "in"), catalog)
    foreign_catalog(catalog / "gsmap-hourly/2024/studies")
    shutil.copytree(catalog / "gsmap-hourly/2024", catalog / "gsmap-hourly/2024.bak")
    (catalog / "gsmap-hourly/latest").symlink_to("2024")
    (catalog / "gsmap-hourly/up").symlink_to("..")
    for name in ("gsmap-hourly/page-style.json", f"{DAY}/page-1.json", ".gitattributes"):
        (catalog / name).write_text("{}")
    links = {
        "catalog.json": [
            {"rel": "parent", "href": "https://example.com/catalog.json"},
            {"rel": "child", "href": "./gsmap-hourly/2024/studies/catalog.json"},
            {"rel": "child", "href": "./coming/catalog.json"},
        ],
        "gsmap-hourly/collection.json": [{"rel": "child", "href": "./2024/studies/catalog.json"}],
    }
    for name, own in links.items():
        with edit(catalog / name) as document:
            document["links"] += own
    before = tree(catalog)
    build(granule(tmp_path / "in", LATER), catalog)
    jaxa_stac.remove(catalog, hour_id(LATER))
    jaxa_stac.relink(catalog)
    (catalog / ".jaxa-stac-removed").unlink()
    assert {**tree(catalog), **{name: before[name] for name in links}} == before
    for name in links:
        assert sorted(map(str, load(catalog / name)["links"])) == sorted(map(str, json.loads(before[name])["links"]))


def test_a_catalog_of_the_publishers_own_is_not_written_over_by_a_sub_catalog(tmp_path, catalog):
    build([], catalog)
    own = tree(foreign_catalog(catalog / "gsmap-hourly/2024"))
    with pytest.raises(jaxa_stac.UsageError, match="move it elsewhere"):
        build(granule(tmp_path / "in"), catalog)
    assert own.items() <= tree(catalog / "gsmap-hourly/2024").items()


@pytest.mark.parametrize("url", ["s3://bucket/stac", "https://me:secret@127.0.0.1/stac"])
def test_a_url_as_the_output_is_wrong_usage(url, tmp_path, catalog, monkeypatch):
    build(path := granule(tmp_path / "in"), catalog)
    monkeypatch.chdir(tmp_path)
    for arguments in (("export", catalog), ("synth", "gsmap-hourly"), *[("build", path)] * url.startswith("https")):
        code, printed = command(*arguments, "--output", url)
        assert (code, "--output s3://" in printed, "secret" in printed) == (2, True, False)
    assert sorted(each.name for each in tmp_path.iterdir()) == ["catalog", "in"]


def test_a_backslash_in_a_folders_name_gives_no_dead_href(tmp_path, catalog):
    path = granule(tmp_path / "a\\b")
    result = build(path, catalog)
    assert (result.report.exit_code, "backslash" in result.left_out[0][1]) == (3, True)
    with pytest.raises(InvalidProductError, match="backslash"):
        jaxa_stac.create_item(path)
    build(path, catalog, asset_urls={str(tmp_path): SERVED})
    assert assets(catalog) == {"text": f"{SERVED}/a%5Cb/{path.name}"}
    assert build(path, catalog, assets="copy").published == 1
    assert_sound(catalog)


@pytest.mark.parametrize(("name", "kind"), [("a b.zip", "application/zip"), ("a.tar.gz", "application/gzip")])
def test_a_member_of_a_served_archive_comes_with_the_archives_own_url(name, kind, tmp_path, catalog):
    archive = pack(granule(tmp_path / "loose").parent, tmp_path / "in" / name)
    build(archive, catalog, asset_urls={str(archive.parent): SERVED})
    jaxa_stac.relink(catalog)
    links = [link for link in items(catalog)[hour_id()].links() if link["rel"] == "enclosure"]
    assert links == [{"rel": "enclosure", "href": f"{SERVED}/{name.replace(' ', '%20')}", "type": kind, "title": name}]
    build(archive, catalog, assets="copy")
    assert SERVED not in str(items(catalog)[hour_id()].document)


def test_the_build_says_when_the_schemas_are_named_by_this_machines_path(tmp_path, catalog):
    arguments = ("build", granule(tmp_path / "in"), "--output", catalog, "--assets", "copy", "--workers", 1)
    assert "file:// URL" in command(*arguments)[1]
    assert "file://" not in command(*arguments, "--base-url", BASE_URL)[1] + command(*arguments)[1]
