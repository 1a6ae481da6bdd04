"""Uploads to an S3 server on loopback."""

import json
import os
import posixpath
import shutil

import pytest

import jaxa_stac
from jaxa_stac import UsageError
from jaxa_stac.catalog import layout
from jaxa_stac.catalog.write import bucket as bucket_module
from jaxa_stac.catalog.write.opening import opened, store_at
from jaxa_stac.publishing import upload as upload_module
from tests.catalog.checks.foreign import edit
from tests.catalog.products import BASE_URL, build, granule, hour_id, other_granule
from tests.products.aw3d30.tiles import part, small_tile
from tests.publishing.buckets import Reader
from tests.publishing.commands import command
from tests.s3 import CUT_BEFORE
from tests.support import shown

HOURS = ["2024-07-01T00", "2024-07-01T01", "2024-07-01T02"]
DAY = "gsmap-hourly/2024/07/01"
ITEM = f"{DAY}/{hour_id()}/{hour_id()}.json"


@pytest.fixture
def catalog(tmp_path):
    build(granule(tmp_path / "in"), tmp_path / "catalog", assets="copy")
    return tmp_path / "catalog"


def contents(bucket):
    return {key.removeprefix("stac/"): bucket.get(key) for key in bucket.listing()}


def test_everything_arrives_with_its_type_and_then_only_what_changed(tmp_path, catalog, bucket):
    (catalog / "index 雨#?.html").write_text("<p>")
    (catalog / ".env").write_text("private")
    steps = []
    first = jaxa_stac.upload(catalog, f"{bucket.url}/stac/", progress=lambda *step: steps.append(step))
    assert contents(bucket) == shown(catalog)
    assert (first.sent[-1], first.sent_bytes) == ("catalog.json", sum(map(len, shown(catalog).values())))
    assert steps == [(done, len(first.sent)) for done in range(len(first.sent) + 1)]
    types = {
        posixpath.basename(key): bucket.client.head_object(Bucket=bucket.name, Key=key)["ContentType"]
        for key in bucket.listing()
    }
    assert types == {
        **dict.fromkeys(["catalog.json", "collection.json", "conformance.json"], "application/json"),
        "conformance-fingerprints.json": "application/json",
        **dict.fromkeys(["thumbnail.png", "footprints.png"], "image/png"),
        "schema.json": "application/schema+json",
        f"{hour_id()}.json": "application/geo+json",
        granule(tmp_path / "in").name: json.loads((catalog / ITEM).read_bytes())["assets"]["text"]["type"],
        "index 雨#?.html": "text/html",
    }
    assert jaxa_stac.upload(catalog, f"{bucket.url}/stac").sent == ()
    (catalog / "index 雨#?.html").write_text("<b>")
    bucket.put(f"stac/{ITEM}", (catalog / ITEM).read_bytes().upper())
    assert jaxa_stac.upload(catalog, f"{bucket.url}/stac").sent == ("index 雨#?.html", ITEM)
    assert jaxa_stac.check(f"{bucket.url}/stac", fail_on="warning").status == "passed"


def test_a_reader_meets_no_dead_link_at_any_moment(tmp_path, catalog, bucket, relay, monkeypatch):
    monkeypatch.setattr(layout, "MOST_LINKS", 1)
    reader = Reader(relay)
    jaxa_stac.relink(catalog, asset_hrefs="absolute")
    jaxa_stac.upload(catalog, bucket.url)
    build([granule(tmp_path / "more", hour) for hour in HOURS[1:]], catalog, assets="cog")
    jaxa_stac.remove(catalog, hour_id())
    assert ITEM in jaxa_stac.upload(catalog, bucket.url, delete=True).stale
    assert (reader.dead_links, reader.objects, sorted(reader.objects)) == ([], shown(catalog), bucket.listing())


