from datetime import date, timedelta

import numpy as np
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from apps.analysis.engine.lives.replacement import advice_for
from apps.analysis.engine.lives.type_ageing import TypeAgeing
from apps.analysis.sentences import ageing as sentences
from apps.api.routers.ageing import AgeingAnswer
from apps.equipment.models import ServicePlan
from apps.methods import replacement
from apps.units.models import Emergency
from tests import make
from tests.analysis.conftest import analyse
from tests.api.caller import Caller, blamed
from tests.api.test_reads import undescribed


def ageing_of(unit):
    return TypeAgeing(analyse(unit).lifetimes, make.equipment_type().pk)


def day(number):
    return str(date(2023, 1, 1) + timedelta(days=number))


@pytest.fixture
def read(client, owner):
    client.force_login(owner)
    client.cookies["django_language"] = "en"

    def get(name, *ids, **query):
        response = client.get(reverse(name, args=ids), query)
        assert response.status_code == 200
        return response.text

    return get


@pytest.fixture
def worn(station):
    """Runs 2 engine hours a day. Its pump fails about every 100, for 10 hours, and is now 130 old."""
    asset = make.asset(station, since="2023-01-01", number="<b>7")
    make.reading(asset, "2023-01-01T09:00", engine_hours=0)
    for number in (40, 95, 140, 205, 245, 299):
        make.record(asset, f"{day(number)}T09:00", f"{day(number)}T19:00", of="Pump", engine_hours=2 * number)
    make.reading(asset, "2023-12-31T09:00", engine_hours=728)
    return asset


def test_age_runs_from_entering_service_but_only_observed_time_counts(station):
    asset, other = make.asset(station, since="2018-01-01"), make.unit("OTHER", station.parent)
    make.move(asset, "2021-01-01", state="laid_up"), make.move(asset, "2022-01-01")
    make.move(asset, "2023-01-01", other)
    for started in ("2019-06-01", "2020-01-01", "2021-06-01", "2022-01-01", "2023-06-01"):
        make.record(asset, started)
    make.record(asset, "2022-05-01", kind="defect")
    trend = ageing_of(station).trend
    assert trend.by_age
    assert [*trend.histories.start, *trend.histories.end] == pytest.approx([2, 4, 3, 5], abs=0.01)
    assert sorted(trend.histories.age) == pytest.approx([2, 4], abs=0.01)
    assert "Where the curve breaks" in " ".join(sentences.caveats(trend))
    assert ageing_of(station.parent).trend.histories.failures == 3


def test_unknown_ages_are_left_out_until_they_are_most_of_the_time(station):
    make.asset(station, since="2020-01-01")
    make.asset(station, since="2023-01-01", from_assumed=True)
    trend = ageing_of(station).trend
    assert (trend.by_age, trend.age_unknown, trend.assumed) == (True, 1, True)
    make.asset(station)
    trend = ageing_of(station).trend
    assert (trend.by_age, trend.age_unknown, trend.histories.systems) == (False, 0, 3)


def test_a_past_emergency_is_not_taken_for_ageing(station):
    asset = make.asset(station, since="2023-01-01")
    for number in (0, 100, 200, *range(305, 365, 7)):
        make.record(asset, day(number))
    assert ageing_of(station).trend.direction == "rising"
    Emergency.objects.create(unit=station, name="Flood", first_day=make.day(day(300)), load_factor=14)
    assert ageing_of(station).trend.direction is None


def test_an_outlier_is_named_on_every_page(station, read):
    assets = [make.asset(station, since="2023-01-01", number=f"N-{index}") for index in range(6)]
    for asset, count in zip(assets, (2, 2, 2, 2, 2, 24), strict=True):
        for number in np.linspace(10, 350, count):
            make.record(asset, day(int(number)), of="Pump")
    assert [(each.asset.number, each.expected) for each in ageing_of(station).trend.outliers] == [("N-5", 2)]
    assert "N-5" in read("ageing", station.pk)
    assert "These fail far more" in read("type_ageing", station.pk, assets[0].type_id)
    assert "24 against the usual 2.0" in read("asset_ageing", assets[5].pk)
    assert read("type_ageing", station.pk, assets[0].type_id).count("overstate its chances") == 1
    assert "does not stand out" in read("asset_ageing", assets[0].pk)


