import json
import shutil

import pytest

import jaxa_stac
from jaxa_stac.products.registry import families
from tests.support import FIXTURES, run_command, tree

pytestmark = pytest.mark.slow

INPUTS = ["broken", "conforming/alos/ALPSRS146796860-W1.5GMA.tar.gz"]


def test_one_worker_two_workers_and_dask_give_the_same_bytes(cluster, tmp_path, monkeypatch):
    paths, output = [FIXTURES / each for each in INPUTS], tmp_path / "output"
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))

    def outcome(*where):
        output.mkdir()
        reports = ["--report", output / "report.json", "--report", output / "report.html"]
        result = run_command("build", *paths, "--output", output / "catalog", "--include-invalid", *reports, *where)
        files = tree(output)
        for folder in (output, tmp_path / "cache"):
            shutil.rmtree(folder)
        return result.returncode, result.stdout, files

    code, _, files = one = outcome("--workers", 1)
    for where in (("--workers", 2), ("--scheduler", cluster.address)):
        other = outcome(*where)
        for name in files:
            assert other[2][name].splitlines() == files[name].splitlines(), name
        assert other == one

    assert code == 1
    kinds = {product["kind"] for product in json.loads(files["report.json"])["products"]}
    assert all(kinds.intersection(family.kinds) for family in families())
    assert {f"catalog/{kind}/collection.json" for kind in ("aw3d30", "gsmap-hourly", "alos-palsar-l15")} <= set(files)

    in_this_process = jaxa_stac.build(paths, output / "catalog", include_invalid=True, workers=1)
    assert in_this_process.report.to_dict() == json.loads(files["report.json"])
    assert tree(output) == {name: data for name, data in files.items() if name.startswith("catalog/")}
