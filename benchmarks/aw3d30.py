"""One AW3D30 tile, against the least that any tool must do with it."""

import hashlib
import shutil
import tarfile
import zipfile
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import IO

import jaxa_stac
from benchmarks.harness import Case, Row, as_fast, at_most, benchmark, compare, medians, ratio_row
from benchmarks.terrain import Terrain, write_tile
from jaxa_stac.products.common.packing import pack

TERRAINS: tuple[Terrain, ...] = ("land", "coast")


@benchmark("`build` of an unpacked AW3D30 tile")
def unpacked(folder: Path) -> Iterator[Row]:
    for terrain in TERRAINS:
        tile = write_tile(folder / terrain, terrain)
        work = building(f"`build`, AW3D30 tile, {terrain}", tile, folder / "catalog")
        hashing = Case("reading and SHA-256", partial(hash_files, tile))
        rival = Case("rio-stac, exact statistics", partial(rio_stac_items, tile))
        ours, *theirs = medians(work, hashing, rival, rounds=9)
        yield ratio_row(work.name, ours, hashing.name, theirs[0], at_most(1.8))
        yield ratio_row(work.name, ours, rival.name, theirs[1], as_fast(5))


@benchmark("`build` of a packed AW3D30 tile")
def packed(folder: Path) -> Iterator[Row]:
    for terrain in TERRAINS:
        tile = write_tile(folder / terrain, terrain)
        for suffix, inflate in (("zip", hash_zip), ("tar.gz", hash_tar)):
            archive = pack(tile, folder / f"{tile.name}.{suffix}")
            work = building(f"`build`, AW3D30 {suffix}, {terrain}", archive, folder / "catalog")
            yield compare(work, Case("inflating and SHA-256", partial(inflate, archive)), at_most(2))


@benchmark("`validate --quick` of an AW3D30 tile")
def quick(folder: Path) -> Iterator[Row]:
    import rasterio

    tile = write_tile(folder, "land")
    rasters = sorted(tile.glob("*.tif"))

    def validate() -> None:
        assert jaxa_stac.validate(tile, quick=True, workers=1).status == "passed"

    def open_rasters() -> None:
        for path in rasters:
            rasterio.open(path).close()

    work = Case("`validate --quick`, AW3D30 tile", validate)
    yield compare(work, Case("opening its rasters in rasterio", open_rasters), at_most(3), rounds=51)


def building(name: str, source: Path, output: Path, products: int = 1) -> Case:
    """A first build each time: into an empty folder."""

    def build() -> None:
        result = jaxa_stac.build(source, output, workers=1)
        assert (result.report.status, result.published) == ("passed", products)

    return Case(name, build, partial(shutil.rmtree, output, ignore_errors=True), per=products)


def hash_files(folder: Path) -> None:
    for path in folder.iterdir():
        with path.open("rb", buffering=0) as stream:
            hashlib.file_digest(stream, "sha256")


def hash_zip(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        for member in archive.infolist():
            with archive.open(member) as stream:
                _hash(stream)


def hash_tar(path: Path) -> None:
    with tarfile.open(path) as archive:
        for member in archive:
            if stream := archive.extractfile(member):
                _hash(stream)


def _hash(stream: IO[bytes]) -> None:
    digest = hashlib.sha256()
    while chunk := stream.read(1 << 18):
        digest.update(chunk)


def rio_stac_items(tile: Path) -> None:
    from rio_stac import create_stac_item

    when = datetime(2010, 1, 1, tzinfo=UTC)
    for path in tile.glob("*.tif"):
        create_stac_item(str(path), when, with_proj=True, with_raster=True, raster_max_size=0).to_dict()
