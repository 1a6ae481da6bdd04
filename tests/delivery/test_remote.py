"""Remote paths, against servers that these tests start on the loopback address."""

import gc
import gzip
import json
import os
import socket
import ssl
import subprocess
import zlib
from itertools import count

import h5py
import pytest

import jaxa_stac
from jaxa_stac.delivery import remote
from jaxa_stac.delivery.hrefs import file_at
from jaxa_stac.delivery.limits import Limits
from jaxa_stac.delivery.remote import attempts
from jaxa_stac.delivery.scratch import scratch
from jaxa_stac.errors import LimitError
from tests.delivery.specimens import RECIPES, check, contents, files_in, packed, products_of
from tests.delivery.web import SECRET, Answer, assert_incomplete, html, serving
from tests.support import assert_clean, read_items, rule_ids, run_command, tree

pytestmark = pytest.mark.usefixtures("isolated")


@pytest.fixture(scope="module")
def s3_endpoint():
    from moto.server import ThreadedMotoServer

    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    yield f"http://127.0.0.1:{server.get_host_and_port()[1]}"
    server.stop()


@pytest.fixture
def upload(s3_endpoint, monkeypatch, isolated):
    import boto3

    monkeypatch.setenv("AWS_ENDPOINT_URL", s3_endpoint)
    client = boto3.client("s3", endpoint_url=s3_endpoint)
    client.create_bucket(Bucket="bucket")

    def put(files):
        for key, data in files.items():
            client.put_object(Bucket="bucket", Key=key, Body=data, ACL="public-read")

    put.client = client
    yield put
    client.close()


def test_a_folder_on_the_web_is_the_same_delivery_and_quick_fetches_little_of_it(specimen, web):
    size = sum(path.stat().st_size for path in files_in(specimen.copy_to(web.folder / "納品 (a)")))
    report = check(f"{web.url}/納品 (a)", quick=True)
    assert_clean(report, products=len(specimen.products))
    assert sum(web.sent) < max(size / 4, 30_000)
    assert products_of(check(web.url)) == specimen.products


@pytest.mark.parametrize("suffix", ["zip", "tar"])
def test_quick_fetches_only_ranges_of_an_uncompressed_archive(suffix, tile, web):
    (web.folder / f"t.{suffix}").write_bytes(data := packed(contents(tile.folder), suffix, method=0))
    assert_clean(check(f"{web.url}/t.{suffix}", quick=True))
    assert sum(web.sent) < len(data) / 30


@pytest.mark.parametrize("suffix", ["zip", "tar.gz"])
def test_a_full_check_fetches_an_archive_once(suffix, tile, web):
    archive = tile.archive_to(web.folder, suffix)
    assert_clean(check(f"{web.url}/{archive.name}"))
    assert 0.99 < sum(web.sent) / archive.stat().st_size < 1.1


@pytest.mark.parametrize("fault", ["no ranges", "no length"])
def test_a_simple_server_will_do(fault, scene, web):
    scene.archive_to(web.folder, "zip")
    web.fault = lambda request: fault
    assert_clean(check(web.url, quick=True))


@pytest.mark.parametrize("fault", [503, 429, "cut", "hang up"])
def test_a_passing_failure_is_retried(fault, scene, web):
    archive, turns = scene.archive_to(web.folder, "zip"), count()
    web.fault = lambda request: None if next(turns) % 2 else fault
    assert_clean(check(f"{web.url}/{archive.name}"))


