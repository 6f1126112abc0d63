import pytest


@pytest.fixture
def empty_store(settings, tmp_path):
    settings.DATA_FOLDER = tmp_path
    return tmp_path / "cache"
