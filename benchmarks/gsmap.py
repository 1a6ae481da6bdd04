"""A whole synthetic GSMaP hour, against the least that reading it takes. Both sides use one thread."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.harness import Case, Row, at_most, benchmark, compare, memory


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
