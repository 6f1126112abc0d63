import pytest

from tests import make
from tests.planning.region import ago, wear_out


@pytest.fixture
def worn(cast):
    """Both stations have one tanker that has used 6 seals a year for three years."""
    cast.region.log_start = make.day(ago(1095))
    cast.region.save()
    wear_out(cast.station)
    wear_out(cast.neighbour)
