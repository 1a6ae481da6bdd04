"""Writers of a synthetic delivery's images and polygons."""

import shutil
import tempfile
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from numpy.typing import NDArray

from jaxa_stac.formats.geokeys import Transform
from jaxa_stac.formats.shapefiles import Ring
from jaxa_stac.formats.world_file import format_world_file
from jaxa_stac.products.morittai.spec.rasters import MOST_PAGES, TILE
from jaxa_stac.products.morittai.spec.sheets import SPECIES_FIELD


def enlarged(coarse: NDArray[Any], width: int, height: int) -> NDArray[Any]:
    rows, columns = np.arange(height) * coarse.shape[0] // height, np.arange(width) * coarse.shape[1] // width
    fine: NDArray[Any] = coarse.take(columns, axis=1).take(rows, axis=0)
    return fine


def pyramid_sizes(width: int, height: int) -> list[tuple[int, int]]:
    """Halved until one tile holds it."""
    sizes = [(width, height)]
    while max(sizes[-1]) > TILE and len(sizes) < MOST_PAGES:
        sizes.append((-(-sizes[-1][0] // 2), -(-sizes[-1][1] // 2)))
    return sizes


def write_pyramid(path: Path, colours: NDArray[Any], sizes: Sequence[tuple[int, int]], tile: int = TILE) -> None:
    """Each page is the colours as large blocks, so that the file packs small and is never all in memory."""

    def tiles(width: int, height: int) -> Iterator[bytes]:
        lines = enlarged(colours, width, len(colours))
        lines = np.pad(lines, ((0, 0), (0, -width % tile), (0, 0)), mode="edge")
        for top in range(0, height, tile):
            rows = Counter(min(row, height - 1) * len(colours) // height for row in range(top, top + tile))
            for left in range(0, width, tile):
                yield b"".join(lines[row, left : left + tile].tobytes() * count for row, count in rows.items())

    path.parent.mkdir(parents=True, exist_ok=True)
    with tifffile.TiffWriter(path, byteorder="<") as writer:
        for number, (width, height) in enumerate(sizes):
            writer.write(
                tiles(width, height),
                shape=(height, width, colours.shape[2]),
                dtype=colours.dtype,
                tile=(tile, tile),
                photometric="rgb",
                subfiletype=int(number > 0),
                software=False,
                metadata=None,
            )


def compress_pyramid(path: Path, method: str = "JPEG") -> None:
    import rasterio
    import rasterio.shutil

    options = {"tiled": True, "blockxsize": TILE, "blockysize": TILE, "copy_src_overviews": True, "compress": method}
    settings = {"GDAL_TIFF_OVR_BLOCKSIZE": TILE, "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR"}
    with tempfile.TemporaryDirectory() as folder, rasterio.Env(**settings), warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        source = shutil.move(path, Path(folder) / "plain.tif")
        rasterio.shutil.copy(source, path, driver="GTiff", **options)


def write_elevation(path: Path, values: NDArray[Any]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    tifffile.imwrite(path, values, byteorder="<", rowsperstrip=16, software=False, metadata=None)


def write_world_file(image: Path, transform: Transform) -> None:
    image.with_suffix(".tfw").write_bytes(format_world_file(transform).encode())


def write_polygons(path: Path, stands: Sequence[tuple[Ring, str]], encoding: str, field: str = SPECIES_FIELD) -> None:
    """A .shp with its .shx, .dbf and .cpg."""
    import shapefile

    path.parent.mkdir(parents=True, exist_ok=True)
    for suffix in (".shp", ".shx", ".dbf"):
        path.with_suffix(suffix).unlink(missing_ok=True)  # pyshp would append
    with shapefile.Writer(path, shapefile.POLYGON, encoding=encoding) as writer:
        writer.field(field, "C", 24)
        for ring, species in stands:
            writer.poly([ring])
            writer.record(species)
    _set_date(path.with_suffix(".dbf"), date(2012, 4, 1))
    path.with_suffix(".cpg").write_bytes(encoding.upper().encode())


def _set_date(dbf: Path, day: date) -> None:
    """A table's header has the day on which it was written."""
    with dbf.open("r+b") as stream:
        stream.seek(1)
        stream.write(bytes((day.year - 1900, day.month, day.day)))
