"""The stories, worked out from the stored rows with apps.methods, and as the report and the pages tell them."""

import html
import json
import re
from collections import Counter
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pytest
from django.db import transaction
from django.db.models import Max, Sum
from django.urls import reverse
from scipy import special

from apps.analysis.engine import Analysis, Period, Scope
from apps.analysis.engine.kits import Action
from apps.core import clock
from apps.demo import catalogue, days_work, fleet, history, logins, region, requisitions, slips, stock, stories, systems
from apps.equipment.models import Asset, Component, Part, Placement, Reading, State
from apps.equipment.placements import holder_at
from apps.failures.models import Kind, PartUse, Record
from apps.maintenance.due import due_list
from apps.methods import kit_correction, weibull
from apps.orders.models import Item, Requisition
from apps.orders.supply_times import SupplyTimes
from apps.planning.plan import Goal, SparesPlan
from apps.spares.models import KitLine, Store
from apps.systems.assessment import assess
from apps.systems.models import System
from apps.systems.proposals import Proposals
from apps.units import changes
from apps.units.models import Emergency, Unit, User

pytestmark = pytest.mark.django_db

# A leap day, the day after a change of the clocks, and whenever the test runs.
DAYS = [date(2024, 2, 29), date(2025, 10, 27), None]


@pytest.fixture(scope="module", params=DAYS, ids=str)
def today(request, django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), transaction.atomic():
        region.build(request.param)
        yield request.param or clock.today()
        transaction.set_rollback(True)


def period(today):
    start = clock.day_start(clock.years_before(today, 3) + timedelta(days=1))
    return start, (clock.day_end(today) - start).total_seconds() / 3600


def decision(story, today, load_factor=1.0):
    start, hours = period(today)
    line = KitLine.objects.get(kit__unit__code=story.unit, kit__store=Store.GROUP, part__name=story.assembly.spare.name)
    used = PartUse.objects.filter(part=line.part, record__unit=line.kit.unit, record__started__gte=start).count()
    assert used == story.failures
    return kit_correction.decide(used, hours, int(line.norm), line.period_days * 24, load_factor=load_factor)


def test_most_maintenance_is_in_order_and_some_is_due(today):
    found = Counter(due.status for due in due_list(Unit.objects.get(code=stories.REGION), clock.day_start(today)))
    assert found["in_order"] > 0.8 * found.total()
    assert min(found["soon"], found["overdue"]) >= 3


def test_one_kit_is_too_small(today):
    found = decision(stories.SMALL_KIT, today)
    assert found.verdict == "increase"
    assert found.rate_low > found.upper


def test_one_kit_fails_only_in_an_emergency(today):
    assert decision(stories.FAILS_IN_EMERGENCY, today).verdict == "keep"
    assert decision(stories.FAILS_IN_EMERGENCY, today, catalogue.CONSOLE.load_factor).verdict == "increase"


def test_the_old_pump_wears_out(today):
    lives, failed = [], []
    for asset in Asset.objects.filter(type__name=stories.WORN_PUMP_MODEL.name):
        marks = sorted(
            asset.records.filter(component__name=stories.WORN_PUMP.name).values_list("engine_hours", flat=True)
        )
        last = asset.readings.aggregate(last=Max("engine_hours"))["last"]
        for before, after in pairwise([*marks, last]):
            lives.append(after - before)
            failed.append(after != last)
    fit = weibull.fit(lives, failed)
    assert fit.failures > 50
    assert fit.shape == pytest.approx(stories.WORN_PUMP.shape, rel=0.2)
    assert fit.scale == pytest.approx(stories.WORN_PUMP.scale, rel=0.1)


def test_one_station_is_below_its_target(today):
    start, hours = period(today)
    down = Counter()
    for record in Record.objects.filter(kind=Kind.FAILURE, started__gte=start).select_related("unit"):
        down[record.unit.code] += ((record.restored or clock.day_end(today)) - record.started).total_seconds() / 3600
    fleets = Counter(Asset.objects.values_list("unit__code", flat=True))
    below = [code for code in fleets if 1 - down[code] / (fleets[code] * hours) < stories.READINESS_TARGET]
    assert below == [stories.BELOW_TARGET]