def test_an_upload_that_is_cut_goes_on_from_there(catalog, bucket, relay):
    relay.fault = lambda request: CUT_BEFORE if request.key == f"{DAY}/catalog.json" else None
    code, printed = command("upload", catalog, bucket.url)
    assert (code, f"the connection failed (ConnectionClosedError): '{bucket.url}/{DAY}" in printed) == (3, True)
    assert (ITEM in bucket.listing(), "catalog.json" in bucket.listing()) == (True, False)
    relay.fault = lambda request: None
    assert len(jaxa_stac.upload(catalog, bucket.url).sent) == 5
    assert contents(bucket) == shown(catalog)


def test_a_new_folder_does_not_unlink_what_the_bucket_has(tmp_path, catalog, bucket):
    jaxa_stac.upload(catalog, bucket.url)
    before = contents(bucket)
    build(granule(tmp_path / "later", HOURS[1]), tmp_path / "new", assets="copy")
    code, printed = command("upload", tmp_path / "new", bucket.url)
    assert (code, "has 1 Item that" in printed, f"--output {bucket.url}`" in printed) == (2, True, True)
    jaxa_stac.relink(tmp_path / "new", base_url="https://example.org")
    code, printed = command("upload", tmp_path / "new", bucket.url, "--delete")
    assert (code, "another base URL" in printed, contents(bucket)) == (2, True, before)
    jaxa_stac.relink(tmp_path / "new", base_url=BASE_URL)
    assert "no longer has (1 Item)" in command("upload", tmp_path / "new", bucket.url, "--delete")[1]
    assert contents(bucket) == shown(tmp_path / "new")


def test_an_item_in_the_bucket_loses_an_asset_only_on_request(tmp_path, bucket):
    tile, catalog = small_tile(tmp_path), tmp_path / "tiles"
    texts = [part(tile, name) for name in ("QAI", "HDR", "LST")]
    build(texts[:2], catalog, partial=True, assets="copy")
    jaxa_stac.upload(catalog, bucket.url)
    build(texts, bucket.url, partial=True)
    with pytest.raises(UsageError, match=r"or has with other files, such as aw3d30/.*/lst"):
        jaxa_stac.upload(catalog, bucket.url)
    build(texts, catalog, partial=True)
    build(texts[:2], catalog, partial=True, replace=True)
    (stale,) = jaxa_stac.upload(catalog, bucket.url).stale
    assert (stale.endswith("_LST.txt"), jaxa_stac.upload(catalog, bucket.url, delete=True).stale) == (True, (stale,))
    assert contents(bucket) == shown(catalog)


@pytest.mark.parametrize("was_uploaded", [True, False])
def test_a_removal_unlinks_once_in_each_bucket(was_uploaded, tmp_path, catalog, bucket):
    places = [f"{bucket.url}/{name}/stac" for name in ("a b", "c")]
    for place in places[not was_uploaded :]:
        jaxa_stac.upload(catalog, place)
    jaxa_stac.remove(catalog, hour_id())
    jaxa_stac.upload(catalog, places[0], dry_run=True)
    jaxa_stac.upload(catalog, places[0])
    build(tmp_path / "in", places[0])
    before = bucket.contents("")
    with pytest.raises(UsageError, match=f"has 1 Item that .* such as .*{hour_id()}"):
        jaxa_stac.upload(catalog, places[0])
    assert bucket.contents("") == before
    assert jaxa_stac.upload(catalog, places[1]).notes[0] == f"Now the bucket's catalog no longer links to {hour_id()}."
    build(tmp_path / "in", catalog)
    jaxa_stac.remove(catalog, hour_id())
    assert jaxa_stac.upload(catalog, places[0]).stale_items == 1


