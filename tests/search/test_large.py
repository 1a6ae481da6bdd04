"""What only a large catalog reaches, with the thresholds lowered: workers, a quick start, and plans without a scan."""

import json
import socket
import sys
import time
from contextlib import nullcontext
from urllib.parse import urlsplit

import psutil
import pytest
import requests

from jaxa_stac.catalog.read import CatalogError
from jaxa_stac.search import index as index_module
from jaxa_stac.search import query, refresh
from jaxa_stac.search.index import open_index
from jaxa_stac.search.request import Search
from jaxa_stac.search.results import Results
from jaxa_stac.workers.execution import Execution
from scripts.servers import stac_api
from tests.search import brute_force
from tests.search.catalogs import VARIED, item, write


def everything(index, **search):
    return [each | {"links": []} for each in Results(index, Search.model_validate(search), None)]


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(refresh, "_BATCH_ITEMS", 7)
    monkeypatch.setattr(refresh, "available_cores", lambda: 2)


@pytest.mark.usefixtures("small_batches")
def test_workers_make_the_same_index(tmp_path, monkeypatch):
    monkeypatch.setattr(refresh, "read_batch", None)  # in this process only
    with open_index(write(tmp_path, VARIED)) as index:
        assert everything(index) == brute_force.search(VARIED, {})


@pytest.mark.usefixtures("small_batches")
def test_a_bad_item_is_named_though_a_worker_met_it(tmp_path, monkeypatch):
    monkeypatch.setattr(refresh, "Execution", lambda _: Execution(workers=1))  # a worker's part, in this process
    write(tmp_path, [*VARIED, item("bad", datetime="soon")])
    with pytest.raises(CatalogError, match=r"bad\.json cannot be indexed: its datetime"), open_index(tmp_path):
        pass


def test_a_trusting_start_reads_a_build_but_leaves_an_edit_for_later(tmp_path, monkeypatch):
    def notes(**options):
        with open_index(tmp_path, **options) as index:
            return [each["properties"].get("note") for each in everything(index)]

    def edit(note):
        (tmp_path / "tiles/shelf/a.json").write_text(json.dumps(item("a", note=note)))

    write(tmp_path, [item("a"), item("b")])
    assert notes(trusting=True) == [None, None]
    edit("small")
    assert notes(trusting=True) == ["small", None]
    monkeypatch.setattr(index_module, "_TRUSTED_ITEMS", 2)
    write(tmp_path, [item("a", note="built"), item("b")])
    assert notes(trusting=True) == ["built", None]
    edit("by hand")
    assert (notes(trusting=True), notes()) == (["built", None], ["by hand", None])


def test_counts_follow_a_change_of_status(tmp_path):
    def counts():
        searches = (Search(query={"conformance:status": {"eq": status}}) for status in ("passed", "failed"))
        return [Results(index, search, None).matched for search in searches]

    passed, failed = ({"conformance:status": status} for status in ("passed", "failed"))
    with open_index(write(tmp_path, [item("a", **passed), item("b", **failed), item("c", **failed)])) as index:
        assert counts() == [1, 2]
        write(tmp_path, [item("a", **passed), item("b", **passed)])
        assert counts() == [2, 0]


@pytest.fixture(scope="module")
def years(tmp_path_factory):
    """A thousand years, of which the first fifth is rain and a fiftieth has failed."""
    items = [
        item(f"{year}", "rain" if year < 1200 else "tiles", datetime=f"{year}-01-01T00:00:00Z")
        for year in range(1000, 2000)
    ]
    for each in items:
        each["properties"]["conformance:status"] = "passed" if int(each["id"]) % 50 else "failed"
    with open_index(write(tmp_path_factory.mktemp("years"), items)) as index:
        yield index


@pytest.mark.parametrize(
    "search",
    [
        {},
        {"collections": ["rain"]},
        {"collections": ["rain", "tiles"], "sortby": [{"field": "datetime"}]},
        {"filter": "conformance:status = 'failed'"},
        {"query": {"conformance:status": {"neq": "failed"}}, "collections": ["rain"]},
        {"datetime": "1100-01-01T00:00:00Z/1120-01-01T00:00:00Z"},
    ],
    ids=str,
)
def test_neither_the_first_page_nor_the_last_takes_a_step_for_each_item(years, monkeypatch, search):
    def page(**paging):
        def run(snapshot):
            steps = []
            snapshot.db.set_progress_handler(lambda: steps.append(1), 1)
            found = query.run(snapshot, Search.model_validate(search | paging))
            snapshot.db.set_progress_handler(None, 0)
            return found, len(steps)

        return years.read(run)

    monkeypatch.setattr(query, "_FEW", 0)
    monkeypatch.setattr(query, "_watch", lambda *_: nullcontext())  # which would replace the handler
    first, first_steps = page(limit=1)
    last, last_steps = page(limit=1, token=page(limit=first.matched - 1)[0].next_token)
    assert (len(last.documents), last.next_token) == (1, None)
    assert (0 < first_steps < 1000, 0 < last_steps < 1000) == (True, True)


@pytest.mark.skipif(sys.platform != "linux", reason="only there does the server fork")
def test_each_worker_answers_and_none_outlives_a_killed_server(varied):
    before = set(psutil.Process().children())
    with stac_api(varied, "--workers", "2") as url:
        expected = requests.get(f"{url}/search").json()
        [server] = set(psutil.Process().children()) - before
        [worker] = server.children()
        for paused in (server, worker):
            paused.suspend()
            try:
                assert requests.get(f"{url}/search", timeout=60).json() == expected
            finally:
                paused.resume()
        server.kill()
        deadline = time.monotonic() + 60
        with pytest.raises(ConnectionError):  # noqa: PT012
            while time.monotonic() < deadline:
                socket.create_connection(("127.0.0.1", urlsplit(url).port)).close()
                time.sleep(0.05)
