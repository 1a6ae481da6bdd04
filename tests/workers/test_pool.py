import os
import pickle
import signal
import subprocess
import sys
from contextlib import closing

import psutil
import pytest

from jaxa_stac.config.options import load_options
from jaxa_stac.validation.find import plan
from jaxa_stac.validation.task import TaskRunner
from jaxa_stac.workers import backlog, process, run
from jaxa_stac.workers.pool import Pool
from tests.support import ROOT
from tests.workers.jobs import (
    DieOn,
    Stall,
    outcomes,
    process_id,
    tile_id,
    unfinished,
    wait_for,
    write_tar,
    write_tiles,
)

DIED = ("incomplete", "the worker that was reading it died (SIGKILL)")


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_short_run_starts_no_process(tmp_path):
    assert {pid for _, pid in outcomes(write_tiles(tmp_path, range(5)), process_id)} == {os.getpid()}


def test_a_long_run_takes_the_cores_available(tmp_path, monkeypatch):
    monkeypatch.setattr(run, "available_cores", lambda: 2)
    monkeypatch.setattr(run, "_SHORT_RUN_SECONDS", 0.03)
    pids = {pid for _, pid in outcomes(write_tiles(tmp_path, range(5)), process_id)}
    assert len(pids) == 2
    assert not any(map(psutil.pid_exists, pids))


def test_a_slow_task_holds_up_no_other_and_results_keep_their_order(tmp_path, marks, monkeypatch):
    monkeypatch.setattr(backlog, "MEMORY_BYTES", 10_000)
    calls = []
    folder = write_tiles(tmp_path / "in", range(80))
    products = outcomes(folder, Stall(marks, 0, until=80), workers=2, progress=lambda *call: calls.append(call))
    assert [value for _, value in products] == [tile_id(number) for number in range(80)]
    assert calls == [(done, 80) for done in range(81)]


def test_a_worker_that_dies_between_tasks_costs_nothing(tmp_path):
    options = load_options(partial=True)
    job = pickle.dumps(TaskRunner(options, process_id).run)
    task = pickle.dumps(plan(write_tiles(tmp_path, [0]), options).tasks[0])
    with closing(Pool(job)) as pool:
        [(report, first)] = pickle.loads(pool.run(task)).products
        os.kill(first, signal.SIGKILL)
        wait_for(lambda: is_gone(first))
        [(again, second)] = pickle.loads(pool.run(task)).products
    assert again == report
    assert second not in (None, first)


def test_a_death_costs_one_product_also_inside_an_archive(tmp_path, temporary):
    folder = write_tiles(tmp_path / "in", range(3))
    write_tar(folder / "more.tar.gz", range(3, 8))
    products = outcomes(folder, DieOn((1, 4, 7)), workers=2)
    assert sorted(report.id for report, _ in products) == [tile_id(number) for number in range(8)]
    assert unfinished(products) == {tile_id(number): DIED for number in (1, 4, 7)}
    assert list(temporary.iterdir()) == []


def test_a_job_that_workers_cannot_load_is_an_error():
    with closing(Pool(b"no pickle")) as pool:
        for _ in range(2):
            with pytest.raises(OSError, match="a worker cannot load its task: UnpicklingError"):
                pool.run(pickle.dumps(None))


def test_workers_that_cannot_start_are_an_error(tmp_path, temporary, monkeypatch):
    monkeypatch.setattr(process, "_BOOTSTRAP", "import os; os._exit(7)")
    with pytest.raises(OSError, match=r"die before they begin any work \(exit code 7\)"):
        outcomes(write_tiles(tmp_path / "in", range(4)), process_id, workers=2)
    assert list(temporary.iterdir()) == []


SCRIPT = """
import pathlib, sys
from jaxa_stac.workers.execution import run_as_command
from tests.workers.jobs import Stall, outcomes

print("once", flush=True)
if sys.argv[3] == "forked":
    run_as_command()
outcomes(sys.argv[1], Stall(pathlib.Path(sys.argv[2]), 0, until=99), workers=2)
"""


@pytest.mark.parametrize(
    ("start", "sent"), [("forked", signal.SIGINT), ("spawned", signal.SIGINT), ("forked", signal.SIGKILL)]
)
def test_an_unguarded_script_that_is_stopped_leaves_nothing_behind(start, sent, tmp_path, temporary, marks):
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, tmp_path / "script.py", write_tiles(tmp_path / "in", range(3)), marks, start]
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env=environment,
        process_group=0,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as script:
        wait_for(lambda: len(list(marks.iterdir())) == 3 and list(temporary.glob("*/*")))
        children = [child.pid for child in psutil.Process(script.pid).children(recursive=True)]
        os.killpg(script.pid, sent)
        output, errors = script.communicate(timeout=30)
    assert (output, len(children)) == (b"once\n", 2)
    assert errors.count(b"Traceback") == (sent == signal.SIGINT)
    wait_for(lambda: all(map(is_gone, children)), 30)
    assert list(temporary.iterdir()) == []