def test_the_chances_start_from_the_present_age_and_convert_days_to_use(station, worn):
    ServicePlan.objects.create(type=worn.type, name="TO-1", every_days=374, every_engine_hours=5000)
    ageing = ageing_of(station)
    [chances], fit = ageing.mission_chances({}), ageing.fitted[0].mle
    assert (chances.service.days, chances.daily_use["engine_hours"]) == (10, 2)
    for chance, ahead in ((chances.mission, 1.2), (chances.to_service, 20)):
        assert chance.value == pytest.approx(fit.reliability(130 + ahead) / fit.reliability(130))
        assert chance.low < chance.value < chance.high
    ServicePlan.objects.create(type=worn.type, name="TO-2", every_engine_hours=736)
    assert ageing_of(station).mission_chances({})[0].service.days == 4
    ServicePlan.objects.create(type=worn.type, name="TO-3", every_days=30)
    [overdue] = ageing_of(station).mission_chances({})
    assert (overdue.service.plan.name, overdue.to_service) == ("TO-3", None)


def test_worst_first_and_nothing_is_guessed(station, worn, read):
    renewed, stale = (make.asset(station, since="2023-01-01", number=name) for name in ("renewed", "stale"))
    make.record(renewed, "2023-12-30", of="Pump", kind="maintenance", engine_hours=50)
    make.reading(stale, "2023-02-01", engine_hours=20)
    make.reading(make.asset(station, number="unknown"), "2023-12-30", engine_hours=20)
    make.move(make.asset(station), "2023-06-01", state="laid_up")
    make.component(worn.type, "Ladder"), make.record(worn, "2023-12-30", is_open=True)
    found = ageing_of(station).mission_chances({})
    ages = [(each.asset.number, each.is_down, [share.age for share in each.shares]) for each in found]
    assert ages == [("<b>7", True, [130]), ("renewed", False, [0]), ("stale", False, []), ("unknown", False, [])]
    page = read("type_ageing", station.pk, worn.type_id, to="2023-12-31")
    for said in ("too few failures: Ladder", "age unknown: Pump", "left out: 1 of 7", "under repair", "&lt;b&gt;7"):
        assert said in page
    assert "<b>" not in page + read("asset_ageing", worn.pk)
    refused = read("type_ageing", station.pk, worn.type_id, engine_hours="-1")
    assert 'aria-invalid="true"' in refused
    assert "Finishes a mission" not in refused


def test_the_replacement_age_needs_both_times(station, worn, read):
    def page(**times):
        return read("life", station.pk, make.component(worn.type).pk, to="2023-12-31", **times)

    assert "does not say how long both jobs take" in page()
    assert "Replace it at about" in page(planned="1,5")
    assert "takes no less than a failure" in page(planned=10)
    assert "under 5 percent" in page(planned=9)
    assert "Replace it" not in page(planned="1", unplanned="soon")
    for number in (20, 60, 120):
        make.record(worn, f"{day(number)}T09:00", f"{day(number)}T11:00", of="Pump", kind="maintenance")
    analysis = analyse(station)
    advice = advice_for(analysis.scope, analysis.period.end, analysis.lives[0])
    assert (advice.times, advice.policy) == ((2, 10), replacement.best(advice.fit, 2, 10))
    assert advice.saving_bounds[0] < advice.policy.saving < advice.saving_bounds[1]


def test_no_replacement_age_without_wear(station, read):
    asset = make.asset(station, since="2023-01-01")
    make.record(asset, day(30), of="Pump")
    pump = make.record(asset, day(100), of="Pump").component
    assert "no ground for early replacement" in read("life", station.pk, pump.pk, planned=1, unplanned=50)


def test_the_api(station, worn, owner):
    path = f"units/{station.pk}/ageing/{worn.type_id}?to=2023-12-31&engine_hours="
    answer = Caller(owner).get(path + "5").json()
    assert not undescribed(AgeingAnswer.model_validate(answer))
    assert (
        answer["assets"][0]["mission"] == ageing_of(station).mission_chances({"engine_hours": 5})[0].mission._asdict()
    )
    assert (answer["trend"]["curve"][-1]["mean"], answer["replacements"][0]["verdict"]) == (6, "times_unknown")
    assert blamed(Caller(owner).get(path + "0")) == ["engine_hours"]


def test_more_assets_take_no_more_queries(station, worn, read):
    def queries():
        with CaptureQueriesContext(connection) as made:
            read("ageing", station.pk), read("type_ageing", station.pk, worn.type_id), read("asset_ageing", worn.pk)
        return len(made)

    queries()
    # Both counts follow a write, which renews the kept results.
    make.record(worn, day(49), of="Pump")
    before = queries()
    for number in range(6):
        make.record(make.asset(station, since="2023-01-01"), day(50 + number), of="Pump", engine_hours=90 + number)
    assert queries() == before
