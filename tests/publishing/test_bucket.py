"""Building into a bucket, on a machine that keeps nothing between runs."""

import itertools
import os
import shutil
import time

import pytest

import jaxa_stac
from jaxa_stac import UsageError
from jaxa_stac.catalog import layout
from jaxa_stac.catalog.write import lease
from jaxa_stac.catalog.write.bucket import Bucket
from jaxa_stac.delivery.remote import s3
from tests.catalog.products import assert_sound, build, granule, hour_id, other_granule
from tests.products.aw3d30.tiles import small_tile
from tests.products.gsmap.granules import flat
from tests.publishing.buckets import Reader, second_writer
from tests.publishing.commands import command
from tests.s3 import CUT_AFTER, CUT_BEFORE
from tests.support import ROOT, rule_ids, run_command, shown

HOURS = ["2024-07-01T00", "2024-07-01T01", "2024-07-02T00", "2025-01-01T00"]
FOLDER = f"gsmap-hourly/2024/07/01/{hour_id()}"


@pytest.fixture
def url(bucket):
    return f"{bucket.url}/stac"


@pytest.fixture
def both(tmp_path, bucket, url, monkeypatch):
    """Does the same to a folder and, with a new cache, to the bucket. They must end as the same bytes."""
    runs = itertools.count()

    def run(action, *arguments, **options):
        results = []
        for place in (tmp_path / "catalog", url):
            monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / f"cache {next(runs)}"))
            results.append(action(*arguments, place, **options) if action is build else action(place, *arguments))
        assert bucket.contents() == shown(tmp_path / "catalog")
        return results[1]

    return run


def writes(relay):
    return [each.key for each in relay.requests if each.command not in ("GET", "HEAD")]


@pytest.mark.parametrize(("assets", "most_links"), [("cog", 1000), ("copy", 1)])
def test_a_bucket_gets_the_same_bytes_as_a_folder(assets, most_links, both, url, tmp_path, relay, monkeypatch):
    monkeypatch.setattr(layout, "MOST_LINKS", most_links)
    reader = Reader(relay, "stac/")
    for at, hour in enumerate(HOURS):
        result = both(build, granule(tmp_path / "in", hour, bbox=(at, at, at + 1, at + 1)), assets=assets)
    assert (result.catalog, result.published, result.notes) == (f"{url}/catalog.json", 1, ())
    both(build, other_granule(tmp_path / "in"), replace=True)
    both(build, [], asset_hrefs="absolute")
    both(jaxa_stac.remove, hour_id())
    both(jaxa_stac.remove, [hour_id(HOURS[2]), hour_id(HOURS[3])])
    result = both(build, tmp_path / "in", assets="link", asset_urls={str(tmp_path): "https://example.com/data"})
    assert (result.removed[0].startswith(f"{url}/gsmap-hourly/"), reader.dead_links) == (True, [])
    assert_sound(url)


def test_adding_reads_only_its_branch_and_nothing_new_writes_nothing(both, url, tmp_path, relay):
    def requests(path):
        relay.requests.clear()
        assert both(build, path).report.exit_code == 0
        listed = {each.query["prefix"][0] for each in relay.requests if "prefix" in each.query}
        assert all("_v" in prefix for prefix in listed)
        return len(relay.requests)

    others = [
        granule(tmp_path / "in", f"{year}-{month}-0{day}T05")
        for year, month, day in itertools.product((2023, 2024), ("06", "07"), (1, 2))
    ]
    both(build, [*others, *(flat(tmp_path / "in", time=f"2024-07-01T0{hour}") for hour in range(3))], assets="cog")
    hour = [flat(tmp_path / role, role, "2024-07-01T03") for role in ("rate", "rate_gauge")]
    assert max(requests(hour[0]), requests(hour[1]), requests(small_tile(tmp_path))) <= 60
    assert not [each.key for each in relay.requests if "/2023/" in each.key]
    requests(hour)
    assert writes(relay) == []


def test_a_machine_that_keeps_its_cache_reads_nothing_again(url, tmp_path):
    results = [build(granule(tmp_path / "in"), url, assets="copy"), build(tmp_path / "in", url)]
    assert [each.unchanged for each in results] == [0, 1]


def test_links_are_never_cached_and_each_file_has_its_type(bucket, url, tmp_path):
    build(granule(tmp_path / "in"), url, assets="cog")
    jaxa_stac.upload(build(tmp_path / "in", tmp_path / "catalog", assets="cog").catalog, f"{bucket.url}/sent")
    build(other_granule(tmp_path / "in"), url)
    for key in bucket.contents():
        built, sent = (bucket.head(f"{prefix}/{key}") for prefix in ("stac", "sent"))
        expected = (sent["ContentType"], "no-cache" if key.endswith(".json") else "max-age=3600")
        assert (built["ContentType"], built["CacheControl"]) == expected == (expected[0], sent["CacheControl"])


