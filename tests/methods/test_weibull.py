import csv
import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from apps.methods import readiness, weibull
from apps.methods.weibull_bounds import Bounds
from tests.shared import SHARED, needs_shared

PUMP = [71.47, 105.29, 77.32, 145.61, 111.26, 83.26, 173.08, 22.65, 163.07, 43.17]


def published(name):
    with (SHARED / "data" / name).open() as file:
        rows = [row for row in csv.DictReader(file) for _ in range(int(row.get("count", 1)))]
    return [float(row["hours"]) for row in rows], [
        row.get("status", row.get("event")) in ("1", "Failed") for row in rows
    ]


def test_the_papers_pump():
    uniforms = [0.60, 0.33, 0.55, 0.12, 0.29, 0.50, 0.05, 0.95, 0.07, 0.83]
    assert weibull.simulate(2, 100, uniforms) == approx(PUMP, abs=0.005)
    line, best = (weibull.fit(PUMP, [True] * 10, method) for method in ("regression", "mle"))
    assert (line.shape, line.scale, line.mean_life) == approx((1.5596, 117.89, 105.96), rel=5e-5)
    assert (best.shape, best.scale) == approx((2.2452, 112.49), rel=5e-5)
    assert line.reliability(1.2) == approx(0.999, abs=5e-4)
    assert readiness.modelled(line.mean_life, 4) == approx(0.96, abs=0.005)


@needs_shared
@pytest.mark.parametrize(
    ("name", "shape", "scale"),
    [
        ("generator-fans.csv", 1.058446, 26296.8),
        ("bearing-cage.csv", 2.035319, 11792.178),
        ("nist-weibull.csv", 1.72563, 606.005),
    ],
)
def test_published_fits(name, shape, scale):
    fit = weibull.fit(*published(name))
    assert (fit.shape, fit.scale) == approx((shape, scale), rel=5e-6)


@needs_shared
def test_published_log_likelihood():
    assert weibull.fit(*published("nist-weibull.csv")).log_likelihood == approx(-75.122, abs=5e-4)


@pytest.mark.parametrize(
    ("failures", "censored", "shape", "scale"),
    [
        ([1, 2, 3, 4, 5], [6] * 100, 1.21554, 71.832),
        ([2] + [8] * 9 + [9] * 5 + [20] * 10, [20] * 75, 1.80936, 40.072),
    ],
)
def test_heavy_censoring(failures, censored, shape, scale):
    fit = weibull.fit(failures + censored, [1] * len(failures) + [0] * len(censored))
    assert (fit.shape, fit.scale) == approx((shape, scale), rel=2e-5)


@pytest.mark.parametrize("method", ["mle", "regression"])
@pytest.mark.parametrize(
    ("lives", "failed"),
    [
        ([13760, 13467, 12011, 7798, 7928], [1, 0, 0, 0, 0]),
        ([5, 5, 5], [1, 1, 1]),
        ([], []),
        ([1, -2, 3], [1, 1, 1]),
        ([1, math.nan, 3], [1, 1, 1]),
        ([1, math.inf, 3], [1, 0, 1]),
        ([1, 2, 3], [1, 1]),
        ([1, 2, 3], [1, 1, 2]),
    ],
)
def test_refusals(lives, failed, method):
    with pytest.raises(ValueError, match=r"lives|fail"):
        weibull.fit(lives, failed, method)


def test_johnsons_ranks_put_failures_first_among_ties():
    ages, reliability = weibull.plotting_positions([10, 20, 20, 30], [False, False, True, True])
    assert ages.tolist() == [20, 30]
    assert (1 - reliability) * 5 == approx([1.25, 1.25 + 3.75 / 2])


def test_bounds_lie_on_the_widened_likelihood_contour():
    lives, failed = np.array(PUMP), np.arange(10) % 4 > 0
    bounds = Bounds(lives, failed)

    def drop(law_with):
        def cost(free):
            shape, scale = law_with(math.exp(free))
            law = stats.weibull_min(shape, scale=scale)
            return -law.logpdf(lives[failed]).sum() - law.logsf(lives[~failed]).sum()

        return 2 * (bounds.fit.log_likelihood + optimize.minimize_scalar(cost, (0.5, 1)).fun)

    cut_off = approx(stats.chi2.ppf(0.9, 1) * (1 + 2 / 7), rel=1e-4)
    for end in bounds.shape():
        assert drop(lambda free, end=end: (end, 60 * free)) == cut_off
    for end in bounds.b10():
        assert drop(lambda shape, end=end: (shape, end / (-math.log(0.9)) ** (1 / shape))) == cut_off
    for end in bounds.reliability(50):
        assert drop(lambda shape, end=end: (shape, 50 / (-math.log(end)) ** (1 / shape))) == cut_off


def test_a_pattern_needs_five_failures_and_an_interval_clear_of_one():
    assert Bounds([98, 99, 100, 101], [1] * 4).pattern() is None
    assert Bounds([98, 99, 100, 101, 102], [1] * 5).pattern() == "wear_out"
    assert Bounds([0.01, 0.3, 1, 8, 90, 2000], [1] * 6).pattern() == "early_failures"
    assert Bounds([10, 40, 70, 130, 300], [1] * 5).pattern() is None


def test_awkward_samples_give_ordered_bounds():
    random = np.random.default_rng(4)
    for _ in range(150):
        lives = random.weibull(10 ** random.uniform(-0.8, 2), random.integers(2, 12)) * 10 ** random.uniform(-3, 6)
        failed = (random.random(lives.size) < 0.4) | (np.arange(lives.size) < 2)
        bounds = Bounds(lives, failed)
        for (low, high), value in ((bounds.shape(), bounds.fit.shape), (bounds.b10(), bounds.fit.b10)):
            assert (low or 0) < value < (high or math.inf)
        for age in (1.2, lives.mean(), lives.max() * 3):
            low, high = bounds.reliability(age)
            assert low <= bounds.fit.reliability(age) <= high


@pytest.mark.parametrize("censoring", ["none", "at_the_last_failure", "at_random"])
@pytest.mark.parametrize("failures", [10, 50])
def test_ninety_percent_bounds_cover_the_true_shape(failures, censoring):
    random, runs, covered = np.random.default_rng(failures), 1000, 0
    for _ in range(runs):
        lives = 100 * random.weibull(2, {"none": 1, "at_the_last_failure": 3, "at_random": 8}[censoring] * failures)
        ages = lives
        if censoring == "at_the_last_failure":
            ages = np.minimum(lives, np.sort(lives)[failures - 1])
        elif censoring == "at_random":
            ages = np.minimum(lives, random.uniform(0, 180, lives.size))
        failed = ages == lives
        watched = np.cumsum(failed) <= failures
        assert failed[watched].sum() == failures
        low, high = Bounds(ages[watched], failed[watched]).shape()
        covered += low <= 2 <= high
    print(f"{failures} failures, censored {censoring}: {covered / runs:.1%}")
    assert 0.86 <= covered / runs <= 0.94
