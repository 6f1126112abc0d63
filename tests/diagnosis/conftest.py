from datetime import datetime, timedelta
from types import SimpleNamespace

import pytest

from tests import make

FAILED_AT = datetime(2024, 10, 1, 12)


def before(days):
    return (FAILED_AT - timedelta(days=days)).isoformat()


def open_failure(asset, **fields):
    return make.record(asset, before(0), is_open=True, **fields)


def fail(asset, name, times, hours=None, **fields):
    for index in range(times):
        make.record(asset, before(index + 1), hours and before(index + 1 - hours / 24), of=name, **fields)


@pytest.fixture
def tanker(cast):
    """Its components have no meter, so no age. The pump is likeliest, and the valve quickest to swap."""
    cast.region.log_start = make.day("2020-01-01")
    cast.region.save()
    asset = make.asset(cast.station, since="2024-01-01")
    parts = {
        name.lower(): make.component(asset.type, name, clock="engine_hours", swap_hours=hours)
        for name, hours in (("Pump", 2), ("Valve", 0.25), ("Engine", 8))
    }
    fail(asset, "Pump", 6)
    fail(asset, "Valve", 1)
    return SimpleNamespace(asset=asset, record=open_failure(asset), **parts)
