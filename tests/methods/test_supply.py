"""The model of stores against a simulation that knows no formula, and its search against trying every stock."""

from itertools import product

import numpy as np
import pytest
from pytest import approx

from apps.methods import demand, readiness, stockout
from apps.methods.supply import Frontier, Network, Purchases

YEAR = demand.YEAR_HOURS


def network(parent, rates, top_ups, delivery):
    """With rates a year that are known exactly, of a part that stops the asset."""
    rates = np.array(rates, float)
    zero, one = np.zeros(rates.size), np.ones(rates.size)
    own = demand.Forecast(rates, zero, zero, one, one, zero, one, zero, np.ones((rates.size, 12)), zero)
    return Network(np.array(parent), own, YEAR / np.array(top_ups), zero > 0, one, np.array(delivery, float), zero)


def simulated(stores, norm, years=4000):
    """Hours of waiting a year. Stores are listed before the warehouses that back them; all years run side by side."""
    random, every, rates = np.random.default_rng(1), np.arange(years), stores.own.occasions
    shelf, hours = np.tile(norm, (years, 1)), 0.0
    for month in range(12):
        # Twice, so that a warehouse which is due too begins its period full.
        for store in [*np.flatnonzero(month % np.rint(stores.period_hours * 12 / YEAR) == 0)] * 2:
            if month:
                given = np.minimum(norm[store] - shelf[:, store], shelf[:, stores.parent[store]])
                shelf[:, store] += given
                shelf[:, stores.parent[store]] -= given
        uses = random.poisson(rates.sum() / 12, years)
        for nth in range(uses.max()):
            where = np.where(nth < uses, random.choice(rates.size, years, p=rates / rates.sum()), -1)
            while (where >= 0).any():
                found = (where >= 0) & (shelf[every, where] > 0)
                shelf[every, where] -= found
                where[found] = -1
                hours += stores.delivery_hours[where[where >= 0]].sum()
                where = np.where(where >= 0, stores.parent[where], -1)
    return hours / years


THREE_LEVELS = [4, 4, 5, 5, 6, 6, -1], [2, 3, 1, 4, 0, 0, 0]


@pytest.mark.parametrize(
    ("top_ups", "norm"),
    [
        ([1] * 7, [0] * 7),
        ([1] * 7, [2, 3, 1, 4, 1, 1, 1]),
        ([1] * 7, [0, 0, 0, 0, 5, 5, 3]),
        ([4, 4, 4, 4, 1, 1, 1], [1, 2, 1, 2, 5, 5, 2]),
        ([4, 4, 4, 4, 1, 1, 1], [2, 2, 2, 2, 0, 0, 0]),
        ([12, 12, 12, 12, 4, 4, 1], [1, 1, 1, 1, 2, 2, 9]),
    ],
)
def test_three_levels_wait_as_long_as_the_simulation(top_ups, norm):
    stores = network(*THREE_LEVELS, top_ups, [24, 24, 48, 48, 200, 200, 1000])
    hours = stores.outcome(np.array(norm, float)).waiting_hours.sum()
    assert hours == approx(simulated(stores, np.array(norm)), rel=0.2)


def test_a_warehouse_holds_only_what_its_kits_pass_on():
    stores = network([2, 2, -1], [10, 10, 0], [1, 1, 1], [72, 72, 1440])
    outcome = stores.settle(lambda rows, reaching: reaching.law(YEAR).quantile(0.95))
    assert outcome.stock[:2].tolist() == [15, 15]
    assert outcome.mean[2] == approx(2 * 10 * stockout.periodic(15, 10), rel=1e-4)
    assert 1 <= outcome.stock[2] <= 2


@pytest.mark.parametrize("top_ups", [1, 4])
def test_no_stock_beats_a_point_of_the_frontier(top_ups):
    stores = network([2, 2, -1, 4, -1], [0.5, 1.5, 0, 0.2, 0], [top_ups, top_ups, 1, 1, 1], [72, 72, 1440, 72, 1440])
    price = np.array([100.0, 100, 100, 900, 900])
    frontier = Frontier(stores, np.zeros(5), price)
    stocks = np.array(list(product(range(3), range(4), range(5), range(2), range(3))), float)
    waits = np.array([stores.outcome(each).waiting_hours.sum() for each in stocks])
    for count in range(1, 9):
        found = frontier.stock(np.arange(count))
        hours = stores.outcome(found).waiting_hours.sum()
        assert (found @ price, hours) == approx((frontier.cost[:count].sum(), waits[0] - frontier.saving[:count].sum()))
        assert hours <= waits[stocks @ price <= found @ price].min() + 1e-6


def test_a_search_repeated_for_the_changed_tree_alone_finds_the_same():
    stores = network([2, 2, -1, 4, 5, -1], [0.5, 1.5, 0, 0.2, 0, 0], [4, 4, 1, 12, 4, 1], [72, 72, 1440, 24, 72, 900])
    price, held = np.repeat([100.0, 900], 3), np.array([0.0, 1, 2, 0, 0, 0])
    whole = Frontier(stores, held, price)
    repeated = Frontier(stores, held, price, Frontier(stores, np.zeros(6), price).searched)
    assert (repeated.store.tolist(), repeated.saving.tolist()) == (whole.store.tolist(), whole.saving.tolist())
    for count in range(whole.store.size + 1):
        stock, empty, starved = repeated.after(np.arange(count))
        assert stock.tolist() == whole.stock(np.arange(count)).tolist()
        assert stores.waiting_hours(empty, starved) == approx(stores.outcome(stock).waiting_hours)


def test_a_dear_rare_part_stays_at_the_centre_and_a_cheap_busy_one_goes_to_the_stations():
    stores = network(
        [5] * 5 + [-1] + [11] * 5 + [-1], [0.1] * 5 + [0] + [4] * 5 + [0], [1] * 12, ([72] * 5 + [1440]) * 2
    )
    price = np.repeat([200_000.0, 300], 6)
    purchases = Purchases(Frontier(stores, np.zeros(12), price), np.repeat([0, 1], 6), np.zeros(2), price[::6])
    stock = purchases.stock(purchases.within(420_000))
    assert stock[:6].tolist() == [0, 0, 0, 0, 0, 2]
    assert stock[6:11].min() >= 7
    assert stock @ price <= 420_000


def test_spare_pieces_are_placed_without_money():
    stores, price = network([2, 2, -1], [3, 3, 0], [1, 1, 1], [72, 72, 1440]), np.full(3, 500.0)
    purchases = Purchases(Frontier(stores, np.zeros(3), price), np.zeros(3, int), np.array([9.0]), price[:1])
    assert [purchases.stock(purchases.within(budget)).sum() for budget in (0, 1000)] == [9, 11]


def test_a_failure_waits_for_its_slowest_part():
    hours, chances = np.array([[72, 1512], [240, 240], [24, 24.0]]), np.array([[0.5, 0.2], [0.3, 0], [0.4, 0]])
    waits = readiness.SlowestPart(np.array([0, 0, 2]), hours, 3).hours(chances)
    assert waits == approx([0.2 * 1512 + 0.8 * (0.3 * 240) + 0.3 * 0.7 * 72, 0, 0.4 * 24])
