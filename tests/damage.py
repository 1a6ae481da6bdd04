"""The damage matrix: each generic damage on each data file, in a whole product and alone under `--partial`.

A family declares `MATRIX` in tests/products/FAMILY/damage.py. tests/test_damage.py runs it (`-k "alos and HH"`), and
docs/limits.md is written from it. A cell must fail the default gate, or pass it and be named by an `Unfound`.

    RADAR = Product(
        "PALSAR",
        write=SyntheticScene(seed=0).write,  # a sound product, anywhere under the folder given
        write_other=SyntheticScene(seed=1).write,  # another of its kind
        files=[
            DataFile("HH", "IMG-HH-*", Tiff("uint16"), sibling="HV"),
            DataFile("HV", "IMG-HV-*", Tiff("uint16")),
            DataFile("summary", "summary.txt", Text(), alone=False),
        ],
    )
    MATRIX = Matrix(
        "ALOS",
        [RADAR],
        unfound=[Unfound("Nothing says which way is up.", ["PALSAR HH", "PALSAR HV"], [FLIPPED], only=ALONE)],
        limits=["A sentence about something else that cannot be found."],
    )

A file's content is `Tiff`, `Variable` (of an HDF5 file), `Raw` (gzipped or not), `Text` or `Bytes`, or a subclass with
its own `read` and `write`. A damage costs one write and two validations, so keep the products small. The sound product
is written once, and the matrix first checks that it passes when each file is read and written back unchanged.
"""

import gzip
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import rasterio
import tifffile
from numpy.typing import NDArray

Array = NDArray[Any]

WHOLE, ALONE = "in a whole product", "alone under `--partial`"
HEAD, MIDDLE, TAIL = ZEROED = ("head zeroed", "middle zeroed", "tail zeroed")
CONSTANT, SWAPPED = "a constant", "bytes swapped"
FLIPPED, MIRRORED, TRANSPOSED = TURNED = ("flipped", "mirrored", "transposed")
COPIED, EXCHANGED, FOREIGN = "a copy of a sibling", "exchanged with a sibling", "from another product"


