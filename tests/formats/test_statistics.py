import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from jaxa_stac.formats.statistics import Statistics, byte_histogram


def assert_exact(blocks, nodata):
    """Against Python's unbounded integers."""
    statistics = Statistics(nodata)
    for block in blocks:
        assert statistics.add(block) == (block.min(), block.max())
    valid = [value for block in blocks for value in block.tolist() if value != nodata]
    assert (statistics.valid, statistics.pixels) == (len(valid), sum(map(len, blocks)))
    if valid:
        spread = sum(value * value for value in valid) * len(valid) - sum(valid) ** 2
        expected = min(valid), max(valid), sum(valid) / len(valid), math.sqrt(spread / len(valid) ** 2)
        assert (statistics.minimum, statistics.maximum, statistics.mean, statistics.stddev) == expected


@settings(max_examples=200)
@given(arrays(st.sampled_from([np.int8, np.uint8, np.int16, np.uint16]), (3, 4)), st.data())
def test_statistics_of_integers_are_exact(pixels, data):
    held = [pixels.min().item(), pixels.max().item(), float(pixels[0, 0])]
    assert_exact(list(pixels), data.draw(st.sampled_from([*held, None, -9999, 0.5, math.nan])))


@pytest.mark.parametrize(
    ("dtype", "extreme"),
    [
        ("u1", 1),
        ("u1", 8),
        ("u1", 15),
        ("u1", 16),
        ("u1", 45),
        ("u1", 64),
        ("u1", 65),
        ("u1", 255),
        ("i2", 256),
        ("i2", 257),
        ("i2", 8191),
        ("i2", -9999),
        ("u2", 16383),
        ("i2", -32768),
        ("u2", 65535),
    ],
)
@pytest.mark.parametrize("size", [140_001, 129_600])
def test_sums_of_many_large_values_are_not_rounded(dtype, extreme, size):
    less = np.random.default_rng(0).integers(2, size=size) * np.sign(extreme)
    assert_exact([(extreme - less).astype(dtype)], None)


def test_floats_leave_out_nodata_and_what_is_not_finite():
    statistics = Statistics(-9999.9)
    statistics.add(np.array([-9999.9, 1, 3], np.float32))
    statistics.add(np.array([math.nan, math.inf], np.float32))
    assert (statistics.valid, statistics.minimum, statistics.mean, statistics.stddev) == (2, 1, 2, 1)


@pytest.mark.parametrize("value", [0.1, 0.7, 1234.5678])
def test_equal_floats_have_their_value_as_mean_and_no_deviation(value):
    statistics = Statistics()
    statistics.add(np.full(100_003, value))
    assert (statistics.mean, statistics.stddev) == (value, 0)


@given(arrays(np.uint8, (6, 9)), st.integers(1, 90))
def test_histogram_is_bincounts(pixels, run):
    pixels = pixels.repeat(run, axis=1)
    assert np.array_equal(byte_histogram(pixels), np.bincount(pixels.ravel(), minlength=256))
