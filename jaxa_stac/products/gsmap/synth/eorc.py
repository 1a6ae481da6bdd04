"""Writes the forms whose names begin with `gsmap_`: flat binary and area CSV."""

import gzip
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.products.gsmap.names import Identity
from jaxa_stac.products.gsmap.spec import areas, flat, grid
from jaxa_stac.products.gsmap.spec.grid import Order
from jaxa_stac.products.gsmap.spec.periods import Kind
from jaxa_stac.products.gsmap.spec.variables import MEAN_FILL, RATES, SAMPLE_COUNT, Variable
from jaxa_stac.products.gsmap.synth.draft import Draft, printed_as
from jaxa_stac.products.gsmap.synth.weather import belts

_STREAMS = {"STD": ("mvk", "gauge"), "NRT": ("nrt", "gauge"), "RNL": ("rnl", "gauge_rnl"), "NOW": ("now", "gauge_now")}


def eorc_stem(identity: Identity, role: str = flat.RATE) -> str:
    period, version = identity.period, identity.version
    assert period
    stream = f"gsmap_{_STREAMS[str(identity.mode)][role == flat.GAUGE]}"
    date = f"{period.named:%Y%m}" if period.kind is Kind.MONTHLY else f"{period.named:%Y%m%d}"
    when = {"H": [f"{period.start:%H%M}"], "D": ["daily", str(period.day)], "M": ["monthly"]}[period.kind.letter]
    if identity.area and version:
        return "_".join([stream, f"v{str(version).replace('.', '')}", date, *when, identity.area])
    step = "0.1d" if period.kind is not Kind.HOURLY and not identity.area else None
    flag = next((name for name, each in flat.FLAGS.items() if each == role), None)
    return ".".join(filter(None, (stream, date, step, *when, f"v{version}" if version else None, identity.area, flag)))


def write_flat(draft: Draft, role: str, folder: Path) -> Path:
    identity = draft.identity
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{eorc_stem(identity, role)}.dat.gz"
    with gzip.GzipFile(path, "wb", compresslevel=4, mtime=0) as stream:
        for variable in flat.grids(identity.kind, role, identity.mode, identity.version):
            cells = _flat_cells(draft, variable)
            stream.write(np.ascontiguousarray(cells, np.dtype(variable.data_type).newbyteorder("<")).data)
    return path


def write_csv(draft: Draft, folder: Path) -> Path:
    """From west to east, and within that from north to south."""
    identity = draft.identity
    assert identity.period
    rows, columns = grid.window_of(areas.AREAS[str(identity.area)])
    hours = len(identity.period.hours) if identity.kind is Kind.MONTHLY else 1
    fields = [
        printed_as(grid.LATITUDES[rows][::-1], "{:6.2f},"),
        printed_as(grid.LONGITUDES[columns, None], "{:8.2f},"),
    ]
    for rate, form in zip(RATES[identity.kind], ("{:8.2f},", "{:8.2f}\n"), strict=True):
        cells = draft.cells[rate.name][rows, columns][::-1].T
        fields.append(printed_as(np.where(cells >= 0, cells * hours, MEAN_FILL), form))
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{eorc_stem(identity)}.csv"
    path.write_bytes(f"{areas.HEADER}\n".encode() + np.rec.fromarrays(list(np.broadcast_arrays(*fields))).tobytes())
    return path


def _flat_cells(draft: Draft, variable: Variable) -> NDArray[Any]:
    period = draft.identity.period
    assert period
    if variable.is_rate:
        cells = Order.FLAT.turn(draft.cells[variable.name][grid.WITHIN_60])
        cells[cells < min(variable.missing_codes, default=0)] = variable.fill
        return cells
    if variable.name == SAMPLE_COUNT.name:
        return np.full(Order.FLAT.value, len(period.hours), np.float32)
    # A swath that moves on, so that no two hours have the same flags.
    laps, column = divmod(2 * period.index + bool(period.shift), grid.NLON)
    profile = belts(variable)[grid.WITHIN_60, np.newaxis]
    cells = profile.repeat(grid.NLON, axis=1)
    cells[:, column : column + 100] = np.roll(profile, 1 + laps % 250)
    return cells