def test_the_workers_read_an_items_mode_from_the_bucket(bucket, url, tmp_path):
    build([granule(tmp_path / "in", hour) for hour in HOURS[:2]], url, assets="copy")
    build([], url, assets="cog")
    other_granule(tmp_path / "in")
    result = run_command("build", tmp_path / "in", "--output", url, "--workers", 2)
    assert (result.returncode, [key for key in bucket.listing() if key.endswith(".tif")]) == (0, []), result
    assert command("remove", f"{url}/catalog.json", hour_id()) == (0, "Removed 1 Item\n")


def test_what_would_not_work_in_a_bucket_is_refused(bucket, url, tmp_path):
    result = build(granule(tmp_path / "in"), url)
    assert (result.report.exit_code, "path of this machine" in result.left_out[0][1]) == (3, True)
    bucket.put("theirs/catalog.json", b'{"type": "Catalog", "links": []}')
    for paths, output, message in [
        ([], f"{bucket.url}/theirs", "did not write"),
        ([], f"{bucket.url}-absent/stac", "does not exist"),
        (f"{url}/gsmap-hourly", url, "inside the catalog's folder"),
    ]:
        with pytest.raises(UsageError, match=message):
            build(paths, output)
    with pytest.raises(UsageError, match="holds no catalog"):
        jaxa_stac.remove(f"{bucket.url}/nothing", hour_id())
    assert "does not end as" in build([], f"{bucket.url}/elsewhere").notes[0]


def test_the_publishers_objects_stay_and_copies_are_not_taken_for_deliveries(bucket, url, tmp_path):
    path = granule(tmp_path / "in")
    theirs = {
        f"stac/{FOLDER}/notes.txt": b"mine",
        "stac/gsmap-hourly/raw/a.txt": b"",
        f"in/{path.name}": path.read_bytes(),
    }
    for key, data in theirs.items():
        bucket.put(key, data)
    for _ in range(2):
        assert len(build(bucket.url, url, assets="copy").report.products) == 1
    jaxa_stac.remove(url, hour_id())
    assert theirs.items() <= bucket.contents("").items()


@pytest.mark.parametrize("name", ["catalogs-1/cog", "catalogs-404a3a0/whole"])
def test_a_catalog_that_a_release_uploaded_grows(name, both, bucket, tmp_path):
    for key, data in shown(shutil.copytree(ROOT / "tests/released" / name, tmp_path / "catalog")).items():
        bucket.put(f"stac/{key}", data)
    for hour in ("2024-07-01T05", "2025-01-01T00"):
        assert both(build, granule(tmp_path / "in", hour)).published == 1


@pytest.mark.slow
@pytest.mark.parametrize("change", ["build", "remove", "upload"])
def test_the_next_writer_finishes_or_undoes_the_work_of_one_that_died_at_a_write(
    change, bucket, tmp_path, relay, monkeypatch
):
    earlier = [granule(tmp_path / "a", hour) for hour in (HOURS[0], HOURS[3])]
    later = [other_granule(tmp_path / "b"), granule(tmp_path / "b", HOURS[2])]
    folder = build(earlier, tmp_path / "catalog", assets="copy").catalog.parent
    before = shown(folder)
    jaxa_stac.remove(folder, hour_id()) if change == "remove" else build(later, folder, replace=True)
    attempt = {
        "build": lambda url: build(later, url, replace=True),
        "remove": lambda url: jaxa_stac.remove(url, hour_id()),
        "upload": lambda url: jaxa_stac.upload(folder, url),
    }[change]
    monkeypatch.setenv("AWS_MAX_ATTEMPTS", "1")
    for after in itertools.count(0, 1 if "JAXA_STAC_HISTORIES" in os.environ else 4):
        reader, url, turns = Reader(relay, f"{after}/"), f"{bucket.url}/{after}", itertools.count()
        for key, data in before.items():
            bucket.put(f"{after}/{key}", data)
        reader.objects |= before

        def die(request, turns=turns, after=after):
            if request.command != "GET" and next(turns) == after:
                relay.fault = lambda request: CUT_BEFORE
                return CUT_AFTER
            return None

        relay.fault = die
        try:
            attempt(url)
        except OSError:
            assert set(rule_ids(check_directly(url, bucket, monkeypatch))) <= {"catalog.unfinished"}
        has_died, relay.fault = relay.fault is not die, lambda request: None
        with monkeypatch.context() as patch:
            patch.setattr(lease, "SECONDS", 0.1)
            build([], url)
            assert_sound(url)
            if change == "build":  # an Item is there whole, or nothing of it is
                assert {key.split("/")[4] for key in bucket.contents(f"{after}/") if "_STD_" in key} == {
                    *reader.items()
                }
            if change != "remove" or hour_id() in reader.items():
                attempt(url)
        contents = bucket.contents(f"{after}/")
        contents.pop(layout.LOCK, None)  # it has lapsed
        assert (contents, reader.dead_links) == (shown(folder), [])
        if not has_died:
            break
    assert after > 12


