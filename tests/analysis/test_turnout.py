"""Turnout against a count made hour by hour, and the cases in which it could mislead."""

import json
import pickle
import random
from collections import Counter
from datetime import UTC, date, datetime, timedelta
from itertools import takewhile

import pytest
from django.core.exceptions import ValidationError

from apps.analysis.engine import Analysis, Period, Scope
from apps.analysis.engine.turnout import Doubt
from apps.analysis.sentences import turnout as sentences
from apps.api import figures
from apps.core import clock
from apps.documents.reports.daily import daily_state
from apps.documents.reports.readiness import readiness_report
from apps.equipment.models import Loan, Requirement
from apps.equipment.requirements import Category, category_of, set_required
from tests import make

pytestmark = pytest.mark.django_db
TANKERS = Category.named("Tankers")
HOUR = timedelta(hours=1)


def turnout(unit, first="2024-01-01", last="2024-01-10"):
    return Analysis(Scope(unit), Period(make.day(first), make.day(last))).turnout


def lend(asset, since, unit):
    make.move(asset, since, unit)
    Loan.objects.create(placement=asset.placements.get(since=make.at(since)))


@pytest.fixture
def units():
    make.equipment_type("AC-40", category="Tankers")
    make.equipment_type("AC-60", category="TANKERS")
    top = make.unit("D", log_start="2024-01-01")
    return top, make.unit("A", top), make.unit("B", top)


