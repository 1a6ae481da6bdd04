from functools import cache

import pytest

from tests.delivery.specimens import RECIPES, Specimen


@pytest.fixture(scope="session")
def specimens(tmp_path_factory):
    @cache
    def of(family):
        write, raster_pattern = RECIPES[family]
        return Specimen(write(tmp_path_factory.mktemp(family)), raster_pattern)

    return of


@pytest.fixture(params=RECIPES)
def specimen(request, specimens):
    return specimens(request.param)


@pytest.fixture
def tile(specimens):
    return specimens("aw3d30")


@pytest.fixture
def scene(specimens):
    """The cheapest, for what does not depend on the family."""
    return specimens("alos")
