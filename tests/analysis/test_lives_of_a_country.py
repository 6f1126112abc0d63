"""Lives and ageing are kept by region and cut again by unit. They must equal those cut from the whole at once."""

from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.db.models import Q
from django.utils import timezone

from apps.analysis.engine import Analysis, Period, Scope
from apps.analysis.engine.facts import regions
from apps.analysis.engine.lives import TypeAgeing, asset_tables
from apps.analysis.serializers import ageing, report
from apps.calculators.logged_use import logged_of
from apps.core import clock
from apps.equipment.models import Clock, Component, ServicePlan
from tests import make


def ago(days, hour=8):
    return f"{clock.today() - timedelta(days=days)} {hour:02}:00"


@pytest.fixture
def land(db, monkeypatch):
    """Two regions and an empty one, an asset of the top unit's own, and one that moved from north to south."""
    time = SimpleNamespace(now=clock.day_start(clock.today()) + timedelta(hours=12))
    monkeypatch.setattr(timezone, "now", lambda: time.now)
    monkeypatch.setattr(regions, "MAX_UNITS", 3)
    top = make.unit("UA", log_start=ago(900)[:10])
    north, south, _empty = (make.unit(code, top) for code in "NSE")
    units = [make.unit(f"{region.code}{number}", region) for region in (north, south) for number in range(2)]
    assets = [make.asset(unit, since=ago(800)[:10], number=unit.code) for unit in (*units, top)]
    make.move(assets[0], ago(200), units[2])
    for number, asset in enumerate(assets):
        for days in range(20 + number, 800, 190 - 17 * number):
            # The north alone would choose kilometres, and the whole chooses engine hours.
            meter = {"odometer_km": 30 * (800 - days)} if number == 1 else {"engine_hours": 800 - days}
            make.record(asset, ago(days, 1), ago(days, 3 + number), of="Pump", **meter)
        for days in (300 + 9 * number, 50 + number):
            make.record(asset, ago(days, 11), ago(days, 12), of="Ladder")
    Component.objects.filter(name="Ladder").update(clock=Clock.CALENDAR)
    ServicePlan.objects.create(type=assets[0].type, name="Service", every_days=1000)
    return SimpleNamespace(**locals())


def flat(value):
    if isinstance(value, dict | list | tuple):
        return [leaf for each in (value.values() if isinstance(value, dict) else value) for leaf in flat(each)]
    return [value]


def figures(land, unit, only=None):
    """With `only`, nothing that is kept of lives is used."""
    analysis = Analysis(scope := Scope(unit, only), Period.chosen(scope))
    of_type = ageing.of_type(TypeAgeing(analysis.lifetimes, land.assets[0].type_id), {})
    return flat([list(map(report.life, analysis.components)), of_type])


def test_kept_lives_follow_every_write_and_the_clock(land):
    def pass_hours(hours):
        land.time.now += timedelta(hours=hours)

    steps = (
        lambda: None,
        lambda: pass_hours(1),
        lambda: make.record(land.assets[1], ago(0, 9), ago(0, 10), of="Pump", odometer_km=24_000),
        lambda: make.component(land.assets[0].type, "Hose"),
        # A record that is dated ahead, and a renewal whose meter value rests on a reading that is.
        lambda: [
            make.record(land.assets[3], ago(0, 15), is_open=True, of="Ladder"),
            make.record(land.assets[2], ago(0, 10), ago(0, 11), of="Pump"),
            make.reading(land.assets[2], ago(0, 23), engine_hours=800),
        ],
        lambda: pass_hours(3),
        lambda: make.move(land.assets[1], ago(10), land.units[3]),
    )
    before = None
    for number, step in enumerate(steps):
        step()
        for unit in (land.south, land.top):
            found = figures(land, unit)
            direct = [pytest.approx(x, rel=1e-7) if isinstance(x, float) else x for x in figures(land, unit, Q())]
            assert found == direct, (number, unit.code)
        assert found != before, f"step {number} changed nothing, so it tests nothing"
        before = found
    assert Clock.ENGINE in found


def test_a_write_has_only_its_units_assets_cut_again(land, monkeypatch):
    def lives():
        return Analysis(scope := Scope(land.top), Period.chosen(scope)).components

    lives()
    cut, real = [], asset_tables.watches_of
    monkeypatch.setattr(asset_tables, "watches_of", lambda *given: cut.append(found := real(*given)) or found)
    make.record(land.assets[3], ago(0, 9), ago(0, 10), of="Pump")
    lives()
    # The one that moved between regions is cut on every request.
    assert [each.asset.tolist() for each in cut] == [[land.assets[3].pk], [land.assets[0].pk]]


def test_a_simulation_starts_from_the_same_figures(land):
    def start(only):
        analysis = Analysis(scope := Scope(land.top, only), Period.chosen(scope))
        logged = logged_of(analysis, land.assets[0].type_id, Clock.ENGINE)
        return [*logged.tally, *sorted(logged.repair_hours), logged.stretches.sum() > 0, logged.use_a_day]

    assert start(None) == pytest.approx(start(Q()))
    # An engine hour a day, but for the hour that summer time shifts.
    assert start(None)[-1] == pytest.approx(1, rel=1e-3)
