import pytest

from dashboard.app import create_app
from dashboard.server.settings import Settings


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    return create_app(Settings(data_dir=tmp_path_factory.mktemp("data"))).server.test_client()
