import itertools

import numpy as np
import pytest
from scipy import stats

from apps.methods import budget, stockout


def waiting(stock, demands, delivery):
    """Straight from the definition: the expected number of demands beyond the stock, times the delivery time."""
    counts = np.arange(80)
    short = np.maximum(counts - np.asarray(stock)[..., None], 0)
    return (short * stats.poisson.pmf(counts, np.asarray(demands)[:, None])).sum(axis=-1) @ delivery


@pytest.mark.parametrize("seed", range(25))
def test_no_stock_beats_a_point_of_the_curve(seed):
    random = np.random.default_rng(seed)
    demands, delivery, prices = random.uniform(0.05, 4, 3), random.uniform(5, 200, 3), random.integers(10, 60, 3)
    everything = np.array(list(itertools.product(range(21), repeat=3)))
    costs, waits = everything @ prices, waiting(everything, demands, delivery)
    points = budget.efficient_stocks(demands, delivery, prices, 200)
    assert len(points) > 3
    assert points[-1].cost <= 200 < points[-1].cost + prices.max()
    for point in points:
        assert point.cost == point.stock @ prices
        assert point.waiting_hours == pytest.approx(waiting(point.stock, demands, delivery), abs=1e-8)
        assert waits[costs <= point.cost].min() >= point.waiting_hours - 1e-8


def test_the_curve_starts_from_nothing_and_ends_when_more_is_useless():
    points = budget.efficient_stocks([6, 0], 72, [10, 1], 1e12)
    assert (points[0].stock.tolist(), points[0].cost, points[0].waiting_hours) == ([0, 0], 0, 432)
    assert points[3].waiting_hours == pytest.approx(432 * 0.51363, abs=0.01)
    assert points[-1].stock[1] == 0
    assert 15 < points[-1].stock[0] < 30


def test_what_is_left_of_a_budget_buys_cheaper_pieces():
    ladder = budget.ladder([3, 0.5], [3000, 5], [100, 10])
    assert ladder.stock(slice(ladder.affordable(125))).tolist() == [1, 0]
    assert ladder.stock(ladder.filling(125)).tolist() == [1, 2]


def test_a_ladder_starts_from_what_is_held_and_knows_one_for_one():
    ladder = budget.ladder([2], [100], [1], held=3, one_for_one=True)
    assert ladder.waiting_hours == pytest.approx(21.053, abs=1e-3)
    assert ladder.saving[0] == pytest.approx(21.053 - 100 * stockout.one_for_one(4, 2), abs=1e-3)


def test_a_huge_demand_is_stocked_several_at_a_time():
    ladder = budget.ladder([1e9], [1], [2])
    assert ladder.line.size <= budget.MAX_RUNGS
    assert ladder.stock(slice(None))[0] == pytest.approx(1e9, rel=1e-3)


@pytest.mark.parametrize(
    ("arguments", "name"),
    [(([1], [1], [0], 5), "prices"), (([1, 2], [1, 2, 3], 1, 5), "delivery_hours"), (([1], 1, 1, -1), "budget")],
)
def test_bad_input_is_named(arguments, name):
    with pytest.raises(ValueError, match=name):
        budget.efficient_stocks(*arguments)
