import pytest

from tests import make


@pytest.fixture
def station(cast, client):
    """With its officer signed in, and a log kept since 2023."""
    cast.region.log_start = make.day("2023-01-01")
    cast.region.save()
    client.force_login(cast.officer)
    return cast.station
