"""`build --assets cog`, which checks, converts, reads back and draws a thumbnail, against GDAL's conversion alone."""

import os
import shutil
import subprocess
import sys
import zipfile
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import rasterio.shutil

import jaxa_stac
from benchmarks.harness import AbsentError, Case, Row, Target, as_fast, benchmark, compare, memory, real_data
from benchmarks.terrain import write_tiles
from jaxa_stac.products.alos.synth import SyntheticScene
from jaxa_stac.products.common.packing import pack
from jaxa_stac.workers.execution import available_cores

_GDAL = "`rasterio.shutil.copy` to a COG"
_LARGEST = 1.15


@benchmark("A real DSM to a COG")
def dsm(folder: Path) -> Iterator[Row]:
    for name in ("aw3d30/N034E138", "aw3d30-neighbour/N033E135"):
        with zipfile.ZipFile(real_data(f"{name}.zip")) as archive:
            archive.extractall(source := folder / Path(name).name)
        yield from _against_gdal(f"the real DSM {source.name}", source, as_fast(2), rounds=7)


@benchmark("A full-size PALSAR scene to COGs")
def palsar(folder: Path) -> Iterator[Row]:
    scene = SyntheticScene("alos-palsar-l15", rotation=10, width=6500, height=5700).write(folder)
    yield from _against_gdal("a synthetic PALSAR scene of 2 × 6,500 × 5,700", scene, as_fast(1.5), rounds=3)
    yield memory("Peak memory of that build", _build, scene, folder / "again", under_mb=400)


@benchmark("One archive on two workers")
def bundle(folder: Path) -> Iterator[Row]:
    if available_cores() < 2:
        raise AbsentError("needs two cores")
    ids = (f"N0{north}E0{east}" for north in range(45, 50) for east in range(65, 70))
    write_tiles(tiles := folder / "N045E065_N050E070", "land", ids)
    archive, output = pack(tiles, folder / f"{tiles.name}.tar.gz"), folder / "catalog"
    os.sync()

    def case(name: str, workers: int) -> Case:
        command = [sys.executable, "-m", "jaxa_stac", "build", archive, "--output", output, "--assets", "cog"]
        run = partial(subprocess.run, [*command, "--workers", str(workers)], check=True, capture_output=True)
        return Case(name, run, partial(shutil.rmtree, output, ignore_errors=True))

    two = case("`build --assets cog` of a tar.gz of 25 tiles, two workers", 2)
    yield compare(two, case("one worker", 1), as_fast(1.6), rounds=3, warm_up=False)


def _against_gdal(name: str, source: Path, target: Target, rounds: int) -> Iterator[Row]:
    ours, theirs, rasters = source.with_name("catalog"), source.with_name("gdal"), sorted(source.rglob("*.tif"))
    theirs.mkdir(exist_ok=True)
    work = Case(f"`build --assets cog`, {name}", partial(_build, source, ours), partial(shutil.rmtree, ours, True))
    yield compare(work, Case(_GDAL, partial(_convert, rasters, theirs)), target, rounds=rounds)
    size, baseline = (sum(path.stat().st_size for path in each.rglob("*.tif")) for each in (ours, theirs))
    ratio = size / baseline
    cells = f"{size / 1e6:.2f} MB", f"{_GDAL}: {baseline / 1e6:.2f} MB", f"{ratio:.2f}× the size"
    yield Row("The size of its COGs", *cells, f"≤ {_LARGEST}×", ratio <= _LARGEST)
    shutil.rmtree(theirs)


def _build(source: Path, output: Path) -> None:
    result = jaxa_stac.build(source, output, assets="cog", partial=True, workers=1)
    assert (result.report.status, result.published) == ("passed", 1)


def _convert(rasters: Sequence[Path], folder: Path) -> None:
    for path in rasters:
        settings = {"compress": "DEFLATE", "predictor": "YES", "overview_resampling": "AVERAGE"}
        rasterio.shutil.copy(path, folder / path.name, driver="COG", **settings)
