"""The peak memory of one process that does all of a build: a worker's part, and the writing too."""

import shutil
import zlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import jaxa_stac
from benchmarks.harness import Row, benchmark, memory

LIMIT_MB = 400
LARGER = 3.2
"""Each side, for ten times the pixels."""


@benchmark("Memory, AW3D30")
def aw3d30(folder: Path) -> Iterator[Row]:
    from jaxa_stac.products.aw3d30.synth import SyntheticTile
    from jaxa_stac.products.common.packing import pack

    tile = SyntheticTile().draft()
    yield from _rows("AW3D30 tile in tar.gz", pack(tile.write(folder / "plain"), folder / "tile.tar.gz"))
    larger = replace(tile, pixels={part: _enlarged(pixels) for part, pixels in tile.pixels.items()})
    yield from _rows("AW3D30 tile, 10× the pixels", larger.write(folder / "larger"), conforms=False)


@benchmark("Memory, ALOS")
def alos(folder: Path) -> Iterator[Row]:
    from jaxa_stac.products.alos.synth import SyntheticScene

    scene = SyntheticScene("alos-palsar-l15", width=6_400, height=5_600)
    yield from _rows("PALSAR scene, 6,400 × 5,600 pixels", scene.write(folder / "usual"))
    scene = SyntheticScene("alos-prism-l1b2", width=round(14_000 * LARGER), height=round(14_000 * LARGER))
    yield from _rows("PRISM scene, 10× 14,000² pixels", scene.write(folder))


@benchmark("Memory, GSMaP")
def gsmap(folder: Path) -> Iterator[Row]:
    """No larger grid is read: its shape alone is the finding."""
    from jaxa_stac.products.gsmap.synth import SyntheticGranule

    yield from _rows("GSMaP hour, as HDF5 and text", SyntheticGranule(form="both").write(folder))


@benchmark("Memory, Morittai")
def morittai(folder: Path) -> Iterator[Row]:
    import tifffile

    from jaxa_stac.products.morittai.synth import SyntheticDelivery, files

    delivery = SyntheticDelivery(jpeg=True).write(folder)
    yield memory("Memory, Morittai delivery", build, delivery, "link", under_mb=LIMIT_MB)
    for path in delivery.glob("*/D[ST]M/*.tif"):
        files.write_elevation(path, _enlarged(tifffile.imread(path)))
    [orthophoto] = delivery.glob("*/オルソ/*.tif")
    height, width = round(6_000 * LARGER), round(8_000 * LARGER)
    tiles = [zlib.compress(bytes(256 * 256 * 3))] * (height // 256 * (width // 256))
    tifffile.imwrite(orthophoto, iter(tiles), shape=(height, width, 3), dtype="u1", tile=(256, 256), compression="zlib")
    yield memory("Memory, Morittai sheets, 10× the pixels", build, delivery, "link", False, under_mb=LIMIT_MB)


def _rows(name: str, source: Path, *, conforms: bool = True) -> Iterator[Row]:
    yield memory(f"Memory, {name}", build, source, "link", conforms, under_mb=LIMIT_MB)
    yield memory("The same with `--assets cog`", build, source, "cog", conforms, under_mb=LIMIT_MB)


def build(source: Path, assets: Any, conforms: bool = True) -> None:
    output = source.with_name("catalog")
    report = jaxa_stac.build(source, output, assets=assets, include_invalid=True, workers=1).report
    shutil.rmtree(output, ignore_errors=True)
    assert report.status == ("passed" if conforms else "failed")
    skipped = [each for product in report.products for each in product.not_checked]
    assert not [each for each in skipped if each.incomplete or "pixels" in each.reason], skipped


def _enlarged(pixels: Any) -> Any:
    rows, columns = ((np.arange(round(side * LARGER)) / LARGER).astype(int) for side in pixels.shape)
    return pixels[:, columns][rows]
