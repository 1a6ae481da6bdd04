"""A whole GSMaP hour, against the least that reading it takes. Both sides use one thread."""

import gzip
import shutil
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.harness import AbsentError, Case, Row, as_fast, at_most, benchmark, compare, memory, real_data


@benchmark("GSMaP flat binary")
def flat(folder: Path) -> Iterator[Row]:
    from jaxa_stac.products.gsmap.synth import SyntheticGranule

    try:
        path, which = real_data("gsmap/gsmap_mvk.20240110.0600.v7.4112.0.dat.gz"), "a real"
    except AbsentError:
        path, which = SyntheticGranule(form="flat").write(folder), "a synthetic"
    inflate = Case("`gzip.decompress`", partial(gzip.decompress, path.read_bytes()))
    yield compare(Case(f"Validate {which} flat GSMaP hour", partial(validate, path)), inflate, at_most(1), rounds=15)
    catalog, work = folder / "catalog", f"`build --assets cog`, {which} flat GSMaP hour"
    ours = Case(work, partial(_build, path, catalog), partial(shutil.rmtree, catalog, True))
    theirs = Case("gzip, `numpy.roll` and rasterio's COG driver", partial(_convert, path, folder / "plain.tif"))
    yield compare(ours, theirs, as_fast(1.5))
    yield memory(work, _build, path, folder / "again", under_mb=400)


@benchmark("GSMaP HDF5")
def hdf5(folder: Path) -> Iterator[Row]:
    from jaxa_stac.products.gsmap.synth import SyntheticGranule

    deflated = SyntheticGranule().write(folder)
    plain = _uncompressed(deflated, folder / "uncompressed" / deflated.name)
    for path, storage in (deflated, "deflated"), (plain, "uncompressed"):
        ours = Case(f"Validate a GSMaP hour, {storage} HDF5", partial(validate, path))
        yield compare(ours, Case("h5py reads its 11 variables", partial(_read_variables, path)), at_most(1.5))
    yield memory("Validate a GSMaP hour, deflated HDF5", validate, deflated, under_mb=400)


@benchmark("GSMaP text")
def text(folder: Path) -> Iterator[Row]:
    from pyarrow import csv

    from jaxa_stac.products.gsmap.synth import SyntheticGranule

    path, work = SyntheticGranule(form="text").write(folder), "Validate a GSMaP hour, 6,480,000 rows of text"
    read = partial(csv.read_csv, path, csv.ReadOptions(use_threads=False))
    yield compare(Case(work, partial(validate, path)), Case("`pyarrow.csv.read_csv`", read), at_most(2), rounds=3)
    yield memory(work, validate, path, under_mb=400)


def validate(path: Path) -> None:
    import jaxa_stac

    report = jaxa_stac.validate(path, workers=1)
    if report.exit_code or report.products[0].not_checked:
        raise RuntimeError(f"{path} was not checked in full, or does not conform")


def _build(path: Path, catalog: Path) -> None:
    import jaxa_stac

    if jaxa_stac.build(path, catalog, assets="cog", workers=1).published != 1:
        raise RuntimeError(f"{path} was not published")


def _convert(path: Path, target: Path) -> None:
    import numpy as np
    import rasterio

    rates = np.roll(np.frombuffer(gzip.decompress(path.read_bytes()), "<f4").reshape(1200, 3600), 1800, axis=1)
    grid = {"width": 3600, "height": 1200, "crs": "EPSG:4326", "transform": rasterio.Affine(0.1, 0, -180, 0, -0.1, 60)}
    settings = {"compress": "DEFLATE", "predictor": "YES", "overview_resampling": "AVERAGE"}
    with rasterio.open(target, "w", driver="COG", count=1, dtype="float32", nodata=-99, **grid, **settings) as cog:
        cog.write(rates, 1)


def _read_variables(path: Path) -> None:
    import h5py

    with h5py.File(path) as file:
        for dataset in file["Grid"].values():
            dataset[()]


def _uncompressed(source: Path, target: Path) -> Path:
    """The hardest case for the ratio: the baseline is then little more than a copy."""
    import h5py

    target.parent.mkdir()
    with h5py.File(source) as old, h5py.File(target, "w") as new:
        new.attrs.update(old.attrs)
        new.create_group("Grid").attrs.update(old["Grid"].attrs)
        for dataset in old["Grid"].values():
            new.create_dataset(dataset.name, data=dataset[()]).attrs.update(dataset.attrs)
    return target