@pytest.mark.parametrize("quick", [False, True])
@pytest.mark.parametrize(
    ("family", "form"), [*((family, "folder") for family in RECIPES), ("alos", "zip"), ("alos", "tar.gz")]
)
@pytest.mark.slow
def test_a_server_that_fails_at_any_moment_leaves_the_run_incomplete(family, form, quick, specimens, web, tmp_path):
    specimen = specimens(family)
    specimen.copy_to(web.folder) if form == "folder" else specimen.archive_to(web.folder, form)
    (config := tmp_path / "config.toml").write_text("[limits]\nattempts = 1")
    assert check(web.url, quick=quick).status == "passed"
    requests = sum("Range" in request.headers for request in web.requests)
    for failing in {0, requests // 2, requests - 1} | set(range(3) if family == "alos" else ()):
        turns = count()
        web.fault = lambda request: 500 if "Range" in request.headers and next(turns) == failing else None  # noqa: B023
        assert_incomplete(check(web.url, quick=quick, config=config), "the server answered 500")


@pytest.mark.parametrize(
    ("fault", "cause"),
    [(503, "503 Service Unavailable, in 3 attempts"), (403, "403 Forbidden"), ("hang up", "the connection failed")],
)
def test_a_lasting_failure_is_incomplete(fault, cause, web):
    (web.folder / "N035E138.zip").touch()
    web.fault = lambda request: fault
    assert_incomplete(check(f"{web.url}/N035E138.zip"), cause)


def test_a_silent_server_times_out(scene, web, tmp_path):
    scene.archive_to(web.folder, "zip")
    (config := tmp_path / "config.toml").write_text("[limits]\nattempts = 1\ntimeout_seconds = 1")
    web.fault = lambda request: "stall" if "Range" in request.headers else None
    assert_incomplete(check(web.url, config=config), "silent for 1 s")


def test_a_closed_port_is_incomplete(monkeypatch):
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{held.getsockname()[1]}"
        monkeypatch.setenv("AWS_ENDPOINT_URL", url)
        assert_incomplete(check([f"{url}/N035E138.zip", "s3://bucket/N035E138.zip"]), "the connection failed")


def test_an_error_page_served_as_a_zip_is_a_finding(web):
    (web.folder / "N055E003.zip").write_text("<html>Please log in</html>")
    assert "is an HTML page" in next(check(f"{web.url}/N055E003.zip").all_findings()).message


def test_a_url_that_is_absent_or_of_another_kind_is_wrong_usage(web, monkeypatch):
    with pytest.raises(jaxa_stac.UsageError, match=r"/gone\.zip does not exist$"):
        check(f"{web.url}/gone.zip?signature={SECRET}")
    with pytest.raises(jaxa_stac.UsageError, match="a URL starts with"):
        check(web.url.replace("http", "gopher"))
    monkeypatch.setattr(attempts, "find_spec", lambda name: None)
    with pytest.raises(jaxa_stac.UsageError, match="the extra `remote`"):
        check(web.url)


def test_credentials_reach_the_server_and_nothing_else(scene, web, tmp_path, caplog):
    archive = scene.archive_to(web.folder, "zip")
    signed = f"?signature={SECRET}%2F%3D"
    web.fault = lambda request: None if request.path.endswith(signed) and request.login == f"me:{SECRET}" else 403
    base = web.url.replace("://", f"://me:{SECRET}@")
    built = jaxa_stac.build(f"{base}/{archive.name}{signed}", tmp_path / "catalog", workers=1)
    (item,) = read_items(tmp_path / "catalog").values()
    assert item.assets["hh"].href.startswith(f"/vsizip//vsicurl/{web.url}/{archive.name}/")
    assert_clean(passed := check(f"{base}/{signed}"))
    web.fault = lambda request: 500 if "Range" in request.headers else None
    reports = [passed, check(f"{base}/{archive.name}{signed}"), check(f"{base}/{signed}")]
    written = [repr(built), caplog.text, *map(repr, reports), *map(str, tree(tmp_path / "catalog").values())]
    assert [text for text in written if SECRET in text] == []


def test_an_href_leads_back_to_its_remote_file(scene, web):
    archive = scene.archive_to(web.folder, "zip", "a b.zip")
    name, data = min(contents(scene.folder).items())
    href = f"/vsizip//vsicurl/{web.url}/a%20b.zip/{name}"
    with scratch():
        file = file_at(href)
        assert (file.href, file.read_bytes()) == (href, data)
        os.utime(archive, ns=(1, 1))
        assert file_at(href).stamp != file.stamp


def test_no_other_thread_collects_garbage_while_h5py_waits_for_remote_bytes(specimens, web):
    granule = specimens("gsmap").raster(specimens("gsmap").copy_to(web.folder))
    with scratch(headers_only=True):
        file, collecting = file_at(f"{web.url}/{granule.relative_to(web.folder)}"), set()
        web.fault = lambda request: collecting.add(gc.isenabled())
        with file.open() as stream, h5py.File(stream) as opened:
            assert "Grid" in opened
    assert (collecting, gc.isenabled()) == ({False}, True)


def test_https_needs_a_trusted_certificate(scene, tmp_path):
    key, certificate, folder = tmp_path / "key.pem", tmp_path / "certificate.pem", tmp_path / "www"
    request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=test"
    names = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run([*request.split(), *names], check=True, capture_output=True)
    (tls := ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)).load_cert_chain(certificate, key)
    scene.copy_to(folder)
    with serving(folder, tls) as server:
        assert_incomplete(check(server.url), "certificate is not trusted")
        trusting = os.environ | {"SSL_CERT_FILE": str(certificate)}
        result = run_command("validate", f"{server.url}/?signature={SECRET}", "--format", "json", env=trusting)
    assert (result.returncode, len(json.loads(result.stdout)["products"])) == (0, 1)
    assert SECRET not in result.stdout + result.stderr


