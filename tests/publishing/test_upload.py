"""Uploads to an S3 server on loopback."""

import json
import os
import posixpath
import shutil

import pytest

import jaxa_stac
from jaxa_stac import UsageError
from jaxa_stac.catalog import layout
from jaxa_stac.catalog.write.writer import open_catalog
from jaxa_stac.publishing import bucket as bucket_module
from jaxa_stac.publishing import upload as upload_module
from jaxa_stac.publishing.bucket import Bucket
from jaxa_stac.publishing.remove import collection_text
from tests.catalog.checks.foreign import edit
from tests.catalog.products import BASE_URL, build, granule, hour_id
from tests.publishing.commands import command
from tests.support import tree

HOURS = ["2024-07-01T00", "2024-07-01T01", "2024-07-01T02"]
DAY = "gsmap-hourly/2024/07/01"
ITEM = f"{DAY}/{hour_id()}/{hour_id()}.json"


@pytest.fixture
def catalog(tmp_path):
    build(granule(tmp_path / "in"), tmp_path / "catalog", assets="copy")
    return tmp_path / "catalog"


def contents(bucket):
    return {key.removeprefix("stac/"): bucket.get(key) for key in bucket.listing()}


def shown(catalog):
    return {key: data for key, data in tree(catalog).items() if not key.startswith(".")}


def assert_no_dead_link(objects):
    """Follows every link, asset and schema of ours from the root."""
    pending, seen = ["catalog.json"] if "catalog.json" in objects else [], set()
    while pending:
        seen.add(key := pending.pop())
        document = json.loads(objects[key]) if key.endswith(".json") else {}
        holders = (*document.get("links", ()), *document.get("assets", {}).values())
        for href in (*(each["href"] for each in holders), *document.get("stac_extensions", ())):
            if href.startswith((".", BASE_URL)):
                inside = href.removeprefix(f"{BASE_URL}/")
                target = inside if inside != href else posixpath.normpath(f"{key}/../{href}")
                assert target in objects, f"{key} leads to {href}"
                pending += {target} - seen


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


def test_a_reader_meets_no_dead_link_at_any_moment(tmp_path, catalog, bucket, monkeypatch):
    monkeypatch.setattr(layout, "MOST_LINKS", 1)
    objects, put, delete = {}, Bucket.put, Bucket.delete

    def watched_put(self, key, path, *rest):
        put(self, key, path, *rest)
        objects[key] = path.read_bytes()
        assert_no_dead_link(dict(objects))

    def watched_delete(self, key):
        delete(self, key)
        del objects[key]
        assert_no_dead_link(dict(objects))

    monkeypatch.setattr(Bucket, "put", watched_put)
    monkeypatch.setattr(Bucket, "delete", watched_delete)
    jaxa_stac.relink(catalog, asset_hrefs="absolute")
    jaxa_stac.upload(catalog, bucket.url)
    build([granule(tmp_path / "more", hour) for hour in HOURS[1:]], catalog, assets="cog")
    jaxa_stac.remove(catalog, hour_id())
    assert ITEM in jaxa_stac.upload(catalog, bucket.url, delete=True).stale
    assert (objects, sorted(objects)) == (shown(catalog), bucket.listing())


def test_an_upload_that_is_cut_goes_on_from_there(catalog, bucket, monkeypatch):
    put = Bucket.put

    def failing(self, key, *rest):
        if key == f"{DAY}/catalog.json":
            raise OSError("the line is down")
        put(self, key, *rest)

    with monkeypatch.context() as patch:
        patch.setattr(Bucket, "put", failing)
        assert command("upload", catalog, bucket.url) == (3, "jaxa-stac: the line is down\n")
    assert (ITEM in bucket.listing(), "catalog.json" in bucket.listing()) == (True, False)
    assert len(jaxa_stac.upload(catalog, bucket.url).sent) == 5
    assert contents(bucket) == shown(catalog)


def test_it_deletes_only_on_request_and_only_what_was_the_catalogs(tmp_path, catalog, bucket):
    served = granule(tmp_path / "served", HOURS[1])
    build(served, catalog, asset_urls={str(served.parent): f"{BASE_URL}/gsmap-hourly/as delivered"})
    others = [f"stac/gsmap-hourly/as delivered/{served.name}", "stac/deliveries/a.zip", "stac-2/gsmap-hourly/a.json"]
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
    assert "gsmap-hourly/collection.json" in jaxa_stac.upload(catalog, destination, dry_run=True).stale


def test_a_file_sent_in_parts_is_neither_sent_nor_read_again(catalog, bucket, monkeypatch):
    monkeypatch.setattr(bucket_module, "_PART_BYTES", 5 << 20)
    (catalog / "large.bin").write_bytes(data := bytes(10 << 20))
    jaxa_stac.upload(catalog, bucket.url)
    assert "-2" in bucket.client.head_object(Bucket=bucket.name, Key="large.bin")["ETag"]
    read, md5 = [], upload_module._md5
    monkeypatch.setattr(upload_module, "_md5", lambda path: read.append(path.name) or md5(path))
    assert (jaxa_stac.upload(catalog, bucket.url).sent, "large.bin" in read) == ((), False)
    (catalog / "large.bin").write_bytes(b"x" + data[1:])
    assert jaxa_stac.upload(catalog, bucket.url, dry_run=True).sent == ("large.bin",)


def no_base_url(catalog):
    shutil.rmtree(catalog)
    build(catalog.parent / "in", catalog, assets="copy", base_url=None)


def cut_short(catalog):
    (catalog / layout.WORK).mkdir()
    (catalog / layout.JOURNAL).write_text(f"put/{DAY}/{hour_id()}\n")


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
    bucket.put("theirs/catalog.json", b'{"type": "Catalog"}')
    for folder, destination, message in [
        (catalog, f"{bucket.url}/theirs", "did not write"),
        (catalog, f"{bucket.url}-absent/stac", "does not exist"),
        (catalog, bucket.web_url, "such as s3://"),
        (catalog, f"s3://key:secret@{bucket.name}", "such as s3://"),
        (tmp_path / "in", bucket.url, "neither empty nor a catalog"),
    ]:
        code, printed = command("upload", folder, destination)
        assert (code, message in printed, "secret" in printed) == (2, True, False)
    with open_catalog(catalog, collection_text), pytest.raises(BlockingIOError):
        jaxa_stac.upload(catalog, bucket.url)
    (catalog / os.fsdecode(b"\xff.txt")).touch()
    with pytest.raises(UsageError, match="Rename it"):
        jaxa_stac.upload(catalog, bucket.url)
    assert bucket.listing() == ["theirs/catalog.json"]
