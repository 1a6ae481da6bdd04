import pytest
import requests

from scripts.servers import stac_api
from tests.search import catalogs


@pytest.fixture(scope="package", autouse=True)
def cache_home(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        folder = tmp_path_factory.mktemp("cache")
        patch.setenv("XDG_CACHE_HOME", str(folder))
        yield folder


@pytest.fixture(scope="package")
def varied(tmp_path_factory):
    """The folder of a catalog of `catalogs.VARIED`."""
    return catalogs.write(tmp_path_factory.mktemp("varied"), catalogs.VARIED)


@pytest.fixture(scope="package")
def api(varied, cache_home):
    with stac_api(varied) as url:
        yield url


@pytest.fixture
def http():
    with requests.Session() as session:
        yield session
