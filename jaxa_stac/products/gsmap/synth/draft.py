"""A granule in memory, which a test may spoil before it is written."""

import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jaxa_stac.products.gsmap.cells import is_rain
from jaxa_stac.products.gsmap.names import Identity
from jaxa_stac.products.gsmap.spec import grid, metadata, text
from jaxa_stac.products.gsmap.spec.documents import MODES, VERSIONS
from jaxa_stac.products.gsmap.spec.grid import Order
from jaxa_stac.products.gsmap.spec.periods import Kind, timestamp
from jaxa_stac.products.gsmap.spec.variables import GROUP, LATITUDE, LONGITUDE, RATES, VARIABLES, Variable
from jaxa_stac.products.gsmap.synth.weather import Cells, make_cells

_CHUNK_ROWS = 32
_DEFLATE_LEVEL = 6
_TEXT_ROWS = 50


@dataclass
class Draft:
    identity: Identity
    order: Order
    blocks: dict[str, dict[str, str]]
    cells: Cells
    """By variable, as latitude × longitude from the south-west."""

    def write_hdf5(self, folder: Path) -> Path:
        """As the GPM toolkit does: fixed-length byte strings, and deflated chunks of 32 rows on an unlimited axis."""
        import h5py

        path = self._path(folder, "h5")
        with h5py.File(path, "w", libver="earliest") as file:
            group = file.create_group(GROUP)
            for block, values in self.blocks.items():
                statements = "".join(f"{key}={value};\n" for key, value in values.items())
                _set_text(file[metadata.BLOCKS[block]], block, statements)
            for variable in VARIABLES[self.identity.kind]:
                if variable.name in self.cells:
                    self._write_variable(group, variable)
        return path

    def write_netcdf(self, path: Path) -> Path:
        """The rates and coordinates. Latitude first, it has an axis of time and one-dimensional coordinates."""
        import h5py

        assert self.identity.period
        has_axes = self.order is Order.LATITUDE_FIRST
        path.parent.mkdir(parents=True, exist_ok=True)
        with h5py.File(path, "w") as file:
            for variable in (*(() if has_axes else (LATITUDE, LONGITUDE)), *RATES[self.identity.kind]):
                self._write_variable(file, variable, leading=(1,) * has_axes)
            axes = {"Time": np.zeros(1), LATITUDE.name: grid.LATITUDES, LONGITUDE.name: grid.LONGITUDES}
            for index, (name, values) in enumerate(axes.items() if has_axes else ()):
                axis = file.create_dataset(name, data=values.astype(np.float32), track_times=False)
                axis.make_scale(name)
                for rate in RATES[self.identity.kind]:
                    file[rate.name].dims[index].attach_scale(axis)
            if has_axes:
                _set_text(file["Time"], "units", f"hours since {self.identity.period.start:%Y-%m-%d %H:%M:%S}")
        return path

    def write_text(self, folder: Path, window: tuple[slice, slice] = np.s_[:, :]) -> Path:
        """From south to north, and within that from west to east."""
        path = self._path(folder, "txt")
        rates = [self.cells[rate.name][window] for rate in RATES[Kind.HOURLY]]
        latitudes = printed_as(grid.LATITUDES[window[0]], "{:6.2f}, ")
        longitudes = printed_as(grid.LONGITUDES[window[1]], "{:7.2f}, ")
        with path.open("wb") as stream:
            stream.write(f"{text.HEADER}\n".encode())
            for top in range(0, len(latitudes), _TEXT_ROWS):
                rows = slice(top, top + _TEXT_ROWS)
                printed = printed_as(rates[0][rows], "{:8.2f}, "), printed_as(rates[1][rows], "{:8.2f}\n")
                fields = np.broadcast_arrays(latitudes[rows, np.newaxis], longitudes, *printed)
                stream.write(np.rec.fromarrays(list(fields)).tobytes())
        return path

    def _path(self, folder: Path, suffix: str) -> Path:
        folder.mkdir(parents=True, exist_ok=True)
        return folder / f"{self.identity.stem()}.{suffix}"

    def _write_variable(self, group: Any, variable: Variable, leading: tuple[int, ...] = ()) -> None:
        cells = self.order.turn(self.cells.get(variable.name, grid.centres(variable.name)))
        height, width = cells.shape
        dataset = group.create_dataset(
            variable.name,
            (*leading, height, width),
            cells.dtype,
            chunks=(*leading, _CHUNK_ROWS, width),
            maxshape=(*leading, None, width),
            compression=_DEFLATE_LEVEL,
            track_times=False,
        )
        previous, deflated = b"", b""
        for top in range(0, height, _CHUNK_ROWS):
            # Most chunks repeat the one before, and deflating is nearly all of the time.
            rows = cells[top : top + _CHUNK_ROWS]
            if top and cells.strides[0] == 0 and len(rows) == _CHUNK_ROWS:
                chunk = previous
            else:
                chunk = np.ascontiguousarray(rows).tobytes().ljust(_CHUNK_ROWS * width * cells.itemsize, b"\0")
            if chunk != previous:
                previous, deflated = chunk, zlib.compress(chunk, _DEFLATE_LEVEL)
            dataset.id.write_direct_chunk((*[0] * len(leading), top, 0), deflated)
        _set_text(dataset, "DimensionNames", ",".join(self.order.dimensions))
        for key in ("Units", "units") if variable.units else ():
            _set_text(dataset, key, str(variable.units))
        if variable.fill is not None:
            dataset.attrs["_FillValue"] = np.dtype(variable.data_type).type(variable.fill)
            _set_text(dataset, "CodeMissingValue", str(variable.fill))


def draft_granule(identity: Identity, order: Order, seed: int) -> Draft:
    kind, period = identity.kind, identity.period
    assert period
    version = min(identity.version.number, VERSIONS[-1]) if identity.version else VERSIONS[-1]
    cells = make_cells(identity, [each for each in VARIABLES[kind] if each.since <= version], version, order, seed)
    decided = {
        "FileName": f"{identity.stem()}.h5" if identity.mode in MODES.values() else "",
        metadata.START: timestamp(period.start),
        metadata.STOP: timestamp(period.stop),
        "ProductVersion": str(identity.version),
        "ProcessingMode": str(identity.mode),
        "CoverageRatio": f"{100 * _share(is_rain(cells[RATES[kind][0].name][grid.WITHIN_60])):.2f}",
    }
    if kind is Kind.MONTHLY:
        decided["InputAncillaryFileNumber"] = str(period.days_in_month)
    blocks = {
        block: {each.key: decided.get(each.key, each.sample) for each in elements if each.since <= version}
        for block, elements in metadata.elements_of(kind, identity.mode).items()
    }
    return Draft(identity, order, blocks, cells)


def _share(cells: NDArray[np.bool_]) -> float:
    return int(np.count_nonzero(cells)) / cells.size


def _set_text(owner: Any, name: str, value: str) -> None:
    """The toolkit's strings end in a zero byte, where h5py's own are only padded with them."""
    from h5py import h5a, h5s, h5t

    encoded = value.encode() + b"\0"
    string = h5t.C_S1.copy()
    string.set_size(len(encoded))
    h5a.create(owner.id, name.encode(), string, h5s.create(h5s.SCALAR)).write(np.array(encoded), string)


def printed_as(values: NDArray[Any], form: str) -> NDArray[np.bytes_]:
    """Few values are distinct, so each is formatted once."""
    distinct = np.unique(values)
    return np.array([form.format(value) for value in distinct.tolist()], np.bytes_)[np.searchsorted(distinct, values)]
