import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from apps.methods import forecast


@pytest.mark.parametrize("mean_rate", [0.03, 0.2, 1.5])
def test_a_promise_of_95_percent_is_kept_with_little_more_stock_than_the_true_rates_need(mean_rate):
    random = np.random.default_rng(8)
    covered, held, ideal = [], 0, 0
    for _ in range(200):
        assets = random.integers(2, 9, 60)
        yearly = random.gamma(2, mean_rate / 2, 60) * assets
        stock = forecast.recommend(random.poisson(yearly[:, None], (60, 3)), np.tile(assets[:, None], 3), assets)
        covered.append(stats.poisson.cdf(stock, yearly))
        held += stock.sum()
        ideal += stats.poisson.ppf(0.95, yearly).sum()
    assert np.mean(covered) >= 0.95
    assert held <= 1.2 * ideal


@pytest.mark.parametrize("seed", range(3))
def test_the_prior_is_the_maximum_of_the_likelihood(seed):
    random = np.random.default_rng(seed)
    exposure = random.uniform(100, 90_000, 40)
    count = random.poisson(random.gamma(1.5, 1e-4, 40) * exposure)

    def misfit(logs):
        shape, hours = np.exp(logs)
        return -stats.nbinom.logpmf(count, shape, hours / (hours + exposure)).sum()

    prior = forecast.fit_prior(count[:, None], exposure[:, None])
    assert prior[:2] == approx(np.exp(optimize.minimize(misfit, [0, 9], method="Nelder-Mead").x), rel=5e-3)


def test_identical_kits_know_no_more_than_the_region_has_seen():
    assert forecast.fit_prior([[2, 2]] * 5, [[1, 1]] * 5)[:3] == approx((20, 10, 1))


def test_four_observed_kits_share_only_their_bursts():
    prior = forecast.fit_prior([[0, 18, 0], [6, 6, 6], [0] * 3, [0] * 3, [0] * 3], [[1] * 3] * 4 + [[0] * 3])
    assert prior[:3] == approx((0.5, 0, (36 + 2) / (4 + 2)))


def test_a_part_that_nobody_used_rests_on_everyones_hours_once():
    result = forecast.predict(forecast.fit_prior([[0]] * 5, [[1], [2], [3], [4], [10]]), [0, 0], [1, 10], 4)
    assert (result.mean, result.own_weight) == (approx([0.1, 0.1]), approx([0.05, 0.5]))


def test_the_quantile_without_extra_variance_is_poissons():
    means = np.array([0, 0.04, 6, 900])
    assert forecast.quantile(means, means, 0.95).tolist() == [0, *stats.poisson.ppf(0.95, means[1:])]
