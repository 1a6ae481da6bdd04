import zipfile

import numpy as np
import pytest
import tifffile

from jaxa_stac.formats.repairs import TURNS, is_byte_swapped


@pytest.mark.parametrize("brightness", [30, 500, 6000])
def test_single_look_speckle_is_swapped_only_when_it_is(brightness):
    rows = np.random.default_rng(0).rayleigh(brightness, (8, 200)).astype(np.uint16)
    assert (is_byte_swapped(rows), is_byte_swapped(rows.byteswap())) == (False, True)


def test_a_few_steps_are_no_evidence():
    rows = np.zeros((8, 200), np.int16)
    rows[:, 100:] = 256
    assert not is_byte_swapped(rows)


def test_real_heights_are_swapped_only_when_they_are(real_data):
    with zipfile.ZipFile(real_data / "aw3d30/N033E136.zip") as archive:
        (name,) = [each for each in archive.namelist() if each.endswith(".tif")]
        with archive.open(name) as stream:
            rows = tifffile.imread(stream)[::100]
    assert (is_byte_swapped(rows), is_byte_swapped(rows.byteswap())) == (False, True)


def test_turns_differ_and_undo_themselves():
    square = np.arange(9).reshape(3, 3)
    assert len({square.tobytes(), *(turn(square).tobytes() for turn in TURNS.values())}) == 5
    assert all((turn(turn(square)) == square).all() for turn in TURNS.values())
