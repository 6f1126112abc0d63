from datetime import date, timedelta
from types import SimpleNamespace

import pytest

from apps.core import clock
from tests import make


def ago(days):
    return str(clock.today() - timedelta(days=days))


@pytest.fixture
def slips(cast):
    """A station with a monthly failure for two years, and a slip in a quantity, a meter and a repair's end."""
    cast.region.log_start = date.fromisoformat(ago(750))
    cast.region.save()
    asset = make.asset(cast.station, since=ago(750), number="<b>101</b>")
    line, other = make.line(cast.station, "Seal", norm=12, on_hand=12), make.line(cast.station, "Belt", on_hand=1)
    records = []
    for month in range(24):
        day, parts = ago(725 - 30 * month), {"Seal": 154_000 if month == 20 else 1}
        km = 198_000 if month == 19 else 800 + 1_000 * month
        restored = None if month == 3 else f"{day} 18:00"
        records.append(make.record(asset, f"{day} 08:00", restored, parts, "Pump", odometer_km=km, is_open=month == 3))
    return SimpleNamespace(
        **vars(cast), asset=asset, line=line, other=other, left_open=records[3], meter=records[19], quantity=records[20]
    )
