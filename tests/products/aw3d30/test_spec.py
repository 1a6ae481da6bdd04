"""Literal values from the documents. A wrong table would pass its own round trip."""

import pytest

from jaxa_stac.products.aw3d30.spec import hdr, mask, qai
from jaxa_stac.products.aw3d30.spec.documents import Version
from jaxa_stac.products.aw3d30.spec.grid import TileId
from jaxa_stac.products.aw3d30.spec.tiff import tables


def test_header_fields_fill_the_record():
    assert [field.start for field in hdr.FIELDS] == [1, *(field.end + 1 for field in hdr.FIELDS[:-1])]
    assert (len(hdr.FIELDS), hdr.FIELDS[-1].end) == (91, 1108)
    starts = {9: 93, 11: 129, 19: 193, 35: 449, 41: 537, 45: 593, 55: 749, 63: 801, 68: 873, 83: 977, 89: 1081}
    assert {number: hdr.FIELD[number].start for number in starts} == starts


@pytest.mark.parametrize(
    ("text", "bbox", "zone", "width"),
    [
        ("N034E138", (138, 34, 139, 35), "I", 3600),
        ("S001W001", (-1, -1, 0, 0), "I", 3600),
        ("N059W180", (-180, 59, -179, 60), "I", 3600),
        ("S060E179", (179, -60, 180, -59), "I", 3600),
        ("N060E000", (0, 60, 1, 61), "II", 1800),
        ("S061W046", (-46, -61, -45, -60), "II", 1800),
        ("S079W086", (-86, -79, -85, -78), "III", 1200),
        ("S080W086", (-86, -80, -85, -79), "III", 1200),
        ("N080E020", (20, 80, 21, 81), "IV", 600),
        ("S090E000", (0, -90, 1, -89), "IV", 600),
    ],
)
def test_tile_ids(text, bbox, zone, width):
    tile = TileId.parse(text)
    assert (tile.bbox, tile.zone.name, tile.spacing(Version.parse("3.1")).width) == (bbox, zone, width)
    assert tile.spacing(Version.parse("2.2")).width == 3600


@pytest.mark.parametrize("text", ["S000E010", "N010W000", "N010E180", "N090E000", "S091E000", "N35E138", "N０35E138"])
def test_what_is_no_tile(text):
    assert TileId.parse(text) is None


def test_mask_codes():
    listed = [0, 1, 2, 3, 0x04, 0x08, 0x0C, 0x10, 0x18, 0x1C, 0x20, 0x24, 0x28, 0x2C, 0x30, 0x34, 0xFC, 255]
    assert list(mask.CODES) == listed
    assert mask.source_of(0x30, (4, 0)).name == "copernicus_glo30"
    assert mask.source_of(0x34, (4, 0)) is None


def test_qai_keys_of_version_2_1():
    required = {key.name for key in qai.KEYS if key.since and key.since <= (2, 1)}
    assert len(required) == 75
    assert {"CORREL_HIST_-0.1to0.0", "GapFillAVE_MASK_RATE_FILLED_SRTM-1_V3", "VERSION_AW3D_PRODUCT"} <= required


def test_mask_tags_and_keys():
    table = tables("msk", Version.parse("4.1"))
    tags = [256, 257, 258, 259, 262, 273, 277, 278, 279, 284, 339, 33550, 33922, 34735, 34736]
    assert sorted(row.code for row in table.tags if row.required) == tags
    assert sorted(row.code for row in table.geokeys if row.required) == [1024, 1025, 2048, 2049, 2054, 2057, 2059]
