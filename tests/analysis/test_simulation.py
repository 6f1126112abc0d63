"""P(x) and modelled Kг against a simulation that knows no formula. `pytest -s` prints the figures."""

from datetime import date, timedelta
from functools import cache
from statistics import mean, stdev

import pytest
from scipy import special

from apps.analysis.engine import Analysis, Period, Scope
from apps.core import clock
from apps.failures.models import PartUse, Record
from apps.methods import stockout
from apps.methods.demand_law import Law
from apps.spares.models import KitLine
from apps.stamps import store
from tests import make
from tests.analysis import simulator
from tests.analysis.simulator import Shelf, Spare

RUNS, DEMANDS_A_RUN, STANDARD_ERRORS = 30, 4000, 3
CASES = [(1, 0.3), (3, 2.0), (3, 6.0), (12, 10.0)]
FORMULAS = {"period": stockout.periodic, "resupply": stockout.one_for_one}


@cache
def simulated(way, stock, demand):
    """The mean of independent runs, and its standard error. The unit of time is the period or the resupply time."""
    span = round(DEMANDS_A_RUN / demand)
    shares = [simulator.poisson_stream(Shelf(stock, **{way: 1}), demand, span, seed) for seed in range(RUNS)]
    return mean(shares), stdev(shares) / RUNS**0.5


def errors_apart(formula, way, stock, demand):
    share, error = simulated(way, stock, demand)
    return abs(float(formula(stock, demand)) - share) / error


def chance_of_running_out(stock, demand):
    """P(N > x): the likeliest misreading of P(x)."""
    return special.gammainc(stock + 1, demand)


@pytest.mark.parametrize(("stock", "demand"), CASES)
@pytest.mark.parametrize("way", FORMULAS)
def test_a_poisson_stream_finds_the_kit_empty_as_often_as_the_formula_says(way, stock, demand):
    print(way, stock, demand, simulated(way, stock, demand), errors_apart(FORMULAS[way], way, stock, demand))
    assert errors_apart(FORMULAS[way], way, stock, demand) < STANDARD_ERRORS


@pytest.mark.parametrize(("stock", "demand"), CASES)
@pytest.mark.parametrize("way", FORMULAS)
def test_the_stream_rejects_wrong_formulas(way, stock, demand):
    [of_the_other_way] = [formula for name, formula in FORMULAS.items() if name != way]
    for wrong in (of_the_other_way, chance_of_running_out, lambda x, a: FORMULAS[way](x + 1, a)):
        assert errors_apart(wrong, way, stock, demand) > STANDARD_ERRORS


VEHICLES, MEAN_UP, MEAN_REPAIR, TOLERANCE = 10, 600, 12, 0.005
LOGGED = Period(date(2004, 1, 1), date(2023, 12, 31))
LOGGED_HOURS = (LOGGED.end - LOGGED.start) / clock.HOUR


def spares(seals, hoses):
    return [Spare("Seal", 0.5, 96, seals, period=30 * 24), Spare("Hose", 0.3, 120, hoses, resupply=400)]


@cache
def long_run(seals, hoses):
    """Other random numbers than the stored log's, over ten times as long."""
    hours = 10 * LOGGED_HOURS
    failures = simulator.station(VEHICLES, MEAN_UP, MEAN_REPAIR, spares(seals, hoses), hours, seed=2)
    return simulator.share_of_time_up(failures, VEHICLES, hours)


@pytest.fixture
def unit(db):
    """All that the engine learns of the simulation is its log and its kit."""
    unit, kept = make.unit("ST", log_start=LOGGED.first.isoformat()), spares(4, 2)
    assets = [make.asset(unit) for _ in range(VEHICLES)]
    parts = {
        spare.name: make.line(
            unit, spare.name, spare.norm, period_days=30, resupply_hours=spare.resupply, delivery_hours=spare.delivery
        ).part
        for spare in kept
    }
    failures = simulator.station(VEHICLES, MEAN_UP, MEAN_REPAIR, kept, LOGGED_HOURS, seed=1)
    start = clock.day_start(LOGGED.first)

    def at(hours):
        return start + timedelta(seconds=round(hours * clock.HOUR))

    records = Record.objects.bulk_create(
        Record(
            asset=assets[each.vehicle],
            unit=unit,
            started=at(each.started),
            parts_arrived=at(each.arrived) if each.arrived > each.started else None,
            restored=at(each.restored),
        )
        for each in failures
    )
    PartUse.objects.bulk_create(
        PartUse(record=record, part=parts[each.part], quantity=1)
        for record, each in zip(records, failures, strict=True)
        if each.part
    )
    return unit


def modelled(unit):
    return Analysis(Scope(unit), LOGGED).readiness.whole.modelled


def test_modelled_availability_is_what_the_simulated_station_achieves(unit):
    """At the norms under which the log was kept, and at norms that it never saw."""
    for seals, hoses in ((4, 2), (0, 0), (2, 1), (7, 3), (30, 15)):
        KitLine.objects.filter(part__name="Seal").update(norm=seals)
        KitLine.objects.filter(part__name="Hose").update(norm=hoses)
        print(seals, hoses, modelled(unit), long_run(seals, hoses))
        assert modelled(unit) == pytest.approx(long_run(seals, hoses), abs=TOLERANCE)


def test_the_station_rejects_wrong_formulas(unit, monkeypatch):
    def by_chance_of_running_out(law, stock, right=Law.shortage):
        _mean, variance, runs_out = right(law, stock)
        return runs_out * law.mean, variance, runs_out

    wrong_erlang = (stockout, "erlang_loss", lambda stock, demand: Law(demand, demand).empty_share(stock))
    for wrong in ((Law, "shortage", by_chance_of_running_out), wrong_erlang):
        with monkeypatch.context() as patch:
            patch.setattr(*wrong)
            patch.setattr(store, "get", lambda key: None)
            print(wrong[1], modelled(unit))
            assert abs(modelled(unit) - long_run(4, 2)) > TOLERANCE
