"""Windows's rules for paths, on any other system. There `C:/x` is relative, so a folder `C:` plays the drive."""

import ntpath
import os
from pathlib import Path

import pytest

import jaxa_stac
from jaxa_stac.catalog.export.source import Source
from jaxa_stac.catalog.read import read_catalog
from jaxa_stac.delivery import paths
from tests.catalog.checks.foreign import edit, foreign_catalog
from tests.catalog.checks.mutations import ASSET, ITEM

pytestmark = pytest.mark.skipif(os.name == "nt", reason="no folder can be named C: there")


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(paths, "system", ntpath)


@pytest.fixture
def catalog(tmp_path, monkeypatch, windows):
    with edit(foreign_catalog(tmp_path / "C:/my stac") / "catalog.json") as root:
        root["links"].append({"rel": "self", "href": "https://example.com/stac/catalog.json"})
    monkeypatch.chdir(tmp_path)
    return "C:/my stac"


@pytest.mark.parametrize(
    ("path", "url"), [(r"C:\a b\c.json", "file:///C:/a b/c.json"), (r"\\nas\share\c.json", "file://nas/share/c.json")]
)
def test_a_path_becomes_a_file_url_and_comes_back(path, url, windows):
    assert (paths.file_url(path), paths.from_file_url(url)) == (url, path.replace("\\", "/"))


def test_a_catalog_may_be_at_the_root_of_a_drive(windows):
    assert paths.joined("E:", "./scenes/collection.json") == "E:/scenes/collection.json"


def test_locations_have_forward_slashes(catalog):
    assert [each.location for each in read_catalog(r"C:\my stac")][2] == f"{catalog}/{ITEM}"


def test_an_export_has_the_public_urls(catalog):
    assert next(Source(catalog).items())["assets"]["data"]["href"] == f"https://example.com/stac/{ASSET}"


@pytest.mark.parametrize(
    "start", ["file:///C:/my stac", "file://localhost/C:/my%20stac", "file:/C:/my stac", r"C:\my stac"]
)
def test_check_finds_an_asset_on_a_drive(catalog, start):
    with edit(Path(catalog, ITEM)) as item:
        item["assets"]["data"]["href"] = f"{start}/{ASSET}"
    report = jaxa_stac.check(catalog)
    assert (report.exit_code, report.products[2].path, report.products[2].not_checked) == (0, f"{catalog}/{ITEM}", ())
