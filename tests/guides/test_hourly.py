"""The guide's job runs from a real FTP server into an S3 server, both on loopback, on a fresh runner each hour."""

import json
import re
import shutil

import pytest

import jaxa_stac
from tests.delivery import file_servers
from tests.delivery.file_servers import USER, serving_ftp
from tests.guides.runner import Guide
from tests.products.gsmap.granules import flat
from tests.support import shown

pytestmark = pytest.mark.slow

HOURS = ["2024-06-30T22", "2024-06-30T23", "2024-07-01T00", "2024-07-01T01"]
PASSWORD = 's3cr3t #"\\%s'


def test_the_job_ends_with_the_bytes_of_one_local_build(tmp_path, bucket, relay, monkeypatch):
    def on_a_fresh_runner(name):
        (folder := tmp_path / name).mkdir()
        monkeypatch.setenv("XDG_CACHE_HOME", str(folder / "cache"))
        replacing = {
            "30 hours ago": "2024-06-30",
            "6 hours ago": "2024-07-01",
            "https://my-bucket.s3.amazonaws.com": bucket.web_url,
            "my-bucket": bucket.name,
        }
        return Guide("hourly", folder, replacing)

    guide, archive = on_a_fresh_runner("reader"), tmp_path / "srv/realtime/archive"
    role, public, cors = map(json.loads, re.findall(r"```json\n(.*?)```", guide.text, re.DOTALL))
    bucket.client.put_bucket_cors(Bucket=bucket.name, CORSConfiguration=cors)
    archive.mkdir(parents=True)
    monkeypatch.setattr(file_servers, "PASSWORD", PASSWORD)
    with serving_ftp(tmp_path / "srv") as server:
        for name, value in (("HOST", server.removeprefix("ftp://")), ("USER", USER), ("PASSWORD", PASSWORD)):
            monkeypatch.setenv(f"GSMAP_{name}", value)
        for hour in HOURS:
            flat(archive / hour[:10].replace("-", "/"), time=hour, mode="NRT")
            if hour < "2024-07":  # the next day's folder is first missing, and then empty
                with pytest.raises(AssertionError, match="01 does not exist" if hour == HOURS[0] else "no product"):
                    on_a_fresh_runner(hour).run("The hourly job")
                assert any(hour.replace("-", "") in key for key in bucket.listing())
                (archive / "2024/07/01").mkdir(parents=True, exist_ok=True)
            else:
                assert "s3cr3t" not in on_a_fresh_runner(hour).run("The hourly job")
        assert_allowed(relay.requests, role)
        relay.requests.clear()
        on_a_fresh_runner("nothing new").run("The hourly job")
    assert {each.command for each in relay.requests} == {"GET"}
    options = {"assets": "cog", "asset_hrefs": "absolute", "base_url": f"{bucket.web_url}/stac"}
    assert jaxa_stac.build(archive, tmp_path / "local", workers=1, **options).published == 4
    assert bucket.contents() == shown(tmp_path / "local")

    bucket.client.put_bucket_policy(Bucket=bucket.name, Policy=json.dumps(public))
    guide.run("Check it")
    shutil.copytree(
        tmp_path / "local", guide.folder / "mirror", ignore=shutil.ignore_patterns("*.tif", "*.gz", "*.png")
    )
    assert "Exported 4 Items" in guide.run("Serve it or export it")
    for line in (guide.folder / "found.ndjson").read_text().splitlines():
        assert json.loads(line)["assets"]["precipitation"]["href"].startswith(bucket.web_url)


def assert_allowed(requests, policy):
    objects, listing = policy["Statement"]
    assert {f"s3:{each.command.title()}Object" for each in requests if each.key} <= set(objects["Action"])
    assert all(each.key.startswith(objects["Resource"].partition("/")[2][:-1]) for each in requests if each.key)
    allowed = listing["Condition"]["StringLike"]["s3:prefix"][:-1]
    assert all(each.query["prefix"][0].startswith(allowed) for each in requests if not each.key)
