import os
from functools import cache

import pytest

from jaxa_stac.delivery.remote import attempts
from tests.delivery.specimens import RECIPES, Specimen
from tests.delivery.web import SECRET, serving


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


@pytest.fixture
def isolated(monkeypatch, tmp_path, pauses):
    """Dummy credentials, no look-up of others, no proxy, and the pauses between attempts noted instead of made."""
    for name in list(os.environ):
        if name.upper().startswith(("AWS_", "FSSPEC_")) or name.upper().endswith("_PROXY"):
            monkeypatch.delenv(name)
    for name in ("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY"):
        monkeypatch.setenv(name, SECRET)
    for name in ("AWS_CONFIG_FILE", "AWS_SHARED_CREDENTIALS_FILE", "NETRC"):
        monkeypatch.setenv(name, str(tmp_path / "absent"))
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    monkeypatch.setenv("AWS_DEFAULT_REGION", "us-east-1")
    monkeypatch.setenv("AWS_ENDPOINT_URL", "http://127.0.0.1:9")
    monkeypatch.setattr(attempts, "sleep", pauses.append)
    return pauses


@pytest.fixture
def web(tmp_path, isolated):
    (folder := tmp_path / "www").mkdir()
    with serving(folder) as server:
        yield server
