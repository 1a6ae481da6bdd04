import json
import shutil
import time

import pytest

import jaxa_stac
from jaxa_stac.catalog.read import CatalogError
from jaxa_stac.search import index as index_module
from jaxa_stac.search import limits, query
from jaxa_stac.search.index import open_index
from jaxa_stac.search.limits import QueryTimeoutError
from jaxa_stac.search.request import Search
from tests.search.catalogs import item, write
from tests.support import FIXTURES, tree


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return tmp_path / "cache/jaxa-stac"


@pytest.fixture
def catalog(tmp_path, cache):
    return write(tmp_path / "catalog", [item("a", old=1), item("b"), item("c")])


def page(index, **search):
    return index.read(lambda snapshot: query.run(snapshot, Search.model_validate(search)))


def ids(index, **search):
    return [each["id"] for each in page(index, **search).items]


def files_read(catalog):
    done = []
    with open_index(catalog, lambda *counts: done.append(counts)):
        return done[-1][0] if done else 0


def test_only_changed_items_are_read_again_and_the_catalog_is_never_written(catalog):
    before = tree(catalog)
    assert (files_read(catalog), files_read(catalog), tree(catalog)) == (3, 0, before)
    write(catalog, [item("a", old=2), item("b"), item("c"), item("d")])
    assert files_read(catalog) == 2


def test_a_build_shows_in_the_very_next_search(catalog):
    with open_index(catalog) as index:
        write(catalog, [item("a", datetime="2000-01-01T00:00:00Z", new=1), item("c"), item("d", "rain")])
        assert ids(index) == ["c", "d", "a"]
        assert ids(index, bbox=[0, 0, 1, 1], datetime="2020-01-01T00:00:00Z") == ["c", "d"]
        summary = index.read(lambda snapshot: snapshot.summary)
        assert (list(summary.collections), summary.kinds.keys()) == (["rain", "tiles"], {"datetime", "new"})


def test_a_real_build_into_the_catalog_shows_in_the_very_next_search(tmp_path, cache):
    scenes = sorted((FIXTURES / "conforming/alos").glob("ALPSR*"))
    jaxa_stac.build(scenes[:1], tmp_path / "built")
    with open_index(tmp_path / "built") as index:
        assert len(ids(index)) == 1
        jaxa_stac.build(scenes[1:], tmp_path / "built")
        found = ids(index)
        assert len(found) == len(scenes) > 1
        jaxa_stac.remove(tmp_path / "built", found[:1])
        assert ids(index) == found[1:]


def test_an_item_may_be_larger_than_a_compressors_window(tmp_path, cache):
    items = [item(name, numbers=list(range(start, 20_000))) for start, name in enumerate("ab")]
    with open_index(write(tmp_path / "large", items)) as index:
        assert [each | {"links": []} for each in page(index).items] == items


def test_paging_neither_skips_nor_repeats_across_an_update(catalog):
    with open_index(catalog) as index:
        token = page(index, limit=2).next_token
        write(catalog, [item("0"), item("a"), item("c"), item("d")])
        following = page(index, token=token)
        assert ([each["id"] for each in following.items], following.matched) == (["c", "d"], 4)


def test_an_edit_by_hand_is_noticed_while_watching(catalog, monkeypatch):
    monkeypatch.setattr(index_module, "_LEAST_PAUSE_SECONDS", 0.01)
    with open_index(catalog) as index, index.watching():
        (catalog / "tiles/shelf/b.json").write_text(json.dumps(item("b", edited=True)))
        deadline = time.monotonic() + 60
        while ids(index, filter="edited = true") != ["b"]:
            assert time.monotonic() < deadline
            time.sleep(0.02)


def test_a_broken_update_leaves_the_earlier_answers(catalog, caplog):
    with open_index(catalog) as index:
        write(catalog, [item("d"), item("e", datetime="soon")])
        assert ids(index) == ["a", "b", "c"]
        assert "e.json cannot be indexed" in caplog.text
        write(catalog, [item("d")])
        assert ids(index) == ["d"]


