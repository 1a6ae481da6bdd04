import errno
import io
import zlib

import h5py
import numpy as np
import pytest

from jaxa_stac.errors import FormatError
from jaxa_stac.formats.hdf5 import Unusable, open_hdf5
from jaxa_stac.formats.hdf5_cells import read_rows

CELLS = np.arange(300 * 500, dtype="i4").reshape(300, 500)


def made(fill, **options):
    stream = io.BytesIO()
    with h5py.File(stream, "w", **options) as file:
        fill(file)
    stream.seek(0)
    return stream


def read(stream):
    with open_hdf5(stream) as file:
        blocks = [(top, block.copy()) for top, block in read_rows(file, "/cells")]
    assert [top for top, _ in blocks] == np.cumsum([0] + [len(block) for _, block in blocks[:-1]]).tolist()
    return np.concatenate([block for _, block in blocks])


@pytest.mark.parametrize("file_options", [{}, {"libver": "latest", "userblock_size": 512}])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"dtype": ">i4"},
        {"chunks": (70, 130)},
        {"chunks": (70, 130), "compression": "gzip"},
        {"chunks": (70, 130), "compression": "gzip", "shuffle": True, "dtype": ">f8"},
        {"chunks": (300, 500), "compression": "gzip", "fletcher32": True},
        {"chunks": (400, 600), "compression": "gzip", "maxshape": (None, None)},
        {"chunks": (32, 500), "compression": "gzip", "maxshape": (None, 500)},
        {"chunks": (300, 40), "compression": "gzip", "maxshape": (300, None)},
        {"chunks": (17, 19), "compression": "gzip"},
        {"compression": "lzf"},
        {"scaleoffset": 0, "compression": "gzip"},
    ],
    ids=str,
)
def test_any_storage_gives_the_same_cells(options, file_options):
    stream = made(lambda file: file.create_dataset("cells", data=CELLS, **options), **file_options)
    assert np.array_equal(read(stream), CELLS)


@pytest.mark.parametrize("options", [{}, {"chunks": (70, 130), "compression": "gzip"}])
def test_cells_that_were_never_written_have_the_fill_value(options):
    stream = made(lambda file: file.create_dataset("cells", (300, 500), "i2", fillvalue=7, **options))
    assert np.unique(read(stream)).tolist() == [7]


@pytest.mark.parametrize("row", [0, 7000])
def test_a_corrupt_index_does_not_turn_a_chunk_into_fill(row):
    stream = made(lambda file: file.create_dataset("cells", data=CELLS, chunks=(70, 500), compression="gzip"))
    key, wrong = (np.array([first, 0, 0], "<u8").tobytes() for first in (140, row))
    assert stream.getvalue().count(key) == 1
    with pytest.raises(FormatError, match="outside the dataset, or is listed twice"):
        read(io.BytesIO(stream.getvalue().replace(key, wrong)))


def one_chunk(stored, mask=0, **options):
    def fill(file):
        dataset = file.create_dataset("cells", (300, 500), "i4", chunks=(300, 500), compression="gzip", **options)
        dataset.id.write_direct_chunk((0, 0), stored, mask)

    return made(fill)


def test_a_chunk_that_the_writer_left_undeflated_is_read():
    assert np.array_equal(read(one_chunk(CELLS.tobytes(), mask=1)), CELLS)


@pytest.mark.parametrize(
    ("stored", "options", "cause"),
    [
        (lambda: zlib.compress(bytes(40 << 20), 1), {}, "does not inflate to the size"),
        (lambda: zlib.compress(bytes(40 << 20), 1), {"fletcher32": True}, "does not inflate to the size"),
        (lambda: zlib.compress(bytes(100)), {}, "holds 100 bytes"),
        (lambda: zlib.compress(CELLS.tobytes())[:-2], {}, "does not inflate"),
        (lambda: b"nonsense", {}, "cannot be inflated"),
        (lambda: bytes(2 << 20), {}, "longer than its cells"),
    ],
)
def test_a_bad_chunk_is_refused(stored, options, cause):
    with pytest.raises(FormatError, match=cause):
        read(one_chunk(stored(), **options))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"chunks": (20_000, 20_000), "maxshape": (None, None)}, "too large"),
        ({"compression": 32015, "allow_unknown_filter": True}, "plugin 32015"),
    ],
)
def test_storage_that_cannot_be_bounded_is_refused(options, cause):
    with pytest.raises(FormatError, match=cause):
        read(made(lambda file: file.create_dataset("cells", (300, 500), "i4", **options)))


def test_nothing_outside_the_file_is_a_dataset_by_any_path(tmp_path):
    with h5py.File(other := tmp_path / "other.h5", "w") as file:
        file["group/cells"] = CELLS
    with h5py.File(path := tmp_path / "this.h5", "w") as file:
        file["link"] = h5py.ExternalLink(str(other), "/group")
        file["by_way_of"] = h5py.SoftLink("/link/cells")
        file.create_dataset("deep/raw", (4,), "u1", external=[(str(other), 0, 4)])
        layout = h5py.VirtualLayout(CELLS.shape, CELLS.dtype)
        layout[:] = h5py.VirtualSource(str(other), "group/cells", CELLS.shape)
        file.create_virtual_dataset("virtual", layout)
    with path.open("rb") as stream, open_hdf5(stream) as file:
        assert file.outside == {
            "/link": f"an external link to {other}",
            "/deep/raw": f"external storage in {other}",
            "/virtual": "a virtual dataset",
        }
        for each in "/link/cells", "/by_way_of", "/deep/raw", "/virtual":
            assert (file.leads_outside(each), file.is_dataset(each), file.attributes(each, ["a"])) == (True, False, {})


def test_links_within_the_file_are_followed_and_loops_end():
    def fill(file):
        file["group/real"] = CELLS
        file["group/near"] = h5py.SoftLink("real")
        file["cells"] = h5py.SoftLink("/group/near")
        file["group/root"] = file["/"]
        file["loop"] = h5py.SoftLink("/loop")

    assert np.array_equal(read(made(fill)), CELLS)
    with open_hdf5(made(fill)) as file:
        assert (file.is_dataset("/group/root/cells"), file.is_dataset("/loop"), file.outside) == (True, False, {})


def test_attributes_are_one_string_or_one_number():
    stored = {
        "a": np.bytes_(b"x\xff"),
        "b": "雨",
        "c": np.float32(-9999.9),
        "d": [3],
        "e": [1, 2],
        "f": h5py.Empty("f"),
    }
    with open_hdf5(made(lambda file: file.attrs.update(stored))) as file:
        assert file.attributes("/", [*stored, "absent"]) == {
            "a": "x\N{REPLACEMENT CHARACTER}",
            "b": "雨",
            "c": -9999.9,
            "d": 3,
            "e": Unusable("2 values"),
            "f": Unusable("0 values"),
        }


def test_a_failing_disk_is_not_called_corruption():
    class Failing(io.BytesIO):
        def readinto(self, buffer):
            raise OSError(errno.EIO, "Input/output error")

    with pytest.raises(OSError, match="Input/output"), open_hdf5(Failing(made(lambda file: None).read())):
        pass
