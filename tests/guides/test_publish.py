"""The guide's commands take tiles to an S3 server on loopback: real ones if they are at hand, and else synthetic."""

import os
import shlex
import zipfile
from contextlib import chdir
from pathlib import Path

import numpy as np
import pytest
import rasterio

from jaxa_stac.products.aw3d30.synth import generate
from tests.guides.runner import Guide
from tests.publishing.commands import command

pytestmark = pytest.mark.slow


class QuickGuide(Guide):
    """Runs our own commands in this process, which spares seven starts of Python."""

    def _shell(self, code):
        printed = ""
        for line in code.replace("\\\n", "").splitlines():
            if line.startswith("jaxa-stac "):
                with chdir(self.folder):
                    status, text = command(*shlex.split(line)[1:])
                assert status == 0, text
                printed += text
            else:
                printed += super()._shell(line)
        return printed


def tiles(folder):
    """Two zips, and the flags that they need."""
    if real := os.environ.get("JAXA_STAC_REAL_DATA"):
        return [Path(real, "aw3d30", f"{name}.zip") for name in ("N020E116", "N026E120")], "--partial"
    return [generate(folder, tile=name, archive="zip") for name in ("N085E010", "N085E011")], ""


def test_tiles_reach_the_bucket_and_are_read_from_it(tmp_path, bucket):
    (first, second), flags = tiles(tmp_path / "source")
    replacing = {
        "fixtures/conforming/aw3d30/N035E138.zip": first,
        "fixtures/conforming/aw3d30/N035E139.zip": second,
        "N035E139": second.stem,
        "--output catalog": f"--output catalog --workers 1 {flags}",
        "https://my-bucket.s3.amazonaws.com": bucket.web_url,
        "s3://my-bucket": bucket.url,
    }
    guide = QuickGuide("publish", tmp_path, replacing)
    assert "amazonaws" not in guide.text
    printed = guide.run()
    assert "Published 2 Items (1 of the products unchanged)" in printed
    assert len(guide.names["heights"]) == 2
    for path in (first, second):
        with zipfile.ZipFile(path) as archive:
            (name,) = (each for each in archive.namelist() if each.endswith("_DSM.tif"))
        with rasterio.open(f"/vsizip/{path}/{name}") as source:
            np.testing.assert_array_equal(guide.names["heights"][f"{path.stem}_v4.1"].data, source.read(1))
    assert {path.stem for path in (first, second) for key in bucket.listing() if path.stem in key} == {first.stem}
