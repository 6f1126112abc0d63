"""Stores in trees of any depth, and what comes of a stock in them."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._checks import Floats
from .._groups import Flags, Ints, ratio, total
from ..demand import Forecast
from ..demand.forecast import YEAR_HOURS
from ..demand_law import Law


class Draw(NamedTuple):
    """What is asked of a store in one of its periods, in pieces. The draws of the stores that it backs add up."""

    mean: Floats
    variance: Floats
    # The standard deviation that comes from what all kits doubt in common. It is not in `variance`.
    shared: Floats
    # What cannot wait for a top-up, because the shelf below is empty.
    urgent: Floats
    # The demands that would find the shelves below empty if their last top-up failed, and if all of them did.
    missed_once: Floats
    missed_always: Floats
    # Failures a year that come here for the part.
    failures: Floats
    # The stock of all the stores below.
    held: Floats


class TopUps(NamedTuple):
    """The top-ups that fall inside a store's period, as in `Draw`; `once` is one round of them. No stock moves them."""

    mean: Floats
    variance: Floats
    shared: Floats
    once: Floats


class Outcome(NamedTuple):
    """What a stock leads to, with an entry for each store."""

    stock: Floats
    # Of the pieces that it is asked for in a period.
    mean: Floats
    variance: Floats
    # The chance that an urgent demand finds it empty.
    empty: Floats
    # The further share of all demands behind it that find every shelf empty, because it could not top them up.
    starved: Floats
    # Hours a year that it keeps assets waiting, each part counted as if it were the only one missing.
    waiting_hours: Floats
    failures_missed: Floats


