import os
import subprocess
import sys
import tempfile
from contextlib import closing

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
        command = [sys.executable, "-m", "tests.pipeline.parallel.dask_node", *scheduler]
        node = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=ROOT, env=self._environment)
        self.nodes.append(node)
        address = node.stdout.readline().strip()
        assert address.startswith("tcp://127.0.0.1:")
        assert {each.laddr.ip for each in psutil.Process(node.pid).net_connections()} == {"127.0.0.1"}
        return address

    def children(self):
        living = [psutil.Process(node.pid) for node in self.nodes if node.poll() is None]
        return [child for node in living for child in node.children()]

    def close(self):
        for node in self.nodes:
            node.kill()
            node.communicate()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A real scheduler and two workers, each a process."""
    with closing(Cluster(tmp_path_factory.mktemp("dask"))) as cluster:
        cluster.address = cluster.start()
        for _ in range(2):
            cluster.start(cluster.address)
        yield cluster
