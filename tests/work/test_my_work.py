"""What waits for each person, and the count in the header."""

from django.urls import reverse

from apps.analysis.engine.facts import regions
from apps.equipment.models import ServicePlan
from apps.units.models import Grant, Role
from apps.work import patience, piles, reach
from tests import make
from tests.conftest import person
from tests.review.conftest import ago, slips  # noqa: F401
from tests.security.conftest import wait  # noqa: F401
from tests.security.test_sessions import browser, is_in  # noqa: F401


def counts(user):
    return {pile.key: pile.count for pile in piles.waiting_for(user, reach.of(user))}


def overdue(unit):
    asset = make.asset(unit)
    plan = ServicePlan.objects.filter(type=asset.type).first()
    plan = plan or ServicePlan.objects.create(type=asset.type, name="TO-1", every_days=10)
    make.record(asset, f"{ago(20)} 08:00", f"{ago(20)} 10:00", kind="maintenance", plan=plan)
    return asset, plan


def test_maintenance_counts_once_for_those_who_may_log_it_and_goes_when_logged(client, cast):
    asset, plan = overdue(cast.station)
    overdue(cast.neighbour)
    Grant.objects.create(user=cast.technician, unit=cast.region, role=Role.VIEWER)
    Grant.objects.create(user=cast.officer, unit=cast.region, role=Role.TECHNICIAN)
    assert [counts(each) for each in (cast.viewer, cast.technician, cast.officer)] == [
        {},
        {"maintenance": 1},
        {"maintenance": 2},
    ]
    client.force_login(cast.technician)
    assert client.get(reverse("my_work_count")).json() == {"count": 1}
    assert 'data-counted="1"' in client.get(reverse("my_work")).text

    make.record(asset, f"{ago(1)} 08:00", f"{ago(1)} 10:00", kind="maintenance", plan=plan)
    assert client.get(reverse("my_work_count")).json() == {"count": 0}
    assert "Nothing is waiting for you." in client.get(reverse("my_work")).text


def test_doubtful_values_count_for_those_who_may_decide_them(client, slips):  # noqa: F811
    for name in ("Oil filter", "Oil fliter"):
        make.line(slips.station, name)
    regional = person("regional", slips.region, Role.OFFICER)
    assert counts(slips.viewer) == counts(slips.outsider) == {}
    # A quantity, a meter and a repair left open. Merging two names of a part is an officer's work.
    assert counts(slips.technician) == {"doubts": 3}
    assert counts(regional) == {"doubts": 4}

    client.force_login(slips.technician)
    page = client.get(reverse("my_work"))
    assert "<b>101</b>" not in page.text
    section = page.context["sections"][0]
    assert section.tasks[0].subject.label in [
        card.finding.message for card in client.get(section.tasks[0].steps[0].url).context["cards"]
    ]
    decision = {"subject": section.pile.rows[0].subject, "confirm": "1"}
    client.post(reverse("review_decide", args=[slips.station.pk]), decision)
    assert client.get(reverse("my_work_count")).json() == {"count": 2}


def test_rights_on_a_country_count_its_regions_kept_results(client, slips, owner, monkeypatch):  # noqa: F811
    overdue(slips.station)
    direct = counts(owner)
    # The new plan finds the log's own asset overdue as well.
    assert direct == {"maintenance": 2, "doubts": 3}
    monkeypatch.setattr(regions, "MAX_UNITS", 1)
    monkeypatch.setattr("apps.units.branch.REGION_UNITS", 1)
    client.force_login(owner)
    with monkeypatch.context() as patch:
        patch.setattr(patience, "SECONDS", -1)
        assert client.get(reverse("my_work_count")).json() == {"count": None}
        Grant.objects.create(user=owner, unit=slips.station, role=Role.OFFICER)
        assert counts(owner) == direct
        assert client.get(reverse("my_work_count")).json() == {"count": 5}


def test_the_count_keeps_no_session_alive(browser, wait):  # noqa: F811
    wait(50)
    assert browser.get(reverse("my_work_count")).json() == {"count": 0}
    wait(11)
    assert not is_in(browser)
