import pytest
from django.urls import reverse

from apps.equipment.models import ServicePlan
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
