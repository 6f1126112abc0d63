"""Where each person lands, and what a technician finds there."""

from datetime import timedelta

import pytest
from django.urls import reverse

from apps.core import clock
from apps.equipment.models import ServicePlan
from apps.units.models import Grant, Role
from tests import make


def days_ago(days):
    return f"{clock.today() - timedelta(days=days)} 08:00"


def tasks(page):
    return {section.pile.key: section.tasks for section in page.context["sections"]}


def test_a_technician_lands_on_the_day_and_others_on_the_overview(client, cast):
    def landing(person):
        client.force_login(person)
        return client.get("/").url

    assert landing(cast.technician) == reverse("today", args=[cast.station.pk])
    assert landing(cast.officer) == landing(cast.viewer) == cast.station.get_absolute_url()
    Grant.objects.create(user=cast.technician, unit=cast.region, role=Role.VIEWER)
    assert landing(cast.technician) == reverse("today", args=[cast.station.pk])
    Grant.objects.create(user=cast.technician, unit=cast.neighbour, role=Role.TECHNICIAN)
    assert landing(cast.technician) == reverse("my_work")


@pytest.fixture
def day(client, cast):
    def opened(person=cast.technician, **query):
        client.force_login(person)
        return client.get(reverse("today", args=[cast.station.pk]), query)

    return opened


def test_open_jobs_follow_the_asset_and_offer_steps_only_to_who_may_take_them(cast, day):
    own, received, given = (make.asset(unit) for unit in (cast.station, cast.neighbour, cast.station))
    defect = make.record(own, days_ago(1), is_open=True, kind="defect")
    waiting = make.record(received, days_ago(9), is_open=True, awaiting_parts=True)
    make.record(given, days_ago(9), is_open=True)
    make.record(own, days_ago(20), days_ago(19))
    make.record(own, days_ago(3), is_open=True, voided=True)
    make.move(received, days_ago(5), cast.station)
    make.move(given, days_ago(5), cast.neighbour)

    jobs = tasks(day())["jobs"]
    assert [job.subject.url for job in jobs] == [waiting.get_absolute_url(), defect.get_absolute_url()]
    assert jobs[1].steps[0].url == reverse("record_restore", args=[defect.pk])
    seen = day(cast.viewer)
    assert [job.steps for job in tasks(seen)["jobs"]] == [[], []]
    assert "Log a failure" not in seen.text


def test_the_screen_stays_short_and_leads_to_the_rest(cast, day):
    assets = [make.asset(cast.station) for _ in range(7)]
    plan = ServicePlan.objects.create(type=assets[0].type, name="TO-1", every_days=100)
    for asset, days in zip(assets, (95, 130, 10, 120, 110, 105, 140), strict=True):
        make.record(asset, days_ago(days), days_ago(days), kind="maintenance", plan=plan)

    page = day()
    assert "No open jobs." in page.text
    assert "Show all 6" in page.text
    assert len(tasks(page)["due"]) == 5
    whole = tasks(day(list="due"))["due"]
    assert [each.subject.url for each in whole] == [assets[n].get_absolute_url() for n in (6, 1, 3, 4, 5, 0)]
    assert [each.status for each in whole] == [*["Overdue"] * 5, "Due soon"]


def test_the_day_opens_on_turnout_and_the_check(cast, day):
    tanker = make.asset(cast.station)
    make.record(tanker, days_ago(9), days_ago(8))
    turnout, check = day().context["lines"]
    assert (turnout.subject.label, turnout.tone) == ("Can turn out.", "success")
    assert check.steps == [("Do the check", reverse("shift_check", args=[cast.station.pk]))]

    make.record(tanker, days_ago(1), is_open=True)
    (turnout,) = day().context["lines"]
    assert (turnout.subject.label, turnout.tone) == ("Cannot turn out.", "error")
    assert "0 ready of 1 required" in turnout.detail
