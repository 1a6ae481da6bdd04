import numpy as np
import pytest

from jaxa_stac.formats.blank_rows import BlankRows, describe_rows


def holes(raster, rows_per_block):
    rows = BlankRows(100)
    for top in range(0, len(raster), rows_per_block):
        rows.add(raster[top : top + rows_per_block])
    return rows.holes()


@pytest.mark.parametrize("rows_per_block", [1, 7, 50])
def test_a_hole_is_found_wherever_in_a_row_or_a_block_it_begins(rows_per_block):
    raster = np.full((50, 320), 500)
    raster.ravel()[10 * 320 + 3 : 21 * 320 - 3] = 0
    raster[49] = 0
    assert describe_rows(holes(raster, rows_per_block)) == "rows 11 to 19; row 49"


def test_a_shore_a_slanting_cliff_and_a_single_islet_are_no_holes():
    rows, columns = np.mgrid[:100, :320]
    shore, cliff, islet = np.clip(50 - rows, 0, None) * 20, (columns < 320 - 6 * rows) * 500, np.full((100, 320), 500)
    islet[40] = np.arange(320) == 5
    assert [holes(each, 9) for each in (shore, cliff, islet)] == [[], [], []]
