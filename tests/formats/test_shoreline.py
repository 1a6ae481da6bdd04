import pytest

from jaxa_stac.formats.shoreline import LAKE, LAND, SEA, beyond_doubt, land_fraction, surface


@pytest.mark.parametrize(
    ("longitude", "latitude", "kind"),
    [(138.73, 35.36, LAND), (138.6, 34.8, SEA), (136.1, 35.3, LAKE), (51, 42, LAKE), (180, -90, LAND), (0, 90, SEA)],
    ids=["Fuji", "Suruga Bay", "Biwa", "Caspian", "South Pole", "North Pole"],
)
@pytest.mark.parametrize("per_degree", [12, 48])
def test_known_places(longitude, latitude, kind, per_degree):
    assert surface((longitude, latitude, longitude, latitude), per_degree).tolist() == [[kind]]


def test_north_is_up_and_west_is_left():
    kii = surface((136, 33, 137, 34))
    assert (kii.shape, kii[0, 0], kii[0, -1], kii[-1, 0]) == ((48, 48), LAND, SEA, SEA)


def test_a_box_may_cross_180_degrees():
    across = surface((179, 70, -177, 72), 12)
    assert (across[:, :12] == surface((179, 70, 180, 72), 12)).all()
    assert (across[:, 12:] == surface((-180, 70, -177, 72), 12)).all()
    assert 0.1 < land_fraction((179, 70, -177, 72), 12) < 0.5  # Wrangel Island


def test_the_coast_is_in_doubt():
    box = (138, 34, 139, 35)
    land, sea = beyond_doubt(box, LAND), beyond_doubt(box, SEA)
    assert 0 < land.mean() < land_fraction(box) < 1 - sea.mean() < 1
    assert (surface(box)[land] == LAND).all()
    assert beyond_doubt((10, -90, 11, -89), LAND).all()