@pytest.mark.parametrize("seed", range(6))
def test_the_share_of_time_met_equals_a_count_made_hour_by_hour(units, seed):
    # The clocks go forward on 31 March.
    chance, first, last = random.Random(seed), date(2024, 3, 20), date(2024, 4, 8)
    top, *stations = units
    stations.append(make.unit("C", top, log_start="2024-03-25"))
    start, end = (moment.astimezone(UTC) for moment in (clock.day_start(first), clock.day_end(last)))

    def some_hours(count):
        return [start + hours * HOUR for hours in sorted(chance.sample(range(-60, 520), count))]

    assets = []
    for number in range(9):
        kind, home = chance.choice(["AC-40", "AC-60", "Ladder"]), stations[number % 3]
        days = {"since": chance.choice([None, "2024-03-23"]), "until": chance.choice([None, None, "2024-04-03"])}
        asset = make.asset(home, kind, **days)
        places, outages = [(datetime.min.replace(tzinfo=UTC), home, home, "on_duty")], []
        for moment in some_hours(3):
            _since, here, home, _state = places[-1]
            to, state = chance.choice(stations), chance.choice(["on_duty", "reserve", "laid_up"])
            lent = here == home != to and chance.random() < 0.6
            home = home if lent or to == here else to
            placement = asset.placements.create(unit=to, state=state, since=moment)
            if lent:
                Loan.objects.create(placement=placement)
            places.append((moment, to, home, state))
        for moment in some_hours(3):
            record = chance.choice(["failure", "failure", "maintenance", "defect"])
            until = None if chance.random() < 0.1 else moment + chance.randrange(1, 90) * HOUR
            asset.records.create(unit=home, kind=record, started=moment, restored=until, is_open=until is None)
            outages += [(moment, until or end)] * (record != "defect")
        assets.append((asset, category_of(asset.type), places, outages))
    categories, rules = {category for _asset, category, *_rest in assets}, {}
    for unit in stations:
        for category in sorted(categories, key=lambda each: each.key):
            for since in chance.choice([[], [], [None], [date(2024, 3, 29)], [None, date(2024, 4, 2)]]):
                set_required(unit, category, count := chance.randrange(3), None, since)
                rules.setdefault((unit, category), []).append((since or date.min, count))

    watched, met, opened, latest = Counter(), Counter(), set(), {}
    for moment in (start + hours * HOUR for hours in range(-24 * 5, (end - start) // HOUR)):
        day, owned, ready = clock.day_of(moment), Counter(), Counter()
        for asset, category, places, outages in assets:
            if (asset.in_service_from or day) <= day <= (asset.in_service_to or day):
                _since, here, home, state = [each for each in places if each[0] <= moment][-1]
                opened.add(here)
                owned[home, category] += 1
                ready[here, category] += state != "laid_up" and not any(a <= moment < b for a, b in outages)
        for unit in stations:
            verdicts = {}
            for category in categories:
                given = [count for since, count in rules.get((unit, category), []) if since <= day]
                required = given[-1] if given else min(owned[unit, category], 1)
                latest[unit, category] = required, ready[unit, category]
                if required:
                    verdicts[unit, category] = ready[unit, category] >= required
            if verdicts and unit in opened and day >= max(first, unit.log_start or first):
                for key, verdict in [*verdicts.items(), (unit, all(verdicts.values()))]:
                    watched[key] += 1
                    met[key] += verdict

    result, found = turnout(top, str(first), str(last)), {}
    for station in result.stations:
        found |= {station.unit: station.share} | {(x.unit, x.category): x.share for x in station.needs}
        assert all((x.required, x.ready) == latest[x.unit, x.category] for x in station.needs)
        assert all((x.since is not None) <= bool(x.missing) for x in station.needs)
        assert turnout(station.unit, str(first), str(last)).stations[0].share[:2] == station.share[:2]
    assert {key: x.observed_hours for key, x in found.items() if x.observed_hours} == watched
    assert {key: found[key].value for key in watched} == pytest.approx(
        {key: met[key] / watched[key] for key in watched}
    )
    assert 0 < met.total() < watched.total()


def test_sensors_do_not_stand_in_for_tankers(units):
    top, a, b = units
    first, second = make.asset(a, "AC-40", number="T1"), make.asset(a, "AC-60", number="T2")
    make.asset(a, "Sensor"), make.asset(b, "AC-40"), make.asset(b, "AC-40", number="Spare", state="reserve")
    make.record(first, "2024-01-03", is_open=True, of="Clutch")
    make.move(second, "2024-01-06", state="laid_up")
    result = pickle.loads(pickle.dumps(turnout(top)))
    (station,), (need,) = result.short, result.short[0].short_needs
    assert (station.unit, station.since, station.share.value) == (a, make.at("2024-01-06"), 0.5)
    assert sentences.reasons(need) == ["T1: under repair (Clutch)", "T2: laid up"]
    assert sentences.lenders(need) == "Can lend: B (Spare)."
    assert sentences.headline(result) == "Units that cannot turn out: 1 of 2."
    # B has logged nothing, which is no evidence that it never fell short.
    assert result.of(b.pk).share.value is None
    assert result.share.value == 0.5


def test_a_shortage_is_dated_from_outages_before_the_period(units):
    _top, a, _b = units
    tanker = make.asset(a, "AC-40")
    make.record(tanker, "2024-01-02", "2024-01-05", kind="maintenance")
    make.record(tanker, "2024-01-05", is_open=True)
    assert turnout(a, first="2024-01-10").short[0].since == make.at("2024-01-02")


def test_lending_the_only_ladder_fails_the_lender_and_binds_no_borrower(units):
    top, a, b = units
    ladder = make.asset(a, "Ladder", number="L")
    lend(ladder, "2024-01-03", b)
    result = turnout(top)
    assert sentences.reasons(result.short[0].short_needs[0]) == ["L: lent to B"]
    assert sentences.reasons(turnout(a).short[0].short_needs[0]) == ["L: lent to another unit"]
    assert [x.unit for x in result.judged] == [a]
    assert not result.of(b.pk).can_lend(ladder.pk)
    assert [(x.lender_id, x.borrower_id) for x in result.loans] == [(a.pk, b.pk)]
    make.move(ladder, "2024-01-05", a)
    result = turnout(top)
    assert (result.of(a.pk).share.value, [x.unit for x in result.tight], result.loans) == (0.8, [a], [])


def test_only_a_neighbour_that_still_turns_out_is_asked_to_lend(units):
    top, a, b = units
    far = make.unit("Far", make.unit("Other", top))
    make.record(make.asset(a, "AC-40"), "2024-01-03", is_open=True)
    for unit in (b, b, far, far):
        make.asset(unit, "AC-40")

    def lenders():
        return [each.unit for each in turnout(top).of(a.pk).needs[0].lenders]

    assert lenders() == [b]
    set_required(b, TANKERS, 2, None)
    assert lenders() == []
    set_required(b, TANKERS, None, None)
    make.record(make.asset(b, "Ladder"), "2024-01-03", is_open=True)
    assert lenders() == []


def test_a_log_that_cannot_show_a_shortage_gives_no_green(units):
    _top, a, _b = units
    tanker = make.asset(a, "AC-40")
    make.record(tanker, "2024-01-03")
    (station,) = turnout(a).stations
    assert (station.met, station.doubt, station.share.value) == (None, Doubt.NO_DURATIONS, None)
    make.record(tanker, "2024-01-05", "2024-01-06")
    (station,) = turnout(a).stations
    assert (station.met, sentences.share(station.share)) == (True, "at most 90.0%")
    assert turnout(a, last="2024-12-01").stations[0].doubt == Doubt.LOG_STOPPED
    assert turnout(a, "2023-01-01", "2023-02-01").stations[0].doubt == Doubt.NO_LOG


def test_a_station_that_stopped_logging_is_judged_only_while_it_logged(units):
    top, a, b = units
    quiet = make.asset(a, "AC-40")
    make.asset(a, "AC-40")
    set_required(a, TANKERS, 2, None)
    for days in range(0, 120, 2):
        day = date(2024, 1, 1) + timedelta(days)
        make.record(quiet, f"{day} 00:00", f"{day} 12:00")
    make.record(make.asset(b, "AC-40"), "2024-12-01", "2024-12-02")
    result = turnout(top, last="2024-12-01")
    station = result.of(a.pk)
    assert (station.met, station.doubt, result.tight) == (None, Doubt.LOG_STOPPED, [])
    assert station.share.value == pytest.approx(0.75, abs=0.01)


def test_a_repair_that_is_set_aside_does_not_stop_the_station(units):
    _top, a, _b = units
    tanker = make.asset(a, "AC-40")
    make.record(tanker, "2024-01-03", is_open=True)
    for month in range(2, 12):
        make.record(tanker, f"2024-{month:02}-05", f"2024-{month:02}-06")
    (station,) = turnout(a, last="2024-11-30").stations
    assert (station.met, station.share.short_hours, station.share.at_most) == (True, 240, True)


@pytest.mark.each_database
def test_a_requirement_replaces_what_was_set_for_its_time_and_leaves_the_past(units):
    _top, a, _b = units

    def stored():
        return sorted((str(each.since), each.required) for each in Requirement.objects.all())

    set_required(a, TANKERS, 2, None)
    for _twice in range(2):
        set_required(a, Category.named("tankers"), 3, None, date(2024, 1, 5))
    assert stored() == [("2024-01-05", 3), ("None", 2)]
    for required, since in ((None, date(2024, 1, 7)), (1001, None), (1, clock.today() + timedelta(1))):
        with pytest.raises(ValidationError):
            set_required(a, TANKERS, required, None, since)
    set_required(a, TANKERS, 0, None)
    make.record(make.asset(a, "AC-40"), "2024-01-03", is_open=True)
    assert (stored(), turnout(a).judged, turnout(a).short) == ([("None", 0)], [], [])


def test_a_country_joins_its_regions_and_sees_a_new_requirement(units, monkeypatch):
    top, a, b = units
    make.record(make.asset(a, "AC-40"), "2024-01-03", is_open=True)
    make.record(make.asset(b, "AC-40"), "2024-01-03", "2024-01-04")
    make.asset(top, "AC-40")

    def standings():
        return [(each.unit, each.met, each.since, each.share) for each in turnout(top).stations]

    whole = standings()
    monkeypatch.setattr("apps.analysis.engine.facts.regions.MAX_UNITS", 2)
    assert Scope(top).is_above_regions
    assert standings() == standings() == whole
    set_required(b, TANKERS, 2, None)
    assert {each.unit for each in turnout(top).short} == {a, b}


def test_the_command_and_the_papers_name_the_station_that_fails(units, command):
    top, a, b = units
    record = make.record(make.asset(a, "AC-40", number="T1"), "2024-01-06", is_open=True)
    make.asset(b, "AC-40"), make.asset(b, "AC-40", number="Spare", state="reserve")
    days = "--from", "2024-01-01", "--to", "2024-01-10"
    answer = json.loads(command("report", "D", *days, "--json"))
    short, other = answer["turnout"]
    assert [short[key] for key in ("unit", "category", "required", "ready", "share_met")] == ["A", "Tankers", 1, 0, 0.5]
    assert (short["short_since"], short["not_ready"][0]["record_id"]) == ("2024-01-05T22:00:00Z", record.pk)
    assert (short["lenders"][0]["assets"][0], other["share_met"]) == ("Spare", None)
    assert [each.met for each in figures.Report(**answer).turnout_units] == [False, True]
    assert "A · Tankers: 0 ready of 1 required" in command("report", "D", *days)
    analysis = Analysis(Scope(top), Period(date(2024, 1, 1), date(2024, 1, 10)))
    conclusion = takewhile(lambda block: block.kind == "paragraph", readiness_report(analysis, 24).blocks[1:])
    assert any(block.text.startswith("A — Tankers: 0 ready of 1 required") for block in conclusion)
    (table,) = (x for x in daily_state(analysis).blocks if x.kind == "table" and x.name == "Turnout shortages")
    assert [row.cells for row in table.rows] == [
        ["A", "Tankers", 1, 0, date(2024, 1, 6), "T1: under repair", "B (Spare)"]
    ]


def test_a_lost_margin_is_told_apart_from_never_having_had_one(units):
    top, a, b = units
    make.asset(a, "Console"), make.asset(b, "Console"), make.asset(b, "AC-40")
    make.record(make.asset(b, "AC-40"), "2024-01-06", is_open=True)
    result = turnout(top)
    assert [each.unit for each in result.tight] == [b, a]
    assert sentences.one_failure_from_short(result) == [
        "One more failure would stop turnout in: B (Tankers).",
        "Units with exactly the required number and no spare: Console — 2.",
    ]
