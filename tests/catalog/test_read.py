import pystac
import pytest

from jaxa_stac import UsageError
from jaxa_stac.catalog.read import read_catalog
from tests.catalog.checks.foreign import edit, foreign_catalog


@pytest.mark.parametrize("kind", list(pystac.CatalogType))
def test_each_kind_of_pystac_catalog_is_read_parents_first(tmp_path, kind):
    records = list(read_catalog(foreign_catalog(tmp_path / "a folder", kind)))
    assert [(each.type, each.document["id"]) for each in records] == [
        ("Catalog", "root"),
        ("Collection", "scenes"),
        ("Item", "scene-0"),
        ("Item", "scene-1"),
    ]
    assert records[-1].collection is records[1]
    href = records[-1].document["assets"]["data"]["href"]
    assert records[-1].resolve(href) == f"{tmp_path}/a folder/scenes/scene-1/data.txt"


def test_a_loop_of_links_ends(tmp_path):
    with edit(foreign_catalog(tmp_path) / "scenes/collection.json") as collection:
        collection["links"].append({"rel": "child", "href": "../catalog.json"})
    assert len(list(read_catalog(tmp_path))) == 4


@pytest.mark.parametrize(
    ("content", "cause"),
    [(None, "does not exist"), ("{", "is not JSON"), ('{"a": NaN}', "is not JSON"), ("[]", "is no STAC")],
)
def test_a_bad_file_is_named_with_its_cause_and_the_file_that_links_to_it(tmp_path, content, cause):
    item = foreign_catalog(tmp_path) / "scenes/scene-0/scene-0.json"
    item.unlink() if content is None else item.write_text(content)
    with pytest.raises(UsageError, match=f"scene-0.json {cause}.*linked from .*collection.json"):
        list(read_catalog(tmp_path))
    errors = []
    assert len(list(read_catalog(tmp_path, errors.append))) == 3
    assert [error.location for error in errors] == [str(item)]


def test_a_folder_without_a_root_is_wrong_usage(tmp_path):
    with pytest.raises(UsageError, match=r"holds no catalog\.json"):
        list(read_catalog(tmp_path))