def test_an_upload_writes_over_its_own_delivery_and_not_over_one_that_was_built_in_the_bucket(
    tmp_path, catalog, bucket
):
    jaxa_stac.upload(catalog, bucket.url)
    build(other_granule(tmp_path / "corrected"), catalog, replace=True)
    assert ITEM in jaxa_stac.upload(catalog, bucket.url).sent
    build(tmp_path / "in", bucket.url, replace=True)
    before = contents(bucket)
    with pytest.raises(UsageError, match=f"or has with other files, such as {DAY}/{hour_id()}/text"):
        jaxa_stac.upload(catalog, bucket.url)
    assert contents(bucket) == before
    assert f"has fewer or other assets for {hour_id()}" in command("upload", catalog, bucket.url, "--delete")[1]
    assert contents(bucket) == shown(catalog)


@pytest.mark.parametrize(("there", "here"), [("cog", "copy"), ("copy", "link")])
def test_an_upload_does_not_take_the_files_of_another_mode_from_an_item_built_in_the_bucket(
    there, here, tmp_path, bucket
):
    path = granule(tmp_path / "in")
    build(path, bucket.url, assets=there)
    urls = {str(path.parent): "https://example.com/data"} if here == "link" else None
    build(path, tmp_path / "catalog", assets=here, asset_urls=urls)
    before = contents(bucket)
    with pytest.raises(UsageError, match=f"such as {DAY}/{hour_id()}/"):
        jaxa_stac.upload(tmp_path / "catalog", bucket.url)
    assert contents(bucket) == before
    build(path, tmp_path / "catalog", assets=there)
    jaxa_stac.relink(tmp_path / "catalog", asset_hrefs="absolute")
    assert ITEM in jaxa_stac.upload(tmp_path / "catalog", bucket.url).sent


def test_an_update_that_another_writer_finished_is_still_the_uploads(tmp_path, catalog, bucket, relay, monkeypatch):
    jaxa_stac.upload(catalog, bucket.url)
    build(other_granule(tmp_path / "corrected"), catalog, replace=True)
    monkeypatch.setenv("AWS_MAX_ATTEMPTS", "1")
    relay.fault = lambda request: CUT_BEFORE if (request.command, request.key) == ("PUT", ITEM) else None
    with pytest.raises(OSError, match="connection failed"):
        jaxa_stac.upload(catalog, bucket.url)
    relay.fault = lambda request: None
    build([], bucket.url)
    assert bucket.get(ITEM) == (catalog / ITEM).read_bytes()
    build(tmp_path / "in", catalog, replace=True)
    assert ITEM in jaxa_stac.upload(catalog, bucket.url).sent


@pytest.mark.parametrize("then", ["build", "remove"])
def test_what_an_upload_left_beside_an_item_is_not_taken_for_the_publishers(then, tmp_path, catalog, bucket):
    for mode in ("cog", "copy"):
        build(tmp_path / "in", catalog, assets=mode)
        stale = jaxa_stac.upload(catalog, bucket.url).stale
    bucket.put(notes := f"{DAY}/{hour_id()}/notes.txt", b"mine")
    if then == "build":
        assert build(other_granule(tmp_path / "corrected"), bucket.url, assets="cog", replace=True).published == 1
        assert jaxa_stac.check(bucket.url, fail_on="warning").status == "passed"
    else:
        jaxa_stac.remove(bucket.url, hour_id())
        assert [key for key in bucket.listing() if key.startswith(DAY)] == [notes]
    assert ({key[-4:] for key in stale}, bucket.get(notes)) == ({".tif"}, b"mine")


def test_a_page_that_an_upload_left_behind_holds_up_no_later_one(tmp_path, catalog, bucket, monkeypatch):
    monkeypatch.setattr(layout, "MOST_LINKS", 1)
    build(granule(tmp_path / "in", HOURS[1]), catalog)
    jaxa_stac.upload(catalog, bucket.url)
    jaxa_stac.remove(catalog, hour_id(HOURS[1]))
    assert [key for key in jaxa_stac.upload(catalog, bucket.url).stale if "/page-" in key]
    build(granule(tmp_path / "later", HOURS[2]), catalog)
    assert jaxa_stac.upload(catalog, bucket.url).stale_items == 1
    assert shown(catalog).items() < contents(bucket).items()