@dataclass(frozen=True)
class Network:
    """The stores that back one another, with an entry for each line of a store. Stock is in pieces."""

    # The warehouse that backs it, or −1.
    parent: Ints
    # The demand of the assets that draw on it directly.
    own: Forecast
    # The replenishment period, or where `one_for_one` the resupply time.
    period_hours: Floats
    one_for_one: Flags
    set_size: Floats
    delivery_hours: Floats
    # For a store with no parent here: the further hours that a missed demand waits for warehouses elsewhere.
    further_hours: Floats
    # It is topped up on other days than its parent, so all its top-ups fall inside the parent's period.
    out_of_step: Flags | bool = False

    @cached_property
    def _ancestry(self) -> tuple[Ints, Ints, Floats]:
        """Every store with itself and with each one above it, and the hours of delivery below that one."""
        store = above = np.arange(self.parent.size)
        hours, found = np.zeros(store.size), list[tuple[Ints, Ints, Floats]]()
        while store.size or not found:
            found.append((store, above, hours))
            goes_on = self.parent[above] >= 0
            store, hours = store[goes_on], (hours + self.delivery_hours[above])[goes_on]
            above = self.parent[above[goes_on]]
            if len(found) > self.parent.size + 1:
                raise ValueError("parent must not lead round in a circle")
        store, above, hours = map(np.concatenate, zip(*found, strict=True))
        return store, above, hours

    @cached_property
    def levels(self) -> list[Ints]:
        """The stores at each depth, the deepest first."""
        depth = np.bincount(self._ancestry[0], minlength=self.parent.size) - 1
        return [np.flatnonzero(depth == level) for level in range(depth.max(initial=0), -1, -1)]

    @cached_property
    def top(self) -> Ints:
        """The topmost store of each one's tree."""
        store, above, _hours = self._ancestry
        found, is_top = np.arange(self.parent.size), self.parent[above] < 0
        found[store[is_top]] = above[is_top]
        return found

    @cached_property
    def fingerprint(self) -> bytes:
        """Returns a digest that is the same for equal networks."""
        columns = [getattr(owner, field.name) for owner in (self, self.own) for field in fields(owner)]
        digest = hashlib.sha256()
        for column in columns:
            if not isinstance(column, Forecast):
                digest.update(np.ascontiguousarray(column).data)
        return digest.digest()

    def total_behind(self, values: Any) -> Floats:
        """Sums the values over each store and all the stores that it backs."""
        store, above, _hours = self._ancestry
        return total(above, np.asarray(values, np.float64)[store], self.parent.size)

    @cached_property
    def behind(self) -> Forecast:
        """The demand of all the assets that a store serves or backs."""
        store, above, _hours = self._ancestry
        return self.own[store].summed(above, self.parent.size)

    @cached_property
    def hours_above(self) -> Floats:
        """How much longer a demand waits if every warehouse above is empty too."""
        store, above, _hours = self._ancestry
        return total(store, (self.delivery_hours + self.further_hours)[above], self.parent.size) - self.delivery_hours

    @cached_property
    def _failures(self) -> tuple[Floats, Floats, Floats]:
        """A year's: a store's own, all behind it, and the hours that all those would wait before reaching it."""
        store, above, hours = self._ancestry
        own = self.own.occasions_within(YEAR_HOURS) * self.own.stopping
        return own, self.total_behind(own), total(above, own[store] * hours, self.parent.size)

    @cached_property
    def _parent_period(self) -> Floats:
        return np.where(self.parent >= 0, self.period_hours[self.parent], self.period_hours)

    @cached_property
    def _all_in_period(self) -> tuple[Floats, Floats]:
        return self.behind.moments(self.period_hours)

    @cached_property
    def _taken(self) -> TopUps:
        """Returns the top-ups that each store takes from its parent."""
        inside = np.maximum(self._parent_period - self.period_hours, 0)
        mean, variance = self.behind.moments(np.where(self.out_of_step, self._parent_period, inside))
        shared = np.sqrt(self.behind.shared_doubt) * mean
        return TopUps(mean, np.maximum(variance - shared**2, 0), shared, np.minimum(self._all_in_period[0], mean))

    @cached_property
    def _given(self) -> TopUps:
        return TopUps(*self.gathered(np.arange(self.parent.size), np.column_stack(self._taken)).T)

    def gathered(self, stores: Ints, table: Floats) -> Floats:
        """The rows of these stores, added up under their parents."""
        return total(self.parent[stores] + 1, table, self.parent.size + 1)[1:]

    @cached_property
    def own_draw(self) -> Floats:
        """Stores × the fields of `Draw`."""
        mean, variance = self.own.moments(self.period_hours)
        shared, none = np.sqrt(self.own.shared_doubt) * mean, np.zeros(mean.size)
        return np.column_stack(
            [mean, np.maximum(variance - shared**2, 0), shared, mean, none, none, self._failures[0], none]
        )

    def asked(self, stores: Ints, draw: Draw) -> tuple[Floats, Floats]:
        """The mean and variance of a period's pieces. Over a resupply time, all the demand behind comes through."""
        singly, (mean, variance) = self.one_for_one[stores], self._all_in_period
        return (
            np.where(singly, mean[stores], np.maximum(draw.mean, 0)),
            np.where(singly, variance[stores], np.maximum(draw.variance, 0) + draw.shared**2),
        )

    def _law(self, stores: Ints, mean: Floats, variance: Floats) -> Law:
        behind = self.behind
        return Law.compound(mean, variance, behind.size[stores], behind.size_variance[stores], self.set_size[stores])

    def _short(self, stores: Ints, sets: Floats, mean: Floats, variance: Floats, wanted: Flags) -> Floats:
        """The pieces that a stock lacks on average, worked out only where wanted."""
        found, chosen = np.zeros(stores.size), stores[wanted]
        found[wanted] = self._law(chosen, mean[wanted], variance[wanted]).shortage(sets[wanted])[0]
        return found * self.set_size[stores]

    def serve(self, stores: Ints, stock: Floats, draw: Draw) -> tuple[Outcome, Floats]:
        """What comes of a stock, and the `Draw` that it passes up. A store may be tried many times in one call."""
        size, singly = self.set_size[stores], self.one_for_one[stores]
        sets, (mean, variance) = stock // size, self.asked(stores, draw)
        law = self._law(stores, mean, variance)
        short, short_variance, runs_out = law.shortage(sets)
        short = short * size

        # A top-up that fails costs nothing until the shelf below runs out, which is likelier the more of them fail.
        given = TopUps(*(column[stores] for column in self._given))
        unfilled = self._short(stores, sets, given.mean, given.variance + given.shared**2, given.mean > 0)
        unfilled = np.minimum(unfilled, short)
        once, always = ratio(draw.missed_once, given.once), ratio(draw.missed_always, given.mean)
        harm = once + (always - once) * np.sqrt(ratio(unfilled, given.mean))
        urgent = np.minimum(ratio(draw.urgent - draw.mean + given.mean, given.mean), harm)
        missed = short - unfilled * (1 - harm)
        empty = np.where(draw.urgent > 1e-12, ratio(short - unfilled * (1 - urgent), draw.urgent), sets == 0)
        starved = ratio(unfilled * (harm - urgent), self._all_in_period[0][stores]) * ~singly
        if singly.any():
            empty[singly] = law[singly].empty_share(sets[singly], True)
            missed = np.where(singly, empty * mean, missed)
        empty, starved = np.where(sets == 0, 1, empty.clip(0, 1)), starved.clip(0, 1)

        waiting, passed = self._waiting(stores, draw.failures, empty, starved)
        outcome = Outcome(stock, mean, variance, empty, starved, waiting, passed)
        if (self.parent[stores] < 0).all():
            return outcome, np.zeros((stores.size, len(Draw._fields)))
        spread = short_variance * size**2 * ratio(missed, short)
        return outcome, self._passed_up(stores, outcome, missed, spread, missed + sets * size * runs_out, draw.held)

    def _waiting(self, stores: Ints, reaching: Floats, empty: Floats, starved: Floats) -> tuple[Floats, Floats]:
        """A year's hours, and the failures that are missed, of those `reaching` the stores."""
        _own, failures, hours_below = (column[stores] for column in self._failures)
        passed = np.minimum(empty * np.maximum(reaching, 0) + starved * failures, failures)
        return passed * (self.delivery_hours + self.further_hours)[stores] + starved * hours_below, passed

    def waiting_hours(self, empty: Floats, starved: Floats) -> Floats:
        """Returns the `waiting_hours` of an `Outcome` whose `empty` and `starved` are known already."""
        reaching, found = self._failures[0].copy(), np.zeros(self.parent.size)
        for stores in self.levels:
            found[stores], passed = self._waiting(stores, reaching[stores], empty[stores], starved[stores])
            reaching += self.gathered(stores, passed)
        return found

    def _passed_up(
        self, stores: Ints, outcome: Outcome, missed: Floats, spread: Floats, leverage: Floats, below: Floats
    ) -> Floats:
        """`leverage` is how fast the missed pieces grow with the rate of demand, and `below` the stock under it."""
        taken = TopUps(*(column[stores] for column in self._taken))
        periods = (self._parent_period / self.period_hours)[stores]
        last, shared_doubt = np.minimum(periods, 1), self.behind.shared_doubt[stores]
        together = 2 * (self.behind.doubt[stores] - shared_doubt) * taken.mean * leverage
        sets, topped_up = outcome.stock // self.set_size[stores], taken.mean > 0
        whole = taken.variance + taken.shared**2

        def missed_without(share: Floats) -> Floats:
            """Returns the further demands that would be missed if this share of the top-ups failed."""
            mean, variance = outcome.mean + share * taken.mean, outcome.variance + share * (whole + together)
            # The shelves below go on giving too, as single pieces spread over many would.
            everything = self._all_in_period[0][stores] + share * taken.mean
            reaching = np.minimum(everything + below * np.expm1(-ratio(everything, below)), mean)
            short = self._short(stores, sets, reaching.clip(0), variance * ratio(reaching, mean).clip(0), topped_up)
            return np.maximum(short - missed, 0)

        passed = Draw(
            taken.mean + last * missed,
            taken.variance + last * np.maximum(spread - shared_doubt * leverage**2, 0) + together,
            taken.shared + last * np.sqrt(shared_doubt) * leverage,
            periods * missed,
            missed_without(ratio(taken.once, taken.mean)),
            missed_without(np.ones(stores.size)),
            outcome.failures_missed,
            below + outcome.stock,
        )
        return np.column_stack(passed)

    def settle(self, choose: Callable[[Ints, Forecast], Floats]) -> Outcome:
        """Stocks the stores from the kits upwards. `choose` gives some stores' stock from the demand reaching them."""

        def stock_of(stores: Ints, draw: Draw) -> Floats:
            return choose(stores, self.behind[stores].matching(self.period_hours[stores], *self.asked(stores, draw)))

        return self._upwards(stock_of)

    def outcome(self, stock: Floats) -> Outcome:
        return self._upwards(lambda stores, _draw: stock[stores])

    def _upwards(self, stock_of: Callable[[Ints, Draw], Floats]) -> Outcome:
        draws, found = self.own_draw.copy(), np.zeros((len(Outcome._fields), self.parent.size))
        for stores in self.levels:
            draw = Draw(*draws[stores].T)
            outcome, passed = self.serve(stores, stock_of(stores, draw), draw)
            found[:, stores] = outcome
            draws += self.gathered(stores, passed)
        return Outcome(*found)

    def reaching(self, outcome: Outcome) -> Forecast:
        """The demand that reaches each store."""
        return self.behind.matching(self.period_hours, outcome.mean, outcome.variance)
