import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("tests.support", "tests.mutation", "tests.guides.runner", "tests.language.english")
pytest_plugins = ["tests.s3", "tests.catalog.write.saboteur"]
os.environ["LANGUAGE"] = "en"  # whatever the developer's locale, also in the commands that tests start

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def real_data():
    if not (folder := os.environ.get("JAXA_STAC_REAL_DATA")):
        pytest.skip("JAXA_STAC_REAL_DATA does not name the folder of real files")
    return Path(folder)


def pytest_collection_finish():
    """Or each collection of garbage would go through every test and every library again."""
    gc.collect()
    gc.freeze()
