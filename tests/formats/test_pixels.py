import hashlib

import numpy as np
import pytest
import tifffile

from jaxa_stac.errors import FormatError
from jaxa_stac.formats.pixels import read_blocks
from jaxa_stac.formats.tiff import Tag, read_tiff
from jaxa_stac.formats.tiff_layout import segment_fault

PIXELS = np.arange(500 * 1201).reshape(500, 1201).astype(np.int16)


def directory(path):
    with path.open("rb") as stream:
        return read_tiff(stream, path.stat().st_size)


@pytest.mark.parametrize(
    "options",
    [{"rowsperstrip": 7}, {"byteorder": ">"}, {"bigtiff": True}, {"tile": (64, 64)}, {"compression": "zlib"}],
)
def test_any_storage_gives_the_same_pixels(options, tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", PIXELS, **options)
    tiff = directory(tmp_path / "a.tif")
    assert segment_fault(tiff) is None
    assert np.array_equal(np.concatenate(list(read_blocks(tmp_path / "a.tif", tiff.image))), PIXELS)


def test_strips_out_of_order_give_the_right_pixels_and_checksum(tmp_path):
    path = tmp_path / "a.tif"
    tifffile.imwrite(path, PIXELS, rowsperstrip=1)
    with tifffile.TiffFile(path, mode="r+") as tiff:
        offsets = tiff.pages.first.tags[Tag.StripOffsets]
        offsets.overwrite(offsets.value[::-1])
    checksums = []
    blocks = read_blocks(path, directory(path).image, checksums.append)
    assert np.array_equal(np.concatenate(list(blocks)), PIXELS[::-1])
    assert checksums == [hashlib.sha256(path.read_bytes()).hexdigest()]


def test_a_tiff_cut_anywhere_is_caught(tmp_path):
    path = tmp_path / "a.tif"
    tifffile.imwrite(path, PIXELS[:4, :4], rowsperstrip=1)
    data = path.read_bytes()

    def fault(length):
        path.write_bytes(data[:length])
        try:
            return segment_fault(directory(path))
        except FormatError as error:
            return str(error)

    assert [length for length in range(4, len(data)) if "truncated" not in fault(length)] == []


@pytest.mark.parametrize("rows", [1, 7, 300, 499])
def test_a_strip_stored_elsewhere_is_read_from_there(rows, tmp_path):
    path = tmp_path / "a.tif"
    tifffile.imwrite(path, PIXELS, rowsperstrip=rows)
    end = path.stat().st_size
    with path.open("ab") as stream:
        stream.write((-PIXELS[rows : 2 * rows]).tobytes())
    with tifffile.TiffFile(path, mode="r+") as tiff:
        offsets = tiff.pages.first.tags[Tag.StripOffsets]
        offsets.overwrite((offsets.value[0], end, *offsets.value[2:]))
    checksums = []
    blocks = read_blocks(path, directory(path).image, checksums.append)
    assert np.array_equal(np.concatenate(list(blocks)), tifffile.imread(path))
    assert checksums == [hashlib.sha256(path.read_bytes()).hexdigest()]