def test_what_an_upload_unlinked_does_not_come_back_with_a_build(tmp_path, catalog, bucket):
    build(granule(tmp_path / "in", "2024-08-01T00"), catalog)
    jaxa_stac.upload(catalog, bucket.url)
    jaxa_stac.remove(catalog, hour_id())
    jaxa_stac.upload(catalog, bucket.url)
    for place in (catalog, bucket.url):
        build(granule(tmp_path / "later", HOURS[1]), place)
        jaxa_stac.relink(place, asset_hrefs="absolute")
    assert shown(catalog).items() < contents(bucket).items()


def test_files_that_other_means_have_sent_are_known_by_the_buckets_items(tmp_path, catalog, bucket):
    theirs = {f"{DAY}/{hour_id()}/notes.txt": b"mine", "gsmap-hourly/studies/catalog.json": b'{"id": "mine"}'}
    for key, data in (shown(catalog) | theirs).items():
        bucket.put(key, data)
    jaxa_stac.remove(catalog, hour_id())
    assert jaxa_stac.upload(catalog, bucket.url, delete=True).stale_items == 1
    assert contents(bucket) == shown(catalog) | theirs


def test_an_upload_needs_no_leave_to_delete(tmp_path, catalog, bucket, relay):
    relay.fault = lambda request: (403, "AccessDenied") if request.command == "DELETE" else None
    for delivery in (granule(tmp_path / "in", HOURS[1]), other_granule(tmp_path / "corrected")):
        build(delivery, catalog, replace=True)
        jaxa_stac.upload(catalog, bucket.url)
    assert contents(bucket) == shown(catalog) | {".jaxa-stac.lock": b"", ".jaxa-stac/journal": b""}


def test_a_prefix_that_is_not_the_base_urls_path_is_remarked_on(catalog, bucket):
    assert jaxa_stac.upload(catalog, f"{bucket.url}/stac", dry_run=True).notes == ()
    assert "does not end as" in command("upload", catalog, f"{bucket.url}/stac2", "--dry-run")[1]


def test_it_deletes_only_on_request_and_only_what_was_the_catalogs(tmp_path, catalog, bucket):
    served = granule(tmp_path / "served", HOURS[1])
    build(served, catalog, asset_urls={str(served.parent): f"{BASE_URL}/gsmap-hourly/as delivered"})
    others = [
        f"stac/gsmap-hourly/as delivered/{served.name}",
        "stac/aw3d30/N035E138.zip",
        "stac/gsmap-hourly/2024/a.txt",
        "stac-2/gsmap-hourly/a.json",
    ]
    for key in others:
        bucket.put(key, b"theirs")
    destination = f"{bucket.url}/stac"
    assert command("upload", catalog, destination, "--dry-run")[1].count("Would send") == len(shown(catalog)) + 1
    assert bucket.listing() == sorted(others)
    jaxa_stac.upload(catalog, destination)
    jaxa_stac.remove(catalog, hour_id())
    before = bucket.listing()
    assert f"Would delete {ITEM}\n" in command("upload", catalog, destination, "--delete", "--dry-run")[1]
    assert "has 5 files that the catalog no longer has" in command("upload", catalog, destination)[1]
    assert bucket.listing() == before
    assert f"Deleted {ITEM}\n" in command("upload", catalog, destination, "--delete")[1]
    assert bucket.listing() == sorted([*others, *(f"stac/{key}" for key in shown(catalog))])
    shutil.rmtree(catalog / "gsmap-hourly")
    jaxa_stac.relink(catalog)
    assert "gsmap-hourly/collection.json" in jaxa_stac.upload(catalog, destination, delete=True, dry_run=True).stale


