import os
import subprocess
import sys
import tempfile
from contextlib import closing, contextmanager

import psutil
import pytest

from tests.support import ROOT


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    """The folder for temporary files, of this process and of those that it starts."""
    folder = tmp_path / "temporary"
    folder.mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


@pytest.fixture
def marks(tmp_path):
    (tmp_path / "marks").mkdir()
    return tmp_path / "marks"


class Cluster:
    def __init__(self, folder):
        self._environment = {**os.environ, "TMPDIR": str(folder), "DASK_LOGGING__DISTRIBUTED": "error"}
        self.nodes = []

    def start(self, *scheduler):
        command = [sys.executable, "-m", "tests.workers.dask_node", *scheduler]
        node = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=ROOT, env=self._environment)
        self.nodes.append(node)
        address = node.stdout.readline().strip()
        assert address.startswith("tcp://127.0.0.1:")
        assert {each.laddr.ip for each in psutil.Process(node.pid).net_connections()} == {"127.0.0.1"}
        return address

    def children(self):
        return [child for node in self.nodes for child in psutil.Process(node.pid).children()]

    def kill(self, pid):
        [node] = [node for node in self.nodes if node.pid == pid]
        self.nodes.remove(node)
        node.kill()
        node.communicate()

    def close(self):
        for node in self.nodes[::-1]:
            self.kill(node.pid)


@contextmanager
def running_cluster(folder, workers):
    """A real scheduler and workers, each a process."""
    with closing(Cluster(folder)) as cluster:
        cluster.address = cluster.start()
        for _ in range(workers):
            cluster.start(cluster.address)
        yield cluster


@pytest.fixture(scope="session")
def cluster(tmp_path_factory):
    with running_cluster(tmp_path_factory.mktemp("dask"), workers=2) as cluster:
        yield cluster


@pytest.fixture
def spare_cluster(tmp_path_factory):
    with running_cluster(tmp_path_factory.mktemp("dask"), workers=0) as cluster:
        yield cluster
