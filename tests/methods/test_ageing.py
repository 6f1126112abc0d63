import csv

import numpy as np
import pytest
from scipy import integrate

from apps.methods import conditional, laplace, mean_cumulative, peers, power_law, replacement
from apps.methods.histories import Histories
from apps.methods.weibull import Fit, NoFit
from apps.methods.weibull_bounds import Bounds
from tests.shared import SHARED, needs_shared


def rows_of(name):
    return list(csv.DictReader((SHARED / "data" / name).read_text().splitlines()))


def one_system(name, end):
    return Histories.of_one([float(row["hours"]) for row in rows_of(name) if row["event"] == "failure"], end)


def fleet(random, shape, systems, spread=0.0, late=True):
    start = random.uniform(0, 6, systems) * late
    end = start + random.uniform(2, 4, systems)
    mass = end**shape - start**shape
    frailty = random.gamma(spread**-2, spread**2, systems) if spread else 1
    window = np.repeat(np.arange(systems), random.poisson(8 * frailty * mass / mass.mean()))
    ages = (start[window] ** shape + random.random(window.size) * mass[window]) ** (1 / shape)
    return Histories(range(systems), start, end, window, ages)


@needs_shared
def test_valve_seats():
    rows = rows_of("valve-seats.csv")
    ends = {row["id"]: float(row["time"]) for row in rows if row["status"] == "0"}
    failed = [(list(ends).index(row["id"]), float(row["time"])) for row in rows if row["status"] == "1"]
    histories = Histories(list(ends), [0] * len(ends), list(ends.values()), *zip(*failed, strict=True))
    assert mean_cumulative.curve(histories, [98, 497, 653]).mean == pytest.approx([0.146, 0.809, 1.543], abs=5e-4)


@needs_shared
def test_mine_loader():
    result = laplace.test(one_system("mine-loader.csv", 2000))
    assert (result.statistic, result.trend) == (pytest.approx(0.605, abs=5e-4), None)


@needs_shared
def test_nist_power_law():
    fit = power_law.fit(one_system("nist-power-law.csv", 1500))
    assert (fit.shape, fit.expected(1500)) == pytest.approx((0.483506, 10), abs=1e-6)


def test_a_system_counts_only_while_watched_and_by_its_load():
    histories = Histories(["a", "b", "b"], [0, 2, 7], [4, 5, 9], [0, 0, 1, 2], [1, 3, 5, 8], [1, 1, 4])
    curve = mean_cumulative.curve(histories, [0.5, 1, 3, 6, 9])
    assert (curve.mean.tolist(), curve.watched.tolist()) == ([0, 1, 1.5, 2.5, 2.75], [1, 1, 2, 0, 1])
    assert np.isnan(curve.high[0])
    assert mean_cumulative.unwatched(histories) == 2


def test_bounds_cover_the_truth_for_unlike_systems_that_enter_late():
    random = np.random.default_rng(1)
    ends = [power_law.fit(fleet(random, 1.8, 20, spread=0.5)).bounds for _ in range(300)]
    assert 0.86 <= np.mean([(low or 0) < 1.8 < high for low, high in ends]) <= 0.96
    curves = [mean_cumulative.curve(fleet(random, 1, 30, spread=0.5, late=False), 2) for _ in range(300)]
    assert 0.84 <= np.mean([each.low < 16 / 3 < each.high for each in curves]) <= 0.96


def test_laplace_finds_ageing_but_not_unlike_systems_or_repeated_records():
    random = np.random.default_rng(2)
    steady = [fleet(random, 1, 10, spread=0.7) for _ in range(400)]
    assert 0.02 <= np.mean([laplace.test(each).trend is not None for each in steady]) <= 0.07
    tripled = [Histories(h.system, h.start, h.end, h.window.repeat(3), h.age.repeat(3)) for h in steady]
    assert np.mean([abs(laplace.test(each).statistic) > 1.96 for each in tripled]) > 0.2
    assert np.mean([laplace.test(each).trend is not None for each in tripled]) <= 0.07
    assert [laplace.test(fleet(random, shape, 20, late=False)).trend for shape in (2, 0.5)] == ["rising", "falling"]