def test_an_s3_prefix_and_an_s3_object(scene, tile, upload, tmp_path):
    upload({f"one/納品 #1/{name}": data for name, data in contents(scene.folder).items()})
    upload({"one/N085E010.zip": tile.archive("zip"), "one/empty/": b"", "one-more/N001E001.zip": b""})
    assert_clean(check("s3://bucket/one"), products=2)
    assert_clean(check("s3://bucket/one/N085E010.zip", quick=True))
    assert_clean(jaxa_stac.build("s3://bucket/one/", tmp_path / "catalog", workers=1).report, products=2)
    hrefs = {asset.href for item in read_items(tmp_path / "catalog").values() for asset in item.assets.values()}
    assert "/vsizip//vsis3/bucket/one/N085E010.zip/N085E010/ALPSMLC30_N085E010_DSM.tif" in hrefs
    assert f"s3://bucket/one/納品 #1/{scene.folder.name}/summary.txt" in hrefs


def test_a_public_bucket_and_an_absent_key(scene, upload, monkeypatch):
    upload({"two/scene.zip": scene.archive("zip")})
    with pytest.raises(jaxa_stac.UsageError, match="does not exist"):
        check("s3://bucket/gone")
    monkeypatch.setenv("AWS_NO_SIGN_REQUEST", "YES")
    assert_clean(check("s3://bucket/two/scene.zip"))


@pytest.mark.parametrize(
    ("setting", "config", "attempts"), [(None, "", 10), ("2", "attempts = 4", 2), (None, "attempts = 4", 4)]
)
def test_a_failing_s3_server_is_retried_and_incomplete(setting, config, attempts, web, monkeypatch, tmp_path):
    monkeypatch.setenv("AWS_ENDPOINT_URL", web.url)
    if setting:
        monkeypatch.setenv("AWS_MAX_ATTEMPTS", setting)
    (tmp_path / "config.toml").write_text(f"[limits]\n{config}")
    web.fault = lambda request: 503
    report = check("s3://bucket/N035E138.zip", config=tmp_path / "config.toml")
    assert_incomplete(report, f"503 Service Unavailable, in {attempts} attempts")
    assert len(web.requests) == attempts


