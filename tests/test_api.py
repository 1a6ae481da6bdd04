import subprocess
import sys

import jaxa_stac
import jaxa_stac.testing


def test_every_public_name_exists_and_is_documented():
    for package in (jaxa_stac, jaxa_stac.testing):
        assert [name for name in package.__all__ if not getattr(package, name).__doc__] == []


def test_the_command_line_starts_without_the_heavy_libraries():
    code = "import sys, jaxa_stac.cli; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numpy", "pystac", "rasterio", "h5py"}.intersection(loaded)
