import numpy as np
import pytest
from pytest import approx
from scipy import stats

from apps.methods import demand, stockout
from apps.methods.demand_law import Law

YEAR, STEADY = demand.YEAR_HOURS, np.ones(36)


def learnt(occasions, size=1, failures=1, pools=demand.Pools.of_all):
    """Kits of one asset, observed for three years."""
    occasions = np.atleast_2d(occasions) * 1.0
    size, months = np.reshape(size, (-1, 1)), np.ones(occasions.shape)
    stopped = occasions.sum(axis=1) * failures
    history = demand.History(occasions, occasions * size, occasions * size**2, months, months, stopped, 0 * stopped)
    return demand.learn(history, np.full(len(occasions), 12.0), *[pools(len(occasions))] * 2)


def stock(occasions, hours=YEAR, **more):
    return learnt(occasions, **more)[0].law(hours).quantile(0.95)


def region(rate, kits=12, seed=1):
    return np.random.default_rng(seed).poisson(rate, (kits, 36))


@pytest.mark.parametrize(("mean", "variance"), [(0.04, 0.04), (6, 6), (6, 15), (900, 4000)])
def test_the_law_is_the_negative_binomial(mean, variance):
    share, counts = mean / variance, np.arange(3000)
    true = stats.poisson(mean) if share == 1 else stats.nbinom(mean * share / (1 - share), share)
    held = np.array([0, 1, np.ceil(mean), true.ppf(0.99)])
    law, short = Law(np.full(4, mean), variance), np.maximum(counts - held[:, None], 0)
    first, second = short @ true.pmf(counts), short**2 @ true.pmf(counts)
    assert law.chance(held) == approx(true.cdf(held), abs=1e-6)
    assert np.array(law.shortage(held)) == approx(np.array([first, second - first**2, true.sf(held)]), rel=2e-3)
    assert law.quantile(0.95)[0] == true.ppf(0.95)


def test_with_a_known_rate_the_empty_share_is_the_papers():
    assert Law([6, 2], [6, 2]).empty_share(3, [False, True]) == approx([0.51363, 0.21053], abs=1e-5)
    [enough] = Law([2], [2]).enough(0.95, True)
    assert stockout.one_for_one(enough, 2) <= 0.05 < stockout.one_for_one(enough - 1, 2)


def test_a_rare_demand_for_ten_is_not_a_frequent_demand_for_one():
    rare = Law.compound(*np.array([[2.0], [20], [10], [0]]), 1)
    assert rare.chance(0) == approx(np.exp(-0.2), rel=1e-5)
    assert rare.quantile(0.95) >= 10 > Law([2], [2]).quantile(0.95)


def test_the_same_pieces_in_lumps_need_more_stock():
    assert stock(np.arange(36) % 6 == 0, size=6) > stock(STEADY) + 6


def test_recent_months_weigh_more():
    lately = np.repeat([1, 1, 3], 12)
    assert stock(lately) > stock(np.repeat([1, 3, 1], 12)) > stock(lately[::-1])


def test_a_part_that_came_into_use_lately_is_judged_on_the_time_since():
    assert learnt(np.arange(36) >= 28)[0].occasions[0] == approx(12, rel=0.2)
    assert learnt(np.arange(36) == 35)[0].occasions[0] < 2


def test_a_surge_at_one_station_is_its_new_level_and_a_bad_month_is_not():
    used = region(0.1)
    used[0, 24:], used[1, 35] = 2, 24
    forecast, evidence = learnt(used)
    assert evidence.surged.tolist() == [True] + [False] * 11
    assert forecast.occasions[0] == approx(24, rel=0.2)


def test_seasons_count_only_where_the_log_shows_them():
    winter = np.where(np.arange(36) % 12 < 3, 1.2, 0.2)
    [peak, lull, even] = (learnt(region(rate))[0] for rate in (winter, np.roll(winter, 6), 0.45))
    quarters = [each.occasions_within(YEAR / 4).mean() for each in (peak, lull, even)]
    assert quarters == approx([3.6, 0.6, 1.35], rel=0.15, abs=0.25)
    assert lull.occasions_within(YEAR / 4, busiest=True).mean() == approx(3.6, rel=0.25)
    assert not even.season_variance.any()


def test_a_peak_at_the_end_of_each_year_is_no_trend():
    assert not learnt(region(np.where(np.arange(36) % 12 > 8, 2, 0.2)))[1].rising.any()


@pytest.mark.parametrize("oddity", ["rate", "burst", "size", "rise"])
def test_no_one_kit_moves_its_neighbours_far(oddity):
    usual, size = region(0.3), np.ones(12)
    odd = usual.copy()
    odd[0] += {"rate": 100, "burst": 500 * (np.arange(36) == 35), "size": 0, "rise": np.arange(36)}[oddity]
    size[0] = 198_000 if oddity == "size" else 1
    moved = stock(odd, size=size) - stock(usual)
    assert moved[0] > 100
    assert np.abs(moved[1:]).max() <= 2


def test_a_heavy_users_own_history_wins():
    used = region(0.1)
    used[0] = 2
    forecast, evidence = learnt(used)
    assert forecast.occasions[0] == approx(24, rel=0.1)
    assert evidence.heavy_user.tolist() == [True] + [False] * 11


def test_a_part_that_a_region_never_used_needs_no_stock_and_stops_nothing():
    forecast, evidence = learnt(np.zeros((20, 36)))
    assert not forecast.law(YEAR).quantile(0.95).any()
    assert not forecast.stopping.any()
    assert not evidence.used.any()


def test_pools_are_learnt_apart_in_one_call():
    used = region(0.3)
    assert stock(used, pools=demand.Pools.of_each).tolist() == [stock(row)[0] for row in used]
