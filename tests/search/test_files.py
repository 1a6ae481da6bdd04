"""A second server: with flags, on a catalog that `build` made of local deliveries."""

import hashlib
import re
import shutil
import sys
import zipfile

import numpy as np
import pytest
import rasterio
from pystac_client import Client

import jaxa_stac
from jaxa_stac.search.api import unpacked
from scripts.servers import stac_api
from tests.search import catalogs
from tests.support import FIXTURES, ROOT, read_items

PAGE = "https://maps.example"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("with space")
    tiles = FIXTURES / "conforming/aw3d30"
    shutil.unpack_archive(tiles / "N035E139.zip", folder / "loose")
    jaxa_stac.build([tiles / "S082W100.tar.gz", tiles / "N035E138.zip", folder / "loose"], folder / "catalog")
    return folder / "catalog"


@pytest.fixture(scope="module")
def served(built, cache_home):
    with stac_api(built, "--cors-origin", PAGE) as url:
        yield url


def test_every_asset_link_and_schema_of_ours_is_served(served, http):
    items = http.get(f"{served}/search").json()["features"]
    assert len(items) == 3
    for item in items:
        for asset in item["assets"].values():
            response = http.get(asset["href"])
            assert "1220" + hashlib.sha256(response.content).hexdigest() == asset["file:checksum"]
            assert response.headers["content-type"] == asset["type"]
        ours = [url for url in item["stac_extensions"] if not url.startswith("https://stac-extensions.github.io/")]
        assert len(ours) == 2
        for url in (*ours, *(link["href"] for link in item["links"] if link["href"].startswith(served))):
            assert http.get(url).status_code == 200


@pytest.mark.parametrize("item_id", ["S082W100_v3.1", "N035E138_v4.1", "N035E139_v4.1"], ids=["tar", "zip", "loose"])
def test_rasterio_reads_a_window_of_what_a_search_found(built, served, item_id):
    [found] = Client.open(served).search(ids=item_id).items()
    window = ((1800, 1810), (100, 110))
    with (
        rasterio.Env(CPL_VSIL_GZIP_WRITE_PROPERTIES="NO"),  # or GDAL leaves a file beside the fixture
        rasterio.open(found.assets["dsm"].href) as remote,
        rasterio.open(read_items(built)[item_id].assets["dsm"].href) as local,
    ):
        assert remote.transform == local.transform
        assert np.array_equal(remote.read(1, window=window), local.read(1, window=window))


def test_the_manuals_python_runs_on_a_client_without_cql2(served, monkeypatch):
    monkeypatch.setitem(sys.modules, "cql2", None)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/search.md").read_text(encoding="utf-8"), re.DOTALL)
    names = {}
    exec("\n".join(blocks).replace("http://127.0.0.1:8000", served), names)
    assert names["heights"].shape == (256, 256)
    assert [len(names[found]) for found in ("tiles", "fine", "terrain")] == [2, 3, 1]


def test_ranges(served, http):
    url = http.get(f"{served}/collections/aw3d30/items/N035E138_v4.1").json()["assets"]["hdr"]["href"]
    whole, part = http.get(url).content, http.get(url, headers={"Range": "bytes=5-9"})
    assert (part.status_code, part.content, part.headers["content-range"]) == (
        206,
        whole[5:10],
        f"bytes 5-9/{len(whole)}",
    )
    assert http.head(url).headers["content-length"] == str(len(whole))
    assert http.get(url, headers={"Range": "bytes=99999-"}).status_code == 416


@pytest.mark.parametrize(
    "path",
    [
        "/catalog.json",
        "/schemas/..%2Fpyproject.toml",
        "/schemas/aw3d30/v1.0.0/README.md",
        "/collections/aw3d30/files/..%2Fcatalog.json",
        "/collections/aw3d30/items/N035E139_v4.1/files/assets/dsm/ALPSMLC30_N035E139_MSK.tif",
        "/collections/aw3d30/items/N035E139_v4.1/files/assets/dsm/..%2F..%2Fcatalog%2Fcatalog.json",
    ],
)
def test_nothing_else_is_served(served, http, path):
    assert http.get(served + path).status_code == 404


def test_queryables_come_from_our_schemas(served):
    fields = Client.open(served).get_merged_queryables(["aw3d30"])["properties"]
    assert fields["aw3d30:zone"]["enum"] == ["I", "II", "III", "IV"]
    assert fields["conformance:status"]["description"]
    assert fields["gsd"] == {"type": "number"}


def test_cors_is_for_the_named_origin_only(served, http):
    def allowed(origin):
        asking = {"Origin": origin, "Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "range"}
        return http.options(f"{served}/search", headers=asking).headers.get("access-control-allow-origin")

    assert (allowed(PAGE), allowed("https://other.example")) == (PAGE, None)


def test_under_a_base_url_with_awkward_assets(tmp_path, http):
    (tmp_path / "森 #1%.html").write_text("<script>")
    (tmp_path / "cut.zip").write_bytes(b"PK\x03\x04 and no more")
    assets = {
        "odd": {"href": "../../../森 #1%.html", "type": "text/html\r\nSet-Cookie: a=b"},
        "gone": {"href": "./gone.tif"},
        "folder": {"href": str(tmp_path)},
        "cut": {"href": f"/vsizip/{tmp_path}/cut.zip/a.tif"},
        "remote": {"href": "/vsizip//vsicurl/https://data.example/a.zip/a.tif"},
        "bucket": {"href": "/vsizip/{/vsitar/{/vsigzip//vsis3/bucket/a.tgz}/b.zip}/a.tif"},
    }
    catalog = catalogs.write(tmp_path / "catalog", [catalogs.item("a b", "c d") | {"assets": assets}])
    base = "https://stac.example/v1"
    with stac_api(catalog, "--base-url", f"{base}/") as url:
        [item] = http.get(f"{url}/v1/search", headers={"Host": "stac.example"}).json()["features"]
        assert all(item["assets"].pop(key) == assets[key] for key in ("remote", "bucket"))
        assert all(each["href"].startswith(base) for each in (*item["links"], *item["assets"].values()))
        got = {key: http.get(asset["href"].replace(base, url)) for key, asset in item["assets"].items()}
        assert http.get(f"{url}/collections/c d/items/a b/files/assets/remote/a.tif").status_code == 404

        catalogs.write(catalog, [catalogs.item("later")])
        assert [each["id"] for each in http.get(f"{url}/search").json()["features"]] == ["later"]
    assert {key: each.status_code for key, each in got.items()} == {"odd": 200, "gone": 404, "folder": 404, "cut": 500}
    assert (got["odd"].text, got["odd"].headers["content-type"]) == ("<script>", "application/octet-stream")
    assert "zip archive" in got["cut"].json()["description"]


def test_a_member_is_unpacked_once_until_its_archive_changes_or_room_runs_out(tmp_path, monkeypatch):
    def pack(content):
        with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
            archive.writestr("one", content)
            archive.writestr("two", content)

    members, href = unpacked.UnpackedMembers(tmp_path), f"/vsizip/{tmp_path}/a.zip"
    pack("old")
    first = members.path(f"{href}/one")
    inode = first.stat().st_ino
    assert unpacked.UnpackedMembers(tmp_path).path(f"{href}/one").stat().st_ino == inode  # as another process would
    pack("newer")
    assert members.path(f"{href}/one").read_text() == "newer"
    monkeypatch.setattr(unpacked, "KEPT_BYTES", 10)
    monkeypatch.setattr(unpacked, "GRACE_SECONDS", 0)
    members.path(f"{href}/two")
    assert [path.read_text() for path in tmp_path.glob("*.member")] == ["newer", "newer"]
