from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from apps.core import clock
from apps.equipment.models import ServicePlan
from apps.maintenance.due import due_list
from apps.maintenance.kept_due_list import Today
from apps.maintenance.standing import Status
from apps.units.branch import Branch
from tests import make


@pytest.fixture
def overdue(cast):
    plan = ServicePlan.objects.create(type=make.equipment_type(), name="<b>ТО</b>", every_days=30)
    asset = make.asset(cast.station, number="OURS")
    make.record(asset, "2024-01-01", "2024-01-01", kind="maintenance", plan=plan)
    make.asset(cast.neighbour, number="THEIRS")
    return asset, plan


@pytest.mark.parametrize("page", ["maintenance", "asset_maintenance"])
def test_only_technicians_are_offered_to_log_it(client, cast, overdue, page):
    asset, plan = overdue
    url = reverse(page, args=[cast.station.pk if page == "maintenance" else asset.pk])
    for user, offered in ((cast.viewer, False), (cast.technician, True)):
        client.force_login(user)
        html = client.get(url).text
        assert "Overdue by" in html
        assert "THEIRS" not in html
        assert "<b>" not in html
        assert (f"?asset={asset.pk}&amp;kind=maintenance&amp;plan={plan.pk}" in html) == offered
    client.force_login(cast.outsider)
    assert client.get(url).status_code == 404


def test_the_list_is_filtered_and_exported(client, cast, overdue):
    client.force_login(cast.technician)
    url = reverse("maintenance", args=[cast.station.pk])
    for query, rows in (("q=our", 1), ("q=none", 0), ("status=soon", 0), ("status=all&sort=-last_done", 1)):
        assert len(client.get(f"{url}?{query}").context["cells"]) == rows
    assert client.get(f"{url}?export=xlsx").content.startswith(b"PK")


def test_the_kept_list_follows_a_write_a_transfer_and_the_calendar(client, cast, overdue, owner, monkeypatch):
    asset, plan = overdue
    client.force_login(owner)

    def shown(unit, query=""):
        page = client.get(reverse("maintenance", args=[unit.pk]) + "?status=all" + query)
        return [row[0].text for row in page.context["cells"]], dict(page.context["totals"])

    top, now = cast.station.parent, timezone.now()
    assert shown(top) == (["OURS", "THEIRS"], {"overdue": 1, "unknown": 1})
    assert shown(top, "&sort=-asset")[0] == ["THEIRS", "OURS"]
    assert shown(top, "&q=their") == (["THEIRS"], {"unknown": 1})
    assert shown(top, "&type=0") == ([], {})
    yesterday = str(clock.today() - timedelta(days=1))
    make.record(asset, yesterday, yesterday, kind="maintenance", plan=plan)
    assert shown(top) == (["THEIRS", "OURS"], {"unknown": 1, "in_order": 1})
    assert shown(cast.station)[0] == ["OURS"]
    make.move(asset, f"{yesterday} 12:00", cast.neighbour)
    assert shown(cast.station)[0] == []
    assert shown(top)[0] == ["THEIRS", "OURS"]
    monkeypatch.setattr(timezone, "now", lambda: now + timedelta(days=31))
    client.force_login(owner)
    assert shown(top) == (["OURS", "THEIRS"], {"overdue": 1, "unknown": 1})


def test_a_country_is_joined_from_its_regions(client, owner, monkeypatch):
    monkeypatch.setattr("apps.units.branch.REGION_UNITS", 2)
    top = make.unit("Top")
    east, west, _empty = (make.unit(code, top) for code in ("East", "West", "Empty"))
    kind = make.equipment_type()
    plans = [ServicePlan.objects.create(type=kind, name=name, every_days=30) for name in ("ТО-1", "ТО-2")]
    station = make.unit("Station", east)
    assets = [make.asset(unit, number=f"={place}") for place, unit in enumerate((station, west, top, east))]
    for month, asset in enumerate(assets, 1):
        for plan in plans[: 1 + month % 2]:
            make.record(asset, f"2024-0{month}-01", f"2024-0{month}-01", kind="maintenance", plan=plan)
    Today(top, Branch(top).names)
    make.move(assets[3], "2024-06-01", west)

    today = Today(top, Branch(top).names)
    assert today.unpack(today.having(Status)) == due_list(top)
    assert today.unpack(today.having(Status)[2:5]) == due_list(top)[2:5]
    assert today.overdue_by_unit() == today.overdue_by_unit(kind.pk) == {station.pk: 1, west.pk: 2, top.pk: 1}
    assert today.overdue_by_unit(kind.pk + 1) == {}
    client.force_login(owner)
    page = client.get(url := reverse("maintenance", args=[top.pk]))
    counts = {region.name: [count for _label, count in own] for region, own in page.context["regions"]}
    assert counts == {"Top": [2, 0], "East": [2, 0], "West": [2, 2]}
    assert f'href="{reverse("maintenance", args=[west.pk])}"' in page.text
    _header, *rows = client.get(url, {"export": "csv"}).getvalue().decode().splitlines()
    assert [row.split(",")[0] for row in rows] == [f"'{due.asset.number}" for due in due_list(top)]
