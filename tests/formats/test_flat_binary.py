import gzip
import io

import pytest

from jaxa_stac.errors import FormatError
from jaxa_stac.formats.flat_binary import read_flat

CELLS = bytes(range(250)) * 4


def packed(content=CELLS, name="cells.dat"):
    with gzip.GzipFile(name, "wb", fileobj=(stream := io.BytesIO())) as file:
        file.write(content)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("data", "name"),
    [(CELLS, None), (packed(), "cells.dat"), (gzip.compress(CELLS[:300]) + gzip.compress(CELLS[300:]), None)],
)
def test_plain_gzipped_and_concatenated_streams_give_the_same_cells(data, name):
    flat = read_flat(io.BytesIO(data), 1000)
    assert (flat.content.tobytes(), flat.inner_name) == (CELLS, name)
    read_flat(io.BytesIO(data), 1000, quick=True)


def test_cells_that_begin_like_gzip_are_cells():
    assert not read_flat(io.BytesIO(b"\x1f\x8b" + CELLS[2:]), 1000).is_gzipped


@pytest.mark.parametrize("quick", [False, True])
def test_a_stream_cut_anywhere_is_refused(quick):
    for length in range(1, len(data := packed())):
        with pytest.raises(FormatError):
            read_flat(io.BytesIO(data[:length]), 1000, quick=quick)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (packed()[:-8] + bytes(4) + packed()[-4:], "corrupt"),
        (packed()[:40] + bytes(9) + packed()[49:], "corrupt|more than"),
        (packed() + b"<html>Log in</html>", "corrupt"),
        (packed() * 2, "more than 1,000 bytes"),
        (packed(CELLS[1:]), "holds 999 bytes"),
        (CELLS + b"\n", "has 1,001 bytes"),
    ],
)
def test_damage_is_named(data, cause):
    with pytest.raises(FormatError, match=cause):
        read_flat(io.BytesIO(data), 1000)


def test_a_bomb_is_refused_before_it_has_been_read():
    stream = io.BytesIO(data := gzip.compress(bytes(1 << 20)) * 4000)
    with pytest.raises(FormatError, match="more than"):
        read_flat(stream, 1000)
    assert stream.tell() < len(data) / 4
