import pytest


@pytest.fixture
def officer(client, cast):
    client.force_login(cast.officer)
    return client
