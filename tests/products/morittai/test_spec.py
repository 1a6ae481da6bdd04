"""Literal values: a wrong table would pass its own round trip."""

from fractions import Fraction

import pyproj
import pytest

from jaxa_stac.products.morittai.spec import rasters
from jaxa_stac.products.morittai.spec.mesh import Mesh
from jaxa_stac.products.morittai.spec.sheets import SPECIES, Sheet
from jaxa_stac.products.morittai.spec.zones import ZONES, Zone, split_system


@pytest.mark.parametrize(
    ("latitude", "longitude", "code"),
    [(35.658581, 139.745433, "533935"), (34.987574, 135.759363, "523536"), (35.66, 139.75, "533936")],
)
def test_mesh_codes(latitude, longitude, code):
    assert str(Mesh.at(longitude, latitude)) == code
    west, south, east, north = Mesh.parse(code).box
    assert west <= longitude < east
    assert south <= latitude < north


def test_a_mesh_is_five_minutes_by_seven_and_a_half():
    assert Mesh.parse("533936").box == pytest.approx((139.75, 35 + 35 / 60, 139.875, 35 + 40 / 60))


def test_every_south_and_west_edge_belongs_to_its_mesh():
    for row in range(20 * 12, 46 * 12):
        assert Mesh.at(139, Fraction(row, 12)).row == row
    for column in range(22 * 8, 54 * 8):
        assert Mesh.at(100 + column / 8, 35.25) == Mesh(423, column)


@pytest.mark.parametrize("code", ["533938", "533985", "000000", "993935", "535535", "53393", "５３３９３５"])
def test_impossible_mesh_codes(code):
    assert Mesh.parse(code) is None


@pytest.mark.parametrize(
    ("name", "zone", "box"),
    [
        ("09LD16", 9, (-16000, -36000, -12000, -33000)),
        ("08OF04", 8, (56000, -123000, 60000, -120000)),
        ("09XD08", 9, (-8000, -393000, -4000, -390000)),
    ],
)
def test_sheet_boxes(name, zone, box):
    assert Sheet.named_in(name) == Sheet.named_in(f"地形{name.lower()}_dtm") == Sheet(name, Zone(zone), box)


@pytest.mark.parametrize("name", ["20LD16", "00LD16", "09LI16", "09LD161", "a09ad16f"])
def test_other_words_name_no_sheet(name):
    assert Sheet.named_in(name) is None


def test_zones_are_those_of_the_table_and_of_the_epsg_register():
    assert str(ZONES[0]) == "JGD2000 / Japan Plane Rectangular CS I EPSG:2443"
    assert str(ZONES[-1]) == "JGD2000 / Japan Plane Rectangular CS XIX EPSG:2461"
    for zone in ZONES:
        assert pyproj.CRS(zone.epsg).name == zone.name
        assert (split_system(str(zone)), split_system(zone.name)) == ((zone, zone.epsg), (zone, None))


def test_coordinates_are_easting_first():
    assert Zone(9).to_degrees(0, 0) == pytest.approx((139 + 50 / 60, 36))
    assert Zone(9).to_degrees(9000, 0) == pytest.approx((139.933, 36), abs=0.001)


def test_stored_heights():
    assert (rasters.to_stored(102.245), rasters.to_metres(11022)) == (11022, 102.2)
    assert (rasters.NO_DATA, rasters.SCALED_NO_DATA) == (55537, 41082)
    assert rasters.TERRAIN_WIDTH * rasters.TERRAIN_HEIGHT * 2 == rasters.TERRAIN_BYTES == 1_687_500


def test_forest_types():
    assert "/".join(SPECIES) == "スギ/ヒノキ/カラマツ/マツ/広葉樹/その他針葉樹/混交林/竹林/未立木地/非森林"