@pytest.mark.parametrize("damage", ["deleted", "overwritten", "cut short", "zeroed inside"])
@pytest.mark.parametrize("in_use", [False, True], ids=["at rest", "in use"])
def test_the_index_is_disposable(catalog, cache, damage, in_use):
    def spoil():
        [path] = cache.glob("*.sqlite")
        data = path.read_bytes()
        spoilt = {
            "overwritten": b"x" * 5000,
            "cut short": data[:9000],
            "zeroed inside": data[:16384].ljust(len(data), b"\0"),
        }
        path.write_bytes(spoilt[damage]) if damage in spoilt else shutil.rmtree(cache)

    files_read(catalog)
    if not in_use:
        spoil()
    with open_index(catalog) as index:
        if in_use:
            spoil()
        assert ids(index) == ["a", "b", "c"]


def test_two_users_of_one_index_file(catalog):
    with open_index(catalog) as one, open_index(catalog) as two:
        assert ids(one) == ids(two)
        write(catalog, [item("d")])
        assert ids(one) == ids(two) == ["d"]


def test_without_a_cache_folder_the_index_is_temporary(catalog, monkeypatch, caplog):
    monkeypatch.setenv("XDG_CACHE_HOME", str(catalog / "catalog.json"))
    with open_index(catalog) as index:
        assert ids(index) == ["a", "b", "c"]
    assert "XDG_CACHE_HOME" in caplog.text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "does not exist"),
        ("{", "is not JSON"),
        (item("a"), "has the same id as .*a.json"),
        (item("b", datetime=None), "neither a datetime nor"),
        (item("b", datetime="2020-01-01T00:00:00"), "not a date and time with a zone"),
        (item("b", start_datetime="2021-01-01T00:00:00Z", end_datetime="2020-01-01T00:00:00Z"), "is after its end"),
        (item("b", geometry={"type": "Polygon"}), "not valid GeoJSON"),
        (item("b", deep=json.loads("[" * 300 + "]" * 300)), "cannot be served"),
        (item("b", "other"), "names another Collection"),
        (item("b") | {"assets": {"a": {}}}, "asset without an href"),
        (item("b") | {"id": 1}, "has no id"),
    ],
)
def test_a_bad_item_is_named_and_never_left_out(catalog, content, cause):
    path = catalog / "tiles/shelf/b.json"
    path.write_text(content if isinstance(content, str) else json.dumps(content)) if content else path.unlink()
    with pytest.raises(CatalogError, match=f"b.json .*{cause}"):
        files_read(catalog)


def test_no_text_of_a_request_reaches_the_sql(catalog, monkeypatch):
    statements, write_statement = [], query._statement
    monkeypatch.setattr(
        query, "_statement", lambda *parts: statements.append(write_statement(*parts)) or statements[-1]
    )
    mark = "'); MARK --"
    name = {"property": mark}
    tests = [("=", mark), ("like", mark), ("in", [mark]), ("a_contains", [mark]), ("t_after", name), ("<", name)]
    expression = {"op": "or", "args": [True, *({"op": op, "args": [name, value]} for op, value in tests)]}
    search = {
        "filter": expression,
        "sortby": [{"field": mark}],
        "collections": [mark, "tiles"],
        "ids": [mark, "a", "b"],
    }
    with open_index(catalog) as index:
        assert ids(index, token=page(index, limit=1, **search).next_token, **search) == ["b"]
    assert statements
    assert not any("MARK" in each for each in statements)


@pytest.mark.parametrize("expression", ["word LIKE '%x'", "S_TOUCHES(geometry, POINT(0 0))"])
def test_a_search_stops_when_its_time_is_up(catalog, monkeypatch, expression):
    monkeypatch.setattr(query, "_STEPS_BETWEEN_CLOCK_READINGS", 10 if "LIKE" in expression else 10**6)
    with open_index(catalog) as index:
        with pytest.raises(QueryTimeoutError):
            index.read(lambda snapshot: query.run(snapshot, Search(filter=expression), seconds=-1))
        assert ids(index) == ["a", "b", "c"]


def test_a_page_is_capped(catalog, monkeypatch):
    monkeypatch.setattr(limits, "PAGE_ITEMS", 2)
    with open_index(catalog) as index:
        assert ids(index, limit=10**30) == ["a", "b"]
