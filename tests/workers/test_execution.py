import os

import pytest

from jaxa_stac.errors import UsageError
from jaxa_stac.workers.execution import Execution, available_cores

V1 = {"cpu/cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("membership", "files", "cores"),
    [
        ("", {}, 8),
        ("0::/\n", {"cpu.max": "max 100000\n"}, 8),
        ("0::/\n", {"cpu.max": "250000 100000\n"}, 3),
        ("0::/\n", {"cpu.max": "10000 100000\n"}, 1),
        ("0::/\n", {"cpu.max": "6400000 100000\n"}, 8),
        ("0::/pod/job\n", {"pod/cpu.max": "200000 100000\n", "pod/job/cpu.max": "400000 100000\n"}, 2),
        ("5:memory:/\n4:cpu,cpuacct:/docker/abc\n", {**V1, "cpu/cpu.cfs_quota_us": "400000\n"}, 4),
        ("4:cpu,cpuacct:/\n", {**V1, "cpu/cpu.cfs_quota_us": "-1\n"}, 8),
    ],
)
def test_cores_are_the_fewer_of_affinity_and_quota(membership, files, cores, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: set(range(8)), raising=False)
    tree = {"proc/self/cgroup": membership} | {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in tree.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert available_cores(tmp_path) == cores


@pytest.mark.parametrize("arguments", [(0,), (-1,), (1.5,), (True,), ("2",), (2, "tcp://127.0.0.1:8786")])
def test_a_bad_choice_is_a_usage_error(arguments):
    with pytest.raises(UsageError, match="workers"):
        Execution(*arguments)