def test_one_of_the_open_repairs_has_waited_for_weeks(today):
    still_open = Record.objects.filter(is_open=True)
    assert still_open.exclude(component=None).count() == len(stories.OPEN_REPAIRS)
    assert still_open.get(component=None).unit.code == stories.UNKNOWN_CAUSE_UNIT
    [old] = still_open.filter(started__lt=clock.day_start(today - timedelta(weeks=2)))
    assert (old.unit.code, old.awaiting_parts) == (stories.LONG_REPAIR.unit, True)


def test_one_station_has_stopped_logging(today):
    latest = dict(Record.objects.values_list("unit__code").annotate(Max("started")))
    silent = [code for code, last in latest.items() if (today - clock.day_of(last)).days > 60]
    assert silent == [stories.SILENT_STATION]
    last_reading = Reading.objects.filter(asset__unit__code=silent[0]).latest("taken")
    assert (today - clock.day_of(last_reading.taken)).days >= stories.SILENT_DAYS


def test_one_failure_rate_has_really_risen(today):
    failures = Record.objects.filter(kind=Kind.FAILURE)
    recent = Counter(
        failures.filter(started__gte=clock.day_start(clock.years_before(today, 1))).values_list("unit__code", flat=True)
    )
    total = Counter(failures.values_list("unit__code", flat=True))
    # At a steady rate, a quarter of four years' failures would fall in the last.
    risen = [code for code in total if special.bdtrc(recent[code] - 1, total[code], 0.25) < 0.05 / len(total)]
    assert risen == [stories.RISING_RATE.unit]


def test_norms_know_nothing_of_the_years_that_are_judged():
    def norms(forget):
        random = np.random.default_rng(region.SEED)
        history.simulate(machines := fleet.machines(random), random)
        for machine in machines:
            machine.events = [each for each in machine.events if not forget(each.started)]
        return [line.norm for shelf in stock.shelves(machines, random) for line in shelf.lines]

    as_built = norms(lambda hour: False)
    assert norms(lambda hour: hour >= fleet.PERIOD_START) == as_built
    assert norms(lambda hour: hour < fleet.PERIOD_START / 2) != as_built


def test_dear_parts_are_rare_and_kept_only_by_the_region(today):
    dear = [spare.name for spare in catalogue.SPARES if spare.price > 50_000]
    kept = KitLine.objects.filter(part__name__in=dear).values_list("kit__unit__code", "kit__store")
    assert list(kept) == [(stories.REGION, Store.WAREHOUSE)] * 2
    assert all(1 <= PartUse.objects.filter(part__name=name).count() < 20 for name in dear)


def test_servicing_takes_parts_from_the_kits(today):
    def kinds(spare):
        return set(PartUse.objects.filter(part__name=spare.name).values_list("record__kind", flat=True))

    assert kinds(catalogue.FUEL_FILTER) == kinds(catalogue.OIL_FILTER) == {Kind.MAINTENANCE}
    assert {Kind.MAINTENANCE, Kind.FAILURE} <= kinds(catalogue.SPARK_PLUG)


@pytest.mark.parametrize("today", [None], indirect=True)
def test_every_instruction_is_given_and_the_plan_has_lacks_moves_and_purchases(today):
    analysis = Analysis(scope := Scope(Unit.objects.get(code=stories.REGION)), Period.chosen(scope))
    told = Counter(result.action for result in analysis.kits)
    assert told[Action.NONE] > told.total() / 2
    assert min(told[Action.ORDER], told[Action.RAISE], told[Action.LOWER]) >= 10
    plan = SparesPlan(analysis, Goal(recommended=True))
    lacking = {step.result.unit.code for step in plan.steps if step.lacking}
    assert lacking == {stories.SMALL_KIT.unit, stories.LONG_REPAIR.unit}
    assert plan.counts.moved
    dearest = max(plan.steps, key=lambda step: step.cost)
    assert (dearest.result.unit.code, dearest.result.line.part) == (stories.REGION, catalogue.GEARBOX.name)
    assert 0 < plan.outcome.cost < plan.every_line.cost