def check_directly(url, bucket, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("AWS_ENDPOINT_URL", bucket.endpoint)
        return jaxa_stac.check(url)


@pytest.mark.parametrize("after", [1, 4, 8, 12, 16, 22, 28])
def test_two_writers_lose_nothing(after, bucket, url, tmp_path, relay):
    paths = [granule(tmp_path / "in", hour) for hour in ("2024-07-01T02", *HOURS[:2])]
    build(paths[0], url, assets="copy")
    with second_writer(relay, after, paths[1], url):
        build(paths[2], url)
    assert bucket.contents() == shown(build(paths, tmp_path / "catalog", assets="copy").catalog.parent)


def test_a_writer_that_stalls_past_its_lock_writes_over_nothing(bucket, url, tmp_path, relay, monkeypatch):
    paths = [granule(tmp_path / "in", hour) for hour in ("2024-07-01T02", *HOURS[:2])]
    build(paths[0], url, assets="copy")

    def stall(request):
        if (request.command, request.key) == ("PUT", "stac/gsmap-hourly/2024/07/01/catalog.json"):
            relay.fault = lambda request: None
            with monkeypatch.context() as patch:
                patch.setattr(lease, "SECONDS", 0.1)
                patch.setenv("XDG_CACHE_HOME", str(tmp_path / "another machine"))
                build(paths[1], url)

    relay.fault = stall
    with pytest.raises(OSError, match="another writer changed it"):
        build(paths[2], url)
    expected = shown(build(paths, tmp_path / "catalog", assets="copy").catalog.parent)
    assert bucket.contents() == expected


def test_a_writer_that_lives_keeps_its_lock_and_the_next_gives_up_in_the_end(url, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(lease, "SECONDS", 1)
    monkeypatch.setattr(lease, "LONGEST_WAIT_SECONDS", 1.5)
    held, start = lease.Lease(Bucket(url)), time.monotonic()
    with pytest.raises(BlockingIOError, match="another writer has had"):
        build([], url)
    held.release()
    assert time.monotonic() - start > 1
    assert caplog.text.count("Waiting for another writer") == 1
    assert build(granule(tmp_path / "in"), url, assets="copy").published == 1


@pytest.mark.parametrize("how", ["ignores", "refuses"])
def test_a_store_without_conditional_writes_is_named(how, both, tmp_path, relay, caplog):
    def lacking(request):
        is_conditional = "If-Match" in request.headers or "If-None-Match" in request.headers
        del request.headers["If-Match"], request.headers["If-None-Match"]
        return (501, "NotImplemented") if is_conditional and how == "refuses" else None

    relay.fault = lacking
    for hour in HOURS[:2]:
        both(build, granule(tmp_path / "in", hour), assets="copy")
    assert "does not honour conditional writes" in caplog.text


def test_a_policy_for_the_prefix_alone_is_enough(both, bucket, url, tmp_path, relay):
    def policy(request):
        """As S3, which hides from such a user whether a key is missing or denied."""
        key = request.query["prefix"][0] if "prefix" in request.query else request.key
        is_missing = request.command in ("GET", "HEAD") and request.key and key not in bucket.listing()
        return (403, "AccessDenied") if not key.startswith("stac/") or is_missing else None

    relay.fault = policy
    for hour in HOURS[:2]:
        both(build, granule(tmp_path / "in", hour), assets="copy")
    both(jaxa_stac.remove, hour_id())
    assert jaxa_stac.upload(tmp_path / "catalog", url).sent == ()
    assert jaxa_stac.validate(url, workers=1).status == "passed"
    assert_sound(url)


def test_a_spell_of_slow_down_is_waited_out(both, tmp_path, relay, pauses):
    relay.fault = lambda request: (503, "SlowDown") if request.command == "PUT" and len(pauses) < 9 else None
    both(build, granule(tmp_path / "in"), assets="copy")
    assert len(pauses) == 9


def test_checksums_are_added_only_for_amazon(url, tmp_path, relay, monkeypatch):
    build(granule(tmp_path / "in"), url, assets="copy")
    assert not [name for each in relay.requests for name in each.headers if "checksum" in name.lower()]
    monkeypatch.setenv("AWS_REQUEST_CHECKSUM_CALCULATION", "when_supported")
    assert s3.client().meta.config.request_checksum_calculation == "when_supported"
    for name in ("AWS_REQUEST_CHECKSUM_CALCULATION", "AWS_ENDPOINT_URL"):
        monkeypatch.delenv(name)
    assert s3.client().meta.config.request_checksum_calculation == "when_supported"  # and it makes no request