def _zero_third(values: Array, third: int) -> Array:
    damaged = values.copy()
    damaged[len(values) * third // 3 : len(values) * (third + 1) // 3] = 0
    return damaged


def _constant(values: Array) -> Array:
    """A value that the file has, so that no check of a range finds it."""
    sample = values.ravel()[:: 1 + values.size // 100_003]
    positive = np.sort(sample[sample > 0])
    return np.full_like(values, positive[len(positive) // 2] if positive.size else 1)


_ANYWHERE: dict[str, Callable[[Array], Array]] = {
    HEAD: lambda values: _zero_third(values, 0),
    MIDDLE: lambda values: _zero_third(values, 1),
    TAIL: lambda values: _zero_third(values, 2),
    CONSTANT: _constant,
}


def _by_line(change: Callable[[list[bytes]], list[bytes]]) -> Callable[[Array], Array]:
    def apply(values: Array) -> Array:
        data = values.tobytes()
        end = b"\r\n" if b"\r\n" in data else b"\n"
        return np.frombuffer(b"".join(line + end for line in change(data.splitlines())), np.uint8)

    return apply


def _swap_pairs(values: Array) -> Array:
    even = len(values) // 2 * 2
    return np.concatenate([values[:even].reshape(-1, 2)[:, ::-1].ravel(), values[even:]])


class Bytes:
    """Any file, as its bytes. Those of a file named `.gz` are damaged inside an intact gzip stream."""

    def changes(self) -> dict[str, Callable[[Array], Array]]:
        return {**_ANYWHERE, SWAPPED: _swap_pairs, FLIPPED: np.flipud}

    def read(self, path: Path) -> Array:
        data = path.read_bytes()
        return np.frombuffer(gzip.decompress(data) if path.suffix == ".gz" else data, np.uint8)

    def write(self, path: Path, values: Array) -> None:
        path.write_bytes(gzip.compress(values.tobytes(), 1) if path.suffix == ".gz" else values.tobytes())


class Text(Bytes):
    """Flipping reverses the order of its lines, and mirroring each line."""

    def changes(self) -> dict[str, Callable[[Array], Array]]:
        mirrored = _by_line(lambda lines: [line[::-1] for line in lines])
        return {**super().changes(), FLIPPED: _by_line(lambda lines: lines[::-1]), MIRRORED: mirrored}


@dataclass(frozen=True)
class Pixels(Bytes):
    """Rows, columns and perhaps bands, as they are stored. An oblong is transposed by storing it column by column."""

    dtype: str

    def changes(self) -> dict[str, Callable[[Array], Array]]:
        return {
            **_ANYWHERE,
            **({SWAPPED: lambda values: values.byteswap()} if np.dtype(self.dtype).itemsize > 1 else {}),
            FLIPPED: np.flipud,
            MIRRORED: np.fliplr,
            TRANSPOSED: lambda values: values.swapaxes(0, 1).reshape(values.shape),
        }


@dataclass(frozen=True)
class Raw(Pixels):
    shape: tuple[int, ...]

    def read(self, path: Path) -> Array:
        return super().read(path).view(self.dtype).reshape(self.shape)


@dataclass(frozen=True)
class Variable(Pixels):
    name: str
    """Such as `Grid/hourlyPrecipRate`. Its sibling may be another variable of the same file."""

    def read(self, path: Path) -> Array:
        with h5py.File(path) as file:
            return np.asarray(file[self.name])

    def write(self, path: Path, values: Array) -> None:
        with h5py.File(path, "r+") as file:
            file[self.name][...] = values


class Tiff(Pixels):
    """Its first page. Uncompressed pixels are overwritten where they lie, and GDAL updates any others."""

    def read(self, path: Path) -> Array:
        with tifffile.TiffFile(path) as file:
            if file.pages.first.compression == 1:
                return file.pages.first.asarray()
        with rasterio.open(path) as dataset:
            return np.asarray(np.moveaxis(dataset.read(), 0, 2).squeeze())

    def write(self, path: Path, values: Array) -> None:
        with tifffile.TiffFile(path) as file:
            page, stored = file.pages.first, values.astype(values.dtype.newbyteorder(file.byteorder), copy=False)
            height, width = (page.tilelength, page.tilewidth) if page.is_tiled else (page.rowsperstrip, page.imagewidth)
        if page.compression != 1:
            with rasterio.open(path, "r+") as dataset:
                dataset.write(np.moveaxis(np.atleast_3d(values), 2, 0))
            return
        if page.is_tiled:
            stored = np.pad(np.atleast_3d(stored), [(0, -len(stored) % height), (0, -stored.shape[1] % width), (0, 0)])
        corners = [(top, left) for top in range(0, len(stored), height) for left in range(0, stored.shape[1], width)]
        with path.open("r+b") as stream:
            for offset, (top, left) in zip(page.dataoffsets, corners, strict=True):
                stream.seek(offset)
                stream.write(stored[top : top + height, left : left + width].tobytes())


@dataclass(frozen=True)
class DataFile:
    label: str
    pattern: str
    """Matches one file at any depth of the product, and one of the other product."""
    content: Bytes
    sibling: str | None = None
    """The label of the file to copy over this one, and to exchange it with: pixels if they fit, else whole files."""
    alone: bool = True
    """False if this file by itself is no product, or is the whole product."""
    companions: Sequence[str] = ()
    """Patterns of the files that stay with it when it is alone, such as its world file."""

    @property
    def damages(self) -> list[str]:
        return [*self.content.changes(), *((COPIED, EXCHANGED) if self.sibling else ()), FOREIGN]

    @property
    def settings(self) -> tuple[str, ...]:
        return (WHOLE, ALONE) if self.alone else (WHOLE,)


@dataclass(frozen=True, eq=False)
class Product:
    name: str
    write: Callable[[Path], object]
    write_other: Callable[[Path], object]
    files: Sequence[DataFile]


@dataclass(frozen=True)
class Unfound:
    """Cells that pass the gate. Entries with the same reason stand together in the manual."""

    reason: str
    """Whole sentences, for users."""
    files: Sequence[str]
    """Each is a product's name and a file's label, as in `PALSAR HH`."""
    damages: Sequence[str]
    only: str | None = None
    """`WHOLE` or `ALONE`, if the damage is found in the other setting."""
    warns: bool = False
    """Whether the damage at least gives a warning."""


@dataclass(frozen=True)
class Matrix:
    title: str
    products: Sequence[Product]
    unfound: Sequence[Unfound] = ()
    limits: Sequence[str] = ()
    """What else cannot be found, in whole sentences."""

    def files(self) -> Iterator[tuple[str, Product, DataFile]]:
        return ((f"{product.name} {file.label}", product, file) for product in self.products for file in product.files)

    def excuses(self, name: str, damage: str, setting: str) -> list[Unfound]:
        return [
            each
            for each in self.unfound
            if name in each.files and damage in each.damages and each.only in (None, setting)
        ]


def matrices() -> list[Matrix]:
    paths = sorted(Path(__file__).parent.glob("products/*/damage.py"))
    return [import_module(f"tests.products.{path.parent.name}.damage").MATRIX for path in paths]