@pytest.mark.parametrize(
    ("status", "code", "advice"),
    [
        (400, "ExpiredToken", "renew"),
        (403, "InvalidAccessKeyId", "access key"),
        (403, "AccessDenied", "policy"),
        (301, "PermanentRedirect", "AWS_DEFAULT_REGION"),
        (400, "AuthorizationHeaderMalformed", "AWS_DEFAULT_REGION"),
    ],
)
def test_s3s_own_code_is_given_with_advice(status, code, advice, web, monkeypatch):
    monkeypatch.setenv("AWS_ENDPOINT_URL", web.url)
    body = f"<Error><Code>{code}</Code><Message>{SECRET}</Message></Error>".encode()
    web.fault = lambda request: Answer(status, {}, body)
    for cause in (f"S3 answered {code}", advice):
        assert_incomplete(report := check("s3://bucket/in"), cause)
    assert SECRET not in repr(report)


@pytest.mark.parametrize(
    ("path", "landing"), [("N035E138.zip", "/login?next=a"), ("", "/sso/"), ("N035E138.zip", "/sso/"), ("a/", "/sso/")]
)
@pytest.mark.parametrize("requests_before", [0, 1, 2])
def test_a_redirect_to_a_login_page_is_the_servers_failure(path, landing, requests_before, scene, web):
    scene.archive_to(web.folder, "zip", "N035E138.zip")
    (web.folder / "a").mkdir()
    turns = count()

    def session_ends(request):
        if request.path == landing:
            return html('<form><input type="password"></form>')
        return Answer(302, {"Location": landing}) if next(turns) >= requests_before or request.path == "/a/" else None

    web.fault = session_ends
    assert_incomplete(check(f"{web.url}/{path}"), "to log in")


def test_the_version_that_was_asked_for_is_checked_and_published(scene, upload):
    upload.client.create_bucket(Bucket="kept")
    upload.client.put_bucket_versioning(Bucket="kept", VersioningConfiguration={"Status": "Enabled"})
    whole = scene.archive("zip")
    sound, cut, _ = (
        f"s3://kept/a/b.zip?versionId={upload.client.put_object(Bucket='kept', Key='a/b.zip', Body=body)['VersionId']}"
        for body in (whole, whole[:-99], packed({"readme": b""}))
    )
    assert rule_ids(check(cut)) == ["delivery.archive"]
    href = jaxa_stac.create_item(sound).assets["hh"].href
    with scratch():
        assert file_at(href).read_bytes() == scene.raster(scene.folder).read_bytes()
    assert "two versions of it" in repr(check([sound, cut]))
    with pytest.raises(jaxa_stac.UsageError, match="does not exist"):
        check(sound.replace("/b.zip", ""))


def test_a_key_may_hold_a_question_mark(scene, upload):
    upload({"three/why?/which?.zip": scene.archive("zip")})
    for url in ("s3://bucket/three", "s3://bucket/three/why?", "s3://bucket/three/why?/which?.zip"):
        assert_clean(check(url))
    assert_clean(signed := check(f"s3://bucket/three/why?/which?.zip?X-Amz-Signature={SECRET}"))
    assert SECRET not in repr(signed)


@pytest.mark.parametrize("scheme", ["http", "s3", "ftp"])
@pytest.mark.parametrize("password", ["a/{}", "/{}", "12/{}", "{}?a", "{}#a", "a@b/{}"])
def test_a_password_that_would_end_the_host_is_refused_and_not_repeated(scheme, password, monkeypatch):
    monkeypatch.delattr(remote, "stat")  # should the refusal fail, no host is looked up
    url = f"{scheme}://me:{password.format(SECRET)}@127.0.0.1"
    with pytest.raises(jaxa_stac.UsageError, match="%2F") as refusal:
        check(f"{url}/a.zip")
    assert SECRET not in str(refusal.value)


def test_an_escaped_password_and_an_at_sign_in_the_path_are_no_fault(scene, web):
    scene.archive_to(web.folder, "zip", "a@b.zip")
    web.fault = lambda request: None if request.login == "me:a/b" else 401
    assert_clean(check(f"{web.url.replace('://', '://me:a%2Fb@')}/a@b.zip"))