@pytest.mark.parametrize("today", [None], indirect=True)
def test_the_report_tells_the_stories(today, command):
    def report(*arguments):
        return json.loads(command("report", *arguments, "--json"))

    def to_increase(found):
        # The test judges a warehouse on all its units' demand, and the demo's hold only a reserve.
        lines = [line for line in found["kits"] if line["store"] != Store.WAREHOUSE]
        return {(line["unit"], line["part"]) for line in lines if line["verdict"] == "increase"}

    small, flipping = ((story.unit, story.assembly.spare.name) for story in stories.KIT_STORIES)
    whole = report(stories.REGION)
    assert to_increase(whole) == {small, (stories.RISING_RATE.unit, stories.RISING_RATE.assembly.spare.name)}
    assert flipping in to_increase(report(stories.REGION, "--emergency"))
    steepest = max((each for each in whole["lives"] if each["mle"]), key=lambda each: each["mle"]["shape"])
    assert (steepest["type"], steepest["component"]) == (stories.WORN_PUMP_MODEL.name, stories.WORN_PUMP.name)
    station = report(stories.BELOW_TARGET)["readiness"]
    assert max(station["observed"], station["modelled"]) < station["target"] < whole["readiness"]["observed"]


def test_the_ledger_adds_up_to_what_is_on_hand(today):
    balances = KitLine.objects.annotate(booked=Sum("movements__change")).values_list("booked", "on_hand")
    assert len(balances) > 300
    assert all(booked == on_hand is not None for booked, on_hand in balances)


def test_every_row_would_pass_the_forms(today):
    rows = [
        *Record.objects.select_related("asset", "component"),
        *KitLine.objects.select_related("part"),
        *Asset.objects.all(),
        *Placement.objects.all(),
    ]
    assert [(row, found) for row in rows if (found := changes.problems(row))] == []
    assert not Record.objects.filter(restored__gte=clock.day_start(today)).exists()


def test_records_follow_the_asset_and_its_meters_never_run_back(today):
    for asset in Asset.objects.prefetch_related("records", "readings", "placements"):
        records = sorted(asset.records.all(), key=lambda each: each.started)
        for record in records:
            placement = holder_at(list(asset.placements.all()), record.started)
            assert record.unit_id == placement.unit_id
            assert placement.state != State.LAID_UP
            assert asset.in_service_from <= clock.day_of(record.started) <= (asset.in_service_to or today)
        assert all(earlier.restored <= later.started for earlier, later in pairwise(records))
        timeline = [(each.started, each) for each in records] + [(each.taken, each) for each in asset.readings.all()]
        for meter in ("engine_hours", "odometer_km"):
            values = [getattr(each, meter) or 0 for _moment, each in sorted(timeline, key=lambda pair: pair[0])]
            assert values == sorted(values)


def test_the_region_has_some_of_everything(today):
    top = Unit.objects.get(parent=None)
    assert "вигадана" in top.name
    assert (today - top.log_start).days == 4 * 365 + 1
    assert Unit.objects.filter(parent__parent=top).count() == 25
    assert 280 <= Asset.objects.count() <= 320
    assert Asset.objects.filter(in_service_from__gt=top.log_start).exists()
    assert Asset.objects.filter(in_service_to__lt=today).exists()
    assert set(Asset.objects.values_list("state", flat=True)) == set(State.values)
    assert set(KitLine.objects.values_list("kit__store", flat=True)) == set(Store.values)
    assert set(PartUse.objects.filter(part__name=catalogue.BRAKE_PADS.name).values_list("quantity", flat=True)) == {4}
    assert Emergency.objects.get().last_day < today


def test_each_login_sees_its_own_units(today):
    with transaction.atomic():
        people = logins.create()
        seen = {name: Unit.objects.visible_to(user).count() for name, user in people.items()}
        whole = len(fleet.sites())
        assert seen == {"commander": whole, "officer": whole, "technician": 1, "admin": whole}
        assert not people["commander"].is_technician
        assert all(user.check_password(logins.PASSWORD) for user in people.values())
        transaction.set_rollback(True)


@pytest.mark.parametrize("today", [None], indirect=True)
def test_regions_share_a_catalogue_and_a_seed_repeats_its_log(today, monkeypatch):
    monkeypatch.setattr(region._Writer, "store_readings", lambda *_: None)  # half a build's time, and not in the log

    def log(top):
        return list(Record.objects.under(top.pk).order_by("started", "number").values_list("started", "description"))

    with transaction.atomic():
        first, parts = Unit.objects.get(parent=None), Part.objects.count()
        assert log(region.build(today, prefix="2-")) == log(first)
        assert log(region.build(today, seed=3, prefix="3-")) != log(first)
        assert Part.objects.count() == parts
        transaction.set_rollback(True)


