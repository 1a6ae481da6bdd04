"""Our COGs, as GDAL and rio-cogeo read them, and their overviews against a plain loop."""

import tempfile
from collections import Counter

import numpy as np
import pytest
import rasterio
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from rio_cogeo import cog_validate

from jaxa_stac.formats import cog_writer
from jaxa_stac.formats.overviews import halve
from jaxa_stac.formats.tiff import Tag, TagType
from jaxa_stac.formats.tiff_writer import stored

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")

VALUES = {
    "int16": (-9999, [-32768, -10000, -9999, -9998, -1, 0, 3, 32767]),
    "uint16": (0, [0, 1, 2, 65535]),
    "uint8": (255, [0, 3, 254, 255]),
    "float32": (np.nan, [np.nan, 0, 0.25, 3e38]),
    "float64": (-1, [-2, -1, 0, 0.5]),
}


def cells(rows, nodata):
    """Each pixel of the overview, with the valid values below it."""
    even = np.pad(rows, [(0, side % 2) for side in rows.shape], "edge")
    for row, column in np.ndindex(len(even) // 2, even.shape[1] // 2):
        values = even[2 * row : 2 * row + 2, 2 * column : 2 * column + 2].ravel().tolist()
        yield (row, column), [each for each in values if each == each and each != nodata]


@pytest.mark.parametrize("data_type", VALUES)
@given(data=st.data())
def test_an_average_is_that_of_the_valid_pixels_and_never_no_data(data_type, data):
    nodata, values = VALUES[data_type]
    choices = st.sampled_from(np.array(values, data_type).tolist())
    rows = data.draw(arrays(data_type, array_shapes(min_dims=2, max_dims=2, max_side=5), elements=choices))
    halved = halve(rows, "average", nodata)
    for place, valid in cells(rows, nodata):
        mean = halved[place].item()
        assert (mean != mean or mean == nodata) == (not valid)
        if valid:
            true = sum(valid) / len(valid)
            slack = 1e-6 * max(1, abs(true)) if rows.dtype.kind == "f" else 0.5 + (abs(true - nodata) <= 0.5)
            assert abs(mean - true) <= slack


@given(arrays("uint8", array_shapes(min_dims=2, max_dims=2, max_side=5), elements=st.sampled_from([0, 3, 4, 255])))
def test_a_mode_is_the_commonest_valid_code(rows):
    halved = halve(rows, "mode", 255)
    for place, valid in cells(rows, 255):
        assert halved[place] == (Counter(valid).most_common(1)[0][0] if valid else 255)


@pytest.mark.parametrize(
    ("data_type", "shape", "is_big"),
    [
        ("int16", (1031, 515), False),
        ("float32", (1025, 2), False),
        ("uint8", (3, 2), False),
        ("uint16", (9, 1100), True),
    ],
)
def test_gdal_reads_every_level_as_it_was_written(data_type, shape, is_big, tmp_path, monkeypatch):
    if is_big:
        monkeypatch.setattr(cog_writer, "_CLASSIC_BYTES", 0)
    nodata, values = VALUES[data_type]
    pixels = np.random.default_rng(0).choice(np.array(values, data_type), shape)
    with tempfile.TemporaryFile() as spool, (path := tmp_path / "cog.tif").open("wb") as target:
        writer = cog_writer.CogWriter(shape, data_type, nodata, "average", spool)
        for top in range(0, len(pixels), 77):
            writer.add(pixels[top : top + 77])
        writer.write(target, {Tag.GDAL_NODATA: stored(TagType.ASCII, str(nodata))})
    assert cog_validate(path, strict=True, quiet=True) == (True, [], [])
    assert (path.read_bytes()[2:3] == b"+") == is_big
    with rasterio.open(path) as cog:
        assert (cog.tags(ns="IMAGE_STRUCTURE")["LAYOUT"], cog.compression.name) == ("COG", "deflate")
        np.testing.assert_array_equal(cog.read(1), pixels)
        levels = len(cog.overviews(1))
    for level in range(levels):
        pixels = halve(pixels, "average", nodata)
        with rasterio.open(path, overview_level=level) as overview:
            np.testing.assert_array_equal(overview.read(1), pixels)
    assert max(pixels.shape) <= 512 or pixels.shape[1] == 1
