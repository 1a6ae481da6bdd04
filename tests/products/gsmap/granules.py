"""Granules to spoil. Each recipe is written once, and tests get copies."""

import functools
import tempfile
from contextlib import contextmanager
from pathlib import Path

import h5py
import numpy as np
from isal import igzip

import jaxa_stac
from jaxa_stac.products.gsmap.names import promised_form
from jaxa_stac.products.gsmap.synth import SyntheticGranule

HOUR = "GPMMRG_MAP_2407010000_H_L3S_MCH_05A"
HEADER = b"Lat, Lon, HourlyPrecipRate, HourlyPrecipRateGC\n"
ROWS = (
    b" 35.65,  139.75,     1.25,     1.50\n"
    b" 35.65,  139.85,   120.00,     0.00\n"
    b" 35.75,  139.75,    -4.00,    -8.00\n"
    b" 35.75,  139.85, -9999.90, -9999.90\n"
)
TOKYO = (35.65, 139.75)


@functools.cache
def _written(recipe):
    with tempfile.TemporaryDirectory() as folder:
        path = recipe.write(Path(folder))
        return path.name, path.read_bytes()


def write(folder, name, data):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / name).write_bytes(data)
    return folder / name


def hourly(folder, **recipe):
    return write(folder, *_written(SyntheticGranule(**recipe)))


def small(folder, **recipe):
    """Version 03: five variables of the eleven."""
    return hourly(folder, version="03A", **recipe)


def monthly(folder, **recipe):
    return hourly(folder, time="2024-02", **recipe)


def text(folder, data=HEADER + ROWS, name=f"{HOUR}.txt"):
    return write(folder, name, data)


@functools.cache
def _flat_files(time, mode):
    with tempfile.TemporaryDirectory() as folder:
        paths = SyntheticGranule(time, mode=mode, form="flat-all").write(Path(folder)).iterdir()
        return {promised_form(path.name): (path.name, path.read_bytes()) for path in paths}


def flat(folder, role="rate", time="2024-07-01T00", mode="STD"):
    return write(folder, *_flat_files(time, mode)[role])


def flat_cells(path, dtype="<f4"):
    data = path.read_bytes()
    return np.frombuffer(igzip.decompress(data) if path.suffix == ".gz" else data, dtype).reshape(-1, 3600).copy()


def unpacked(path, change=None, dtype="<f4"):
    """Replace a `.dat.gz` by its `.dat`. `change` returns other cells, or alters those it is given."""
    cells = flat_cells(path, dtype)
    changed = change(cells) if change else None
    path.unlink()
    return write(path.parent, path.name.removesuffix(".gz"), (cells if changed is None else changed).tobytes())


def put(where, value):
    return lambda cells: cells.__setitem__(where, value)


def area(folder, change=None, **fields):
    """The smallest area. `change` takes and gives its lines."""
    path = hourly(folder, form="csv", **{"area": "15_SAmerS", "seed": 4, **fields})
    if change:
        path.write_bytes(b"".join(change(path.read_bytes().splitlines(keepends=True))))
    return path


def netcdf(folder, order="lat-lon", **fields):
    return hourly(folder, form="netcdf", order=order, **fields)


def renamed(path, old, new):
    assert old in path.name
    return path.rename(path.with_name(path.name.replace(old, new)))


@contextmanager
def opened(path):
    with h5py.File(path, "r+") as file:
        yield file


def edit_block(path, block, change):
    with opened(path) as file:
        attributes = file["Grid" if block == "GridHeader" else "/"].attrs
        attributes[block] = np.bytes_(change(attributes[block].decode()).encode())
    return path


def set_elements(path, block, **values):
    """None removes an element."""

    def change(statements):
        stated = dict(line.removesuffix(";").split("=", 1) for line in statements.splitlines()) | values
        return "".join(f"{key}={value};\n" for key, value in stated.items() if value is not None)

    return edit_block(path, block, change)


def set_cells(path, place=TOKYO, **values):
    """The index is worked out here, and not by the code under test."""
    south, west = int((place[0] + 90) * 10), int((place[1] + 180) * 10)
    with opened(path) as file:
        for name, value in values.items():
            dataset = file["Grid"][name]
            dataset[(west, south) if dataset.shape == (3600, 1800) else (south, west)] = value
    return path


def replace_variable(path, name, change=None, **options):
    """Store it anew with its attributes, as `change(cells)` or as declared by `options` alone."""
    with opened(path) as file:
        group = file["Grid"]
        attributes, cells = dict(group[name].attrs), change(group[name][()]) if change else None
        del group[name]
        group.create_dataset(name, data=cells, **options).attrs.update(attributes)
    return path


def only_finding(path, **options):
    (finding,) = [each for each in jaxa_stac.validate(path, **options).all_findings() if each.severity != "info"]
    return finding