@pytest.mark.parametrize("today", [None], indirect=True)
def test_requisitions_show_each_stage_and_touch_no_counted_part(today):
    with transaction.atomic():
        requisitions.create(logins.create()["officer"])
        assert Counter(Requisition.objects.values_list("status", flat=True)) == Counter(
            fate for fate, _days in requisitions.FATES
        )
        assert not Item.objects.filter(line__part__measure="").exists()
        assert SupplyTimes(Unit.objects.get(code=stories.REGION)).purchases.mean > 14
        transaction.set_rollback(True)


@pytest.mark.parametrize("today", [None], indirect=True)
def test_one_of_the_two_systems_is_below_its_requirement_and_backups_can_mend_it(today):
    with transaction.atomic():
        systems.create()
        scope = Scope(Unit.objects.get(code=stories.REGION))
        short, sound = assess(Analysis(scope, Period.chosen(scope)), System.objects.all(), load_chosen=False)
        assert (short.verdict, short.provisional, sound.verdict) == ("below", False, "meets")
        assert short.system.unit.code == stories.RISING_RATE.unit
        assert Proposals(short).found
        transaction.set_rollback(True)


@pytest.mark.parametrize("today", [None], indirect=True)
def test_every_story_is_two_clicks_from_the_dashboard(today, client):
    logins.create()
    client.force_login(User.objects.get(username="commander"))
    units = {unit.code: unit.pk for unit in Unit.objects.all()}

    def links(url):
        response = client.get(url)
        assert response.status_code == 200, url
        return {html.unescape(link) for link in re.findall(r'href="(/[^"]*)"', response.text)}

    def line(story):
        lines = KitLine.objects.filter(kit__unit__code=story.unit, kit__store=Store.GROUP)
        return reverse("kit_line", args=[units[story.unit], lines.get(part__name=story.assembly.spare.name).pk])

    top = units[stories.REGION]
    first = links(reverse("unit", args=[top]))
    assert line(stories.SMALL_KIT) in first
    assert reverse("kits", args=[units[stories.BELOW_TARGET]]) in first
    waiting = Record.objects.get(unit__code=stories.LONG_REPAIR.unit, is_open=True)
    assert reverse("repair_part", args=[waiting.pk]) in first
    assert reverse("records", args=[units[stories.SILENT_STATION]]) in first
    assert any(link.startswith(reverse("records", args=[units[stories.RISING_RATE.unit]]) + "?") for link in first)

    pump = Component.objects.get(type__name=stories.WORN_PUMP_MODEL.name, name=stories.WORN_PUMP.name)
    for step, goal in (
        (reverse("what_if", args=[top]), line(stories.FAILS_IN_EMERGENCY) + "?load=emergency"),
        (reverse("lives", args=[top]), reverse("life", args=[top, pump.pk])),
        (reverse("unit", args=[units[stories.FLOOD_UNIT]]), reverse("unit_settings", args=[units[stories.FLOOD_UNIT]])),
    ):
        assert step in first
        assert goal in links(step)
    assert stories.FLOOD_NAME in client.get(goal).text


def test_the_check_finds_the_planted_slips_and_sets_aside_nothing_else(today, command):
    def found():
        findings = json.loads(command("review", stories.REGION, "--json"))["findings"]
        return sorted(each["kind"] for each in findings if each["set_aside"] or each["kind"] == "duplicate")

    assert found() == ["log_gap"]
    slips.plant()
    assert found() == ["duplicate", "log_gap", "meter", "quantity", "repair_span"]


@pytest.mark.parametrize("today", [None], indirect=True)
def test_one_station_cannot_turn_out_and_a_neighbour_can_lend(today, client):
    days_work.create()
    client.force_login(logins.create()["officer"])
    page = client.get(reverse("unit", args=[Unit.objects.get(code=stories.REGION).pk])).text
    opening = page[page.index('id="turnout"') :].partition("</section>")[0]
    assert Unit.objects.get(code=stories.CANNOT_TURN_OUT).name in html.unescape(opening)
    assert "Borrow АЦ-" in opening