@pytest.mark.parametrize(("systems", "spread"), [(5, 0.5), (12, 0.3), (12, 0.7), (60, 0.5)])
def test_ordinary_fleets_seldom_have_an_outlier(systems, spread):
    random = np.random.default_rng(3)
    times = random.uniform(0.2, 3, (300, systems))
    counts = random.poisson(6 * times * random.gamma(spread**-2, spread**2, times.shape))
    assert np.mean([bool(peers.outliers(*each)) for each in zip(counts, times, strict=True)]) <= 0.06


def test_outliers_allow_for_exposure_and_do_not_hide_each_other():
    found = peers.outliers([40, 38, 50, *[4, 5, 6] * 4], [1, 1, 10, *[1] * 12])
    assert [(each.position, each.expected) for each in found] == [(0, 5), (1, 5)]
    assert peers.outliers([0] * 6, [1] * 6) == peers.outliers([1, 0, 0, 0, 0], [1] * 5) == []


def test_conditional_reliability():
    fit = Fit(2, 100)
    assert conditional.reliability(fit, [0, 50], 10) == pytest.approx(np.exp([-0.01, -0.11]))
    assert conditional.reliability(Fit(1, 100), 1e12, 10) == pytest.approx(np.exp(-0.1))
    both = conditional.in_series([[0.5, 0.2, 1.1], [0.5, 0.1, 1.3]])
    assert both == pytest.approx(np.exp([-1, -2, -0.5]))


@pytest.mark.parametrize("count", [3, 40])
def test_bounds_at_age_zero_are_those_of_a_new_component(count):
    bounds = Bounds(100 * np.random.default_rng(4).weibull(2, count), [True] * count)
    chance = conditional.in_series(conditional.hazards(bounds, 0, 60))
    assert (chance.low, chance.high) == pytest.approx(bounds.reliability(60), abs=2e-3)


@pytest.mark.parametrize(("shape", "planned", "unplanned"), [(1.5, 1, 10), (2, 4, 12), (3.5, 2, 40), (8, 5, 6)])
def test_the_replacement_age_equals_a_search_on_a_grid(shape, planned, unplanned):
    fit, ages = Fit(shape, 100), np.linspace(0, 600, 60_001)
    alive = fit.reliability(ages)
    down = (planned * alive + unplanned * (1 - alive))[1:] / integrate.cumulative_trapezoid(alive, ages)
    policy = replacement.best(fit, planned, unplanned)
    assert policy.age == pytest.approx(ages[1 + down.argmin()], abs=0.02)
    assert (policy.down_time, policy.down_time_to_failure) == pytest.approx((down.min(), down[-1]), rel=1e-5)


@pytest.mark.parametrize(("shape", "planned"), [(1, 1), (0.7, 1), (3, 10), (1.02, 8)])
def test_early_replacement_may_not_help(shape, planned):
    assert replacement.best(Fit(shape, 100), planned, 10) is None


@pytest.mark.parametrize(
    ("call", "kind", "cause"),
    [
        (lambda: Histories.of_one([11], 10), ValueError, "inside its window"),
        (lambda: Histories.of_one([np.nan], 10), ValueError, "age must be finite"),
        (lambda: Histories([1, 1], [0, 3], [5, 8], [], []), ValueError, "overlap"),
        (lambda: laplace.test(Histories.of_one([], 10)), ValueError, "one failure"),
        (lambda: power_law.fit(Histories.of_one([1, 2], 10)), NoFit, "three failures"),
        (lambda: power_law.fit(Histories.of_one([10, 10, 10], 10)), NoFit, "no power law"),
        (lambda: peers.outliers([1, 9], [1, 1]), ValueError, "at least 5"),
        (lambda: replacement.best(Fit(2, 100), 0, 10), ValueError, "planned"),
    ],
)
def test_refusals_name_the_cause(call, kind, cause):
    with pytest.raises(kind, match=cause):
        call()
