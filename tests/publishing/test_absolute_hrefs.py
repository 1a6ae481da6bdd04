import itertools
import json
import shutil
from contextlib import suppress

import pytest
import requests

import jaxa_stac
from jaxa_stac.catalog.write import files
from scripts.servers import stac_api
from tests.catalog.products import BASE_URL, assert_sound, build, granule, hour_id, items, load, other_granule
from tests.publishing.commands import command
from tests.support import rule_ids, tree

FOLDER = f"gsmap-hourly/2024/07/01/{hour_id()}"


@pytest.fixture
def catalog(tmp_path):
    build(granule(tmp_path / "in"), tmp_path / "catalog", assets="cog", asset_hrefs="absolute")
    return tmp_path / "catalog"


def test_they_are_remembered_follow_the_base_url_and_can_be_undone(tmp_path, catalog):
    assert build(other_granule(tmp_path / "in"), catalog).report.exit_code == 0
    build(granule(tmp_path / "in", "2024-07-02T00"), catalog, base_url="s3://bucket/moved")
    documents = [*(each.document for each in items(catalog).values()), load(catalog / "gsmap-hourly/collection.json")]
    hrefs = [asset["href"] for document in documents for asset in document["assets"].values()]
    assert [(catalog / href.removeprefix("s3://bucket/moved/")).is_file() for href in hrefs] == [True] * 9
    assert all(href.startswith("s3://") for href in hrefs)
    jaxa_stac.relink(catalog, base_url=BASE_URL, asset_hrefs="relative")
    build(tmp_path / "in", tmp_path / "fresh", assets="cog")
    assert tree(catalog) == tree(tmp_path / "fresh")


@pytest.mark.parametrize("base_url", [BASE_URL, "s3://bucket/stac"])
def test_check_reads_the_files_in_the_folder(base_url, catalog):
    jaxa_stac.relink(catalog, base_url=base_url)
    assert_sound(catalog)
    (catalog / FOLDER / "thumbnail.png").write_bytes(b"cut")
    assert rule_ids(jaxa_stac.check(catalog)) == ["catalog.asset-size"]


def test_an_export_has_the_urls_and_the_api_serves_the_files_before_any_upload(tmp_path, catalog):
    command("export", catalog, "--output", tmp_path / "export")
    lines = [line for path in (tmp_path / "export").rglob("*.ndjson") for line in path.read_text().splitlines()]
    assert {json.loads(line)["assets"]["thumbnail"]["href"] for line in lines} == {
        f"{BASE_URL}/{FOLDER}/thumbnail.png",
        f"{BASE_URL}/gsmap-hourly/footprints.png",
    }
    with stac_api(catalog) as url:
        for path in ("collections/gsmap-hourly", f"collections/gsmap-hourly/items/{hour_id()}"):
            href = requests.get(f"{url}/{path}").json()["assets"]["thumbnail"]["href"]
            assert href.startswith(url)
            assert requests.get(href).content.startswith(b"\x89PNG")


def test_they_need_a_base_url(tmp_path):
    with pytest.raises(jaxa_stac.UsageError, match="--base-url"):
        build([], tmp_path / "catalog", base_url=None, asset_hrefs="absolute")
    assert not (tmp_path / "catalog").exists()


def test_an_update_that_is_cut_short_leaves_the_item_true_of_its_files(tmp_path, catalog, monkeypatch):
    build(other_granule(tmp_path / "in"), tmp_path / "fresh", assets="copy", asset_hrefs="absolute")
    for left in itertools.count(0, 2):
        cut, allowed = shutil.copytree(catalog, tmp_path / str(left)), iter(range(left))

        def patiently(change, allowed=allowed):
            if next(allowed, None) is None:
                raise OSError("the disk has gone")
            change()

        with monkeypatch.context() as patch, suppress(OSError):
            patch.setattr(files, "_patiently", patiently)
            build(tmp_path / "in", cut, assets="copy", replace=True)
            break
        assert set(rule_ids(jaxa_stac.check(cut))) <= {"catalog.unfinished", "catalog.extent"}
        build(tmp_path / "in", cut, assets="copy", replace=True)
        assert tree(cut) == tree(tmp_path / "fresh")
    assert left > 10