def test_a_file_sent_in_parts_is_neither_sent_nor_read_again(catalog, bucket, monkeypatch):
    monkeypatch.setattr(bucket_module, "_PART_BYTES", 5 << 20)
    (catalog / "large.bin").write_bytes(data := bytes(10 << 20))
    jaxa_stac.upload(catalog, bucket.url)
    assert "-2" in bucket.client.head_object(Bucket=bucket.name, Key="large.bin")["ETag"]
    read, md5 = [], upload_module.md5_of
    monkeypatch.setattr(upload_module, "md5_of", lambda path: read.append(path.name) or md5(path))
    assert (jaxa_stac.upload(catalog, bucket.url).sent, "large.bin" in read) == ((), False)
    (catalog / "large.bin").write_bytes(b"x" + data[1:])
    assert jaxa_stac.upload(catalog, bucket.url, dry_run=True).sent == ("large.bin",)


def no_base_url(catalog):
    shutil.rmtree(catalog)
    build(catalog.parent / "in", catalog, assets="copy", base_url=None)


def cut_short(catalog):
    (catalog / layout.WORK).mkdir()
    (catalog.joinpath(*layout.JOURNAL)).write_text(f"put/{DAY}/{hour_id()}\n")


def unlinked(catalog):
    with edit(catalog / DAY / "catalog.json") as day:
        day["links"].pop()


def rebuild(catalog):
    build(catalog.parent / "in", catalog, assets="copy")


@pytest.mark.parametrize(
    ("spoil", "message", "remedy"),
    [
        (no_base_url, "relink .* --base-url", lambda catalog: jaxa_stac.relink(catalog, base_url=BASE_URL)),
        (lambda catalog: build(catalog.parent / "in", catalog, assets="link"), "this machine.*--assets copy", rebuild),
        (cut_short, "cut short.*relink", jaxa_stac.relink),
        (unlinked, "nothing links to.*relink", jaxa_stac.relink),
        (lambda catalog: (catalog / DAY / "catalog.json").write_text(""), "not JSON.*relink", jaxa_stac.relink),
        (lambda catalog: shutil.rmtree(catalog / "schemas"), "names a schema.*relink", jaxa_stac.relink),
        (lambda catalog: next(catalog.rglob("thumbnail.png")).unlink(), "is missing.*Build it again", rebuild),
        (lambda catalog: next(catalog.rglob("*.txt")).write_text("cut"), "is not the file.*Build it again", rebuild),
    ],
)
def test_a_catalog_that_would_not_work_there_is_refused_with_a_remedy_that_works(
    spoil, message, remedy, catalog, bucket
):
    spoil(catalog)
    with pytest.raises(UsageError, match=message):
        jaxa_stac.upload(catalog, bucket.url)
    assert bucket.listing() == []
    remedy(catalog)
    assert ITEM in jaxa_stac.upload(catalog, bucket.url, dry_run=True).sent


def test_wrong_usage_sends_nothing(tmp_path, catalog, bucket):
    bucket.put("theirs/catalog.json", b'{"type": "Catalog", "links": []}')
    for folder, destination, message in [
        (catalog, f"{bucket.url}/theirs", "did not write"),
        (catalog, f"{bucket.url}-absent/stac", "does not exist"),
        (catalog, bucket.web_url, "such as s3://"),
        (catalog, f"s3://key:secret@{bucket.name}", "such as s3://"),
        (tmp_path / "in", bucket.url, "neither empty nor a catalog"),
    ]:
        code, printed = command("upload", folder, destination)
        assert (code, message in printed, "secret" in printed) == (2, True, False)
    with opened(store_at(catalog)), pytest.raises(BlockingIOError):
        jaxa_stac.upload(catalog, bucket.url)
    (catalog / os.fsdecode(b"\xff.txt")).touch()
    with pytest.raises(UsageError, match="Rename it"):
        jaxa_stac.upload(catalog, bucket.url)
    assert bucket.listing() == ["theirs/catalog.json"]
