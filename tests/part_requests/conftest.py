"""A tanker at the first station that waits for a disc, which the region's warehouse and a neighbour hold."""

from decimal import Decimal

import pytest

from apps.part_requests import asking
from apps.units.models import Role
from tests import make
from tests.conftest import person


@pytest.fixture
def world(cast):
    cast.chief = person("chief", cast.region, Role.OFFICER)
    cast.tanker = make.asset(cast.station, since="2024-01-01")
    cast.record = make.record(cast.tanker, "2024-03-01T08:00", is_open=True)
    cast.disc = make.part("Disc")
    cast.warehouse = make.line(cast.region, "Disc", norm=10, on_hand=41, store="warehouse")
    cast.next_door = make.line(cast.neighbour, "Disc", norm=7319, on_hand=7319)

    def ask(quantity=1, part=cast.disc, **options):
        cast.record.refresh_from_db()
        return asking.ask(cast.record, part, Decimal(quantity), cast.technician, **options)

    cast.ask = ask
    return cast