@pytest.mark.parametrize(
    ("headers", "pause"),
    [
        ({"Retry-After": "7"}, 7),
        ({"Retry-After": "Sat, 01 Jan 2000 00:01:00 GMT", "Date": "Sat, 01 Jan 2000 00:00:30 GMT"}, 30),
        ({"Retry-After": "soon"}, 0.25),
    ],
)
def test_the_pause_that_a_server_asks_for_is_made(headers, pause, scene, web, isolated):
    archive, turns = scene.archive_to(web.folder, "zip"), count()
    web.fault = lambda request: None if next(turns) else Answer(429, headers)
    assert_clean(check(f"{web.url}/{archive.name}"))
    assert isolated == [pause]


def test_a_pause_past_the_limit_ends_the_attempts(web, isolated):
    web.fault = lambda request: Answer(503, {"Retry-After": "3600"})
    assert_incomplete(check(f"{web.url}/a.zip"), "wait 3,600 s, which is past retry_after_seconds")
    assert (len(web.requests), isolated) == (1, [])


@pytest.mark.parametrize(
    ("suffix", "encoding", "encode"),
    [
        ("zip", "gzip", gzip.compress),
        ("zip", "x-gzip", lambda data: gzip.compress(data[:99]) + gzip.compress(data[99:])),
        ("zip", "deflate", zlib.compress),
        ("zip", "aws-chunked", bytes),
        ("tar.gz", "gzip", bytes),
        ("tar.gz", "gzip", gzip.compress),
    ],
)
def test_a_file_is_the_same_whatever_its_content_encoding(suffix, encoding, encode, scene, web):
    web.fault = lambda request: Answer(200, {"Content-Encoding": encoding}, encode(scene.archive(suffix)))
    with scratch():
        assert file_at(f"{web.url}/a.{suffix}").read_bytes() == scene.archive(suffix)


@pytest.mark.parametrize(("encoding", "cause"), [("br", "Content-Encoding: br"), ("gzip", "another number of bytes")])
def test_an_encoding_that_cannot_be_undone_is_no_corrupt_product(encoding, cause, scene, web):
    web.fault = lambda request: Answer(200, {"Content-Encoding": encoding}, gzip.compress(scene.archive("zip"))[:-99])
    assert_incomplete(check(f"{web.url}/a.zip"), cause)


@pytest.mark.parametrize("length", [0, 20])
def test_the_length_in_a_head_is_not_believed(length, scene, web):
    scene.archive_to(web.folder, "zip")
    web.fault = lambda request: Answer(200, {"Content-Length": length}) if request.command == "HEAD" else None
    assert_clean(check(web.url))


def test_a_file_that_is_empty_is_a_finding_and_one_that_changes_is_not(scene, web):
    (archive := web.folder / "a.zip").touch()
    assert "is empty" in next(check(web.url).all_findings()).message
    sizes = count(99)
    web.fault = lambda request: archive.write_bytes(scene.archive("zip") + bytes(next(sizes))) and None
    assert_incomplete(check(web.url), "changed on the server")


def test_a_small_file_is_read_whole_with_its_headers(web, upload):
    upload({"four/a.json": b"{}"})
    body = gzip.compress(b"{}")
    web.fault = lambda request: Answer(200, {"Content-Encoding": "gzip", "Echo": request.headers["Origin"]}, body)
    page = remote.read(f"{web.url}/a.json", {"Origin": "here"})
    assert (page.data, page.headers["echo"], remote.read("s3://bucket/four/a.json").data) == (b"{}", "here", b"{}")
    for url in (f"{web.url}/a.json", "s3://bucket/four/a.json"):
        with scratch(Limits(text_bytes=1)), pytest.raises(LimitError):
            remote.read(url, {"Origin": "here"})
