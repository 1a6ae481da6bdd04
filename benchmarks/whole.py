"""The cost of one product among many, from which the whole archives are projected."""

import shutil
import time
from collections.abc import Iterator
from pathlib import Path

import jaxa_stac
from benchmarks.aw3d30 import building
from benchmarks.harness import Projection, Row, benchmark, duration, medians
from benchmarks.terrain import write_tiles
from jaxa_stac.products.common.packing import pack

AW3D30_TILES = 24_000
GSMAP_HOURS = 250_000
SAMPLE = 12


@benchmark("The whole of AW3D30")
def aw3d30(folder: Path) -> Iterator[Row]:
    for tile in write_tiles(folder / "unpacked", "land", (f"N034E{number:03}" for number in range(SAMPLE))):
        pack(tile, folder / "zipped" / f"{tile.name}.zip")
    for form in ("unpacked", "zipped"):
        yield _row(f"AW3D30 tiles, {form}", folder / form, AW3D30_TILES)


@benchmark("The whole of GSMaP")
def gsmap(folder: Path) -> Iterator[Row]:
    from jaxa_stac.products.gsmap.synth import SyntheticGranule

    for hour in range(SAMPLE):
        SyntheticGranule(f"2024-07-01T{hour:02}").write(folder / "hours")
    yield _row("GSMaP hours, HDF5", folder / "hours", GSMAP_HOURS)


def _row(name: str, source: Path, products: int) -> Row:
    output = source.with_name("catalog")
    work = building(f"`build` of {SAMPLE} {name}, for each", source, output, SAMPLE)
    [seconds] = medians(work, rounds=3)
    shutil.rmtree(output)
    start = time.process_time()
    jaxa_stac.build(source, output, workers=2)
    serial = (time.process_time() - start) / SAMPLE
    size = sum(path.stat().st_size for path in source.rglob("*") if path.is_file()) / SAMPLE
    measured = f"{duration(seconds)}, of which {duration(serial)} in the parent"
    return Row(work.name, measured, seconds=seconds, projection=Projection(name, products, size, seconds, serial))
