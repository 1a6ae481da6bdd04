import math

import pyproj
import pytest
import shapely
from hypothesis import example, given, settings
from hypothesis import strategies as st

from jaxa_stac.stac.geometry import footprint, footprint_of_corners, plane_around


def test_a_small_ring_keeps_its_corners_and_turns_anticlockwise():
    found = footprint_of_corners([(10, 50), (10, 50.1), (10.1, 50.1), (10.1, 50)])
    assert found.geometry == {
        "type": "Polygon",
        "coordinates": [[[10, 50], [10.1, 50], [10.1, 50.1], [10, 50.1], [10, 50]]],
    }
    assert found.bbox == (10, 50, 10.1, 50.1)


@pytest.mark.parametrize("east", [-179.5, 180.5])
def test_a_ring_across_180_is_split(east):
    found = footprint_of_corners([(179.5, 0), (east, 0), (east, 1), (179.5, 1)])
    assert found.bbox == (179.5, 0, -179.5, 1)
    parts = shapely.geometry.shape(found.geometry).geoms
    assert sorted(part.bounds for part in parts) == [(-180, 0, -179.5, 1), (179.5, 0, 180, 1)]


@pytest.mark.parametrize("edge", [180, -180])
def test_a_ring_that_only_touches_180_is_not(edge):
    found = footprint_of_corners([(edge, 0), (edge, 1), (179, 1), (179, 0)])
    assert (found.geometry["type"], found.bbox) == ("Polygon", (179, 0, 180, 1))


@pytest.mark.parametrize("pole", [90, -90])
def test_a_ring_around_a_pole_covers_it(pole):
    found = footprint_of_corners([(longitude, pole * 89 / 90) for longitude in (10, 100, -170, -80)])
    assert found.geometry["type"] == "Polygon"
    assert found.bbox == ((-180, 89, 180, 90) if pole > 0 else (-180, -90, 180, -89))
    # Straight edges pass nearer the pole than their corners are.
    assert not shapely.geometry.shape(found.geometry).contains(shapely.Point(55, pole * 89.2 / 90))


@pytest.mark.parametrize("corners", [[(0, 0), (1, 1), (1, 0), (0, 1)], [(5, 5)] * 4])
def test_a_ring_without_an_inside_has_no_footprint(corners):
    assert footprint_of_corners(corners) is None


def test_a_ring_off_the_map_has_no_footprint():
    globe = pyproj.Proj(proj="ortho")
    assert footprint([(0, 0), (1e8, 0), (0, 1e8)], lambda x, y: globe(x, y, inverse=True)) is None


@settings(max_examples=150)
@given(
    longitude=st.floats(-180, 180) | st.floats(179, 180),
    latitude=st.floats(-90, 90) | st.floats(88, 90) | st.floats(-90, -88),
    radius=st.floats(100, 300_000),
    turn=st.floats(0, 90),
    offset=st.sampled_from([0, 0.5**0.5, 1]),
)
@example(longitude=0, latitude=90, radius=50_000, turn=0, offset=1)  # a corner on the pole
@example(longitude=0, latitude=90, radius=50_000, turn=45, offset=0.5**0.5)  # an edge through it
@example(longitude=90, latitude=-90, radius=50_000, turn=45, offset=0.5**0.5)
def test_any_square_holds_what_is_inside_it_and_nothing_else(longitude, latitude, radius, turn, offset):
    plane = plane_around((longitude, latitude))

    def to_degrees(x, y):
        return plane(x, y, inverse=True)

    def square(scale):
        angles = (math.radians(turn + 90 * corner) for corner in range(4))
        return [(radius * (offset + scale * math.cos(angle)), radius * scale * math.sin(angle)) for angle in angles]

    found = footprint(square(1), to_degrees)
    shape = shapely.geometry.shape(found.geometry)
    assert shape.is_valid
    assert all(part.exterior.is_ccw for part in shapely.get_parts(shape))
    assert shapely.box(-180, -90, 180, 90).covers(shape)
    west, south, east, north = found.bbox
    for scale, is_inside in ((0.3, True), (0.98, True), (1.02, False), (2.5, False)):
        for point in shapely.LinearRing(square(scale)).segmentize(radius * scale / 5).coords:
            x, y = to_degrees(*point)
            assert shape.intersects(shapely.Point(x, y)) == is_inside
            assert not is_inside or (
                south <= y <= north and (west <= x <= east if west < east else not east < x < west)
            )
