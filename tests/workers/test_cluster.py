import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psutil
import pytest

from jaxa_stac.errors import UsageError
from jaxa_stac.workers import cluster as cluster_module
from tests.workers.jobs import (
    DieOn,
    Stall,
    outcomes,
    process_id,
    results,
    tile_id,
    unfinished,
    wait_for,
    write_tar,
    write_tiles,
)


@pytest.mark.parametrize("address", ["", "8786", ":8786", "tcp://", "tcp://:8786", "inproc://"])
def test_an_address_without_a_host_and_port_is_refused_before_dask_is_loaded(address, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(UsageError, match="looks like tcp://HOST:8786"):
        outcomes(write_tiles(tmp_path, [0]), process_id, scheduler=address)


def test_without_dask_the_error_names_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(UsageError, match=r"pip install '\.\[dask\]'"):
        outcomes(write_tiles(tmp_path, [0]), process_id, scheduler="tcp://127.0.0.1:8786")


def test_another_version_on_the_workers_is_refused(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster_module, "version", lambda name: "0.0.0")
    with pytest.raises(UsageError, match=r"this machine has 0\.0\.0"):
        outcomes(write_tiles(tmp_path, [0]), process_id, scheduler=cluster.address)


def test_a_product_that_crashes_its_reader_takes_no_dask_worker_with_it(cluster, tmp_path):
    write_tar(tmp_path / "tiles.tar.gz", range(3))
    products = outcomes(tmp_path, DieOn((1,)), scheduler=cluster.address)
    assert len(products) == 3
    assert unfinished(products) == {tile_id(1): ("incomplete", "the worker that was reading it died (SIGKILL)")}
    assert [node.poll() for node in cluster.nodes] == [None] * 3


def test_stopping_a_run_stops_its_tasks(cluster, tmp_path, marks):
    stall = Stall(marks, 1, until=99)
    with closing(results(write_tiles(tmp_path / "in", range(2)), stall, scheduler=cluster.address)) as stream:
        next(stream)
        stalled = stall.stalled_process()
    assert not psutil.pid_exists(stalled)
    assert cluster.children() == []


def test_a_dask_worker_killed_in_mid_run_costs_nothing(cluster, tmp_path, marks):
    stall = Stall(marks, 3, until=11)  # ten products, and one of them a second time
    with ThreadPoolExecutor() as thread:
        run = thread.submit(outcomes, write_tiles(tmp_path / "in", range(10)), stall, scheduler=cluster.address)
        cluster.kill(psutil.Process(stall.stalled_process()).ppid())
        cluster.start(cluster.address)
        for number in range(11):
            (marks / f"released {number}").touch()
        assert [value for _, value in run.result(120)] == [tile_id(number) for number in range(10)]
    assert len(list(marks.glob(f"{tile_id(3)} *"))) == 2


def test_a_cluster_without_workers_is_waited_for_until_its_scheduler_is_lost(spare_cluster, tmp_path, caplog):
    import dask

    with ThreadPoolExecutor() as thread, dask.config.set({"distributed.comm.timeouts.connect": "3s"}):
        run = thread.submit(outcomes, write_tiles(tmp_path, [0]), process_id, scheduler=spare_cluster.address)
        wait_for(lambda: "has no workers yet" in caplog.text)
        spare_cluster.close()
        with pytest.raises(OSError, match=r"lost the connection to the scheduler at tcp://127\.0\.0\.1"):
            run.result(120)
