import shutil

import pytest

from tests.products.morittai.deliveries import SYNTHETIC, Delivery


@pytest.fixture(scope="session")
def pristine(tmp_path_factory):
    """For tests that change nothing."""
    return Delivery(SYNTHETIC.write(tmp_path_factory.mktemp("morittai")))


@pytest.fixture
def delivery(pristine, tmp_path):
    return Delivery(shutil.copytree(pristine.folder, tmp_path / "delivery"))
