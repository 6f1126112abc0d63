"""Kit lines as a network: each with its forecast and the warehouse behind it."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from apps.core.arrays import Flags, Floats, Ints, locate, pair, ratio, take
from apps.methods.demand import Forecast
from apps.methods.supply import Network
from apps.units.tree import Tree

from .recommendation import Grounds

# A kit that is topped up within this many days of its warehouse gets its share of the same delivery.
SAME_ROUND_DAYS = 21


@dataclass(frozen=True)
class Stores:
    """Arrays with an entry for each line, in pieces.

    An entry with no `line` is a part in no kit, or the rest that a warehouse backs.
    """

    line: Ints
    unit_id: Ints
    part: Ints
    is_warehouse: Flags
    # Another line serves the same assets, and the network counts their demand there.
    is_twin: Flags
    is_rest: Flags
    norm: Floats
    # The norm was accepted from a plan, which weighed it against the other stores.
    is_planned: Flags
    set_size: Floats
    # The replenishment period, or where `one_for_one` the resupply time.
    period_hours: Floats
    one_for_one: Flags
    # The day of the next replenishment, as an ordinal; 0 if nobody said.
    due_day: Ints
    delivery_hours: Floats
    probability: Floats
    # The demand of the assets that draw on it directly.
    own: Forecast
    grounds: Grounds
    # `solved` fills in the rest. This is what reaches the line when the stores below it hold what they are advised to.
    forecast: Forecast
    # With every store at its norm, as in apps.methods.supply.Outcome.
    empty: Floats
    starved: Floats
    # `empty` as the line itself reports it, which is never rounded.
    stockout_share: Floats
    # What a warehouse needs for as long as the kits below it keep the norms that they have.
    needed_at_norms: Floats

    def __getitem__(self, rows: Any) -> "Stores":
        columns = {field.name: getattr(self, field.name)[rows] for field in fields(self) if field.name != "grounds"}
        return Stores(**columns, grounds=self.grounds.take(rows))

    @classmethod
    def joined(cls, several: "list[Stores]") -> "Stores":
        if len(several) == 1:
            return several[0]

        def join(columns: list[Any]) -> Any:
            if isinstance(columns[0], Grounds):
                return Grounds._make(map(np.concatenate, zip(*columns, strict=True)))
            return Forecast.joined(columns) if isinstance(columns[0], Forecast) else np.concatenate(columns)

        return cls(*(join([getattr(each, field.name) for each in several]) for field in fields(cls)))

    def padded(self) -> "Stores":
        """Returns the stores with a last entry that has no demand, for row −1 to find."""

        def blank(column: Any) -> Any:
            return np.zeros((1, *column.shape[1:]), column.dtype)

        nothing = self.own.summed(np.zeros(self.line.size, np.int64), 1).scaled(0)
        last = {field.name: getattr(self, field.name) for field in fields(self)}
        last = {name: blank(column) for name, column in last.items() if isinstance(column, np.ndarray)}
        last |= {"set_size": np.ones(1), "own": nothing, "forecast": nothing}
        return Stores.joined([self, Stores(**last, grounds=Grounds._make(map(blank, self.grounds)))])

    def row_of(self, line: Ints, unit_id: Ints, part: Ints) -> Ints:
        """Finds each store's row by the line's id, or where that is 0 by its unit and part. None found gives −1."""
        unkitted = np.where((self.line == 0) & ~self.is_rest, pair(self.unit_id, self.part), -1)
        return np.where(line > 0, locate(self.line, line), locate(unkitted, pair(unit_id, part)))

    def warehouse_for(self, tree: Tree, unit_id: Ints, part: Ints) -> Ints:
        """The row of the nearest that keeps the part, in that unit or above it; or −1."""
        kept = np.where(self.is_warehouse & ~self.is_twin, pair(self.unit_id, self.part), -1)
        return nearest_above(tree, kept, unit_id, part)

    def parents(self, tree: Tree) -> Ints:
        start = np.where(self.is_warehouse, _parent_ids(tree, self.unit_id), self.unit_id)
        return np.where(self.is_twin, -1, self.warehouse_for(tree, start, self.part))

    def network(self, tree: Tree, further_hours: Floats | None = None) -> Network:
        parent = self.parents(tree)
        # With no shelf there is nothing to top up, and demand passes straight on.
        period = np.where((self.line == 0) & (parent >= 0), self.period_hours[parent], self.period_hours)
        further = np.zeros(parent.size) if further_hours is None else further_hours
        own = self.own.scaled(~self.is_twin)
        days, later = period / 24, self.due_day - self.due_day[parent]
        dated = (parent >= 0) & (self.due_day > 0) & (self.due_day[parent] > 0) & ~self.one_for_one
        apart = dated & (np.minimum(later % days, -later % days) > np.minimum(SAME_ROUND_DAYS, days / 4))
        return Network(parent, own, period, self.one_for_one, self.set_size, self.delivery_hours, further, apart)

    def sufficient(self, network: Network, probability: Floats, fixed: Floats) -> tuple[Floats, Forecast]:
        """The stock that gives each line its probability, unless `fixed` is a number; and what then reaches it."""

        def choose(rows: Ints, reaching: Forecast) -> Floats:
            size, singly = self.set_size[rows], self.one_for_one[rows]
            enough = reaching.law(self.period_hours[rows], size).enough(probability[rows], singly) * size
            return np.where(np.isnan(fixed[rows]), enough, fixed[rows])

        outcome = network.settle(choose)
        rows = np.arange(self.line.size)
        both = Forecast.joined([self.own, network.reaching(outcome)])
        return outcome.stock, both[rows + rows.size * self.is_warehouse]

    def solved(self, tree: Tree) -> "Stores":
        network, rows = self.network(tree), np.arange(self.line.size)
        at_norms = network.outcome(self.norm)
        # A part in no kit stays with its warehouse.
        fixed = np.where(self.is_planned | (self.line == 0), self.norm, np.nan)
        _stock, forecast = self.sufficient(network, self.probability, fixed)
        grounds = self._with_warehouses(network)
        # A twin is judged on the same demand as the line that serves.
        twin = self.is_twin & self.is_warehouse
        same = np.where(twin, self.warehouse_for(tree, self.unit_id, self.part), rows)
        empty = np.where(self.is_twin, 1, at_norms.empty)
        if self.is_twin.any():
            law = forecast[same].law(self.period_hours, self.set_size)
            empty = np.where(self.is_twin, law.empty_share(self.norm // self.set_size, self.one_for_one), empty)
        # Without a forecast, nothing says that the stock helps.
        empty = np.where(network.behind.occasions[same] > 0, empty, 1)
        needed = network.reaching(at_norms).law(self.period_hours, self.set_size)
        return replace(
            self,
            grounds=grounds.take(same),
            forecast=forecast[same],
            empty=empty,
            stockout_share=empty,
            starved=at_norms.starved,
            needed_at_norms=needed.enough(self.probability, self.one_for_one) * self.set_size * self.is_warehouse,
        )

    def _with_warehouses(self, network: Network) -> Grounds:
        """A warehouse's forecast rests on the history of all that it backs."""
        own, kit = self.grounds, ~self.is_warehouse & ~self.is_twin

        def behind(column: Any) -> Floats:
            return network.total_behind(column * kit)

        totals = (
            "occasions",
            "pieces",
            "planned",
            "exposure",
            "weighted_occasions",
            "weighted_exposure",
            "next_exposure",
        )
        found: dict[str, Any] = {name: behind(getattr(own, name)) for name in totals}
        found |= {name: behind(getattr(own, name)) > 0 for name in ("rising", "used")}
        found["known_hours"] = ratio(behind(own.known_hours * own.exposure), found["exposure"], 0)
        found["own_weight"] = np.ones(kit.size)
        return own._replace(**{name: np.where(self.is_warehouse, x, getattr(own, name)) for name, x in found.items()})


def nearest_above(tree: Tree, kept: Ints, unit_id: Ints, part: Ints) -> Ints:
    """Returns where (unit, part) first stands in `kept`, trying each unit and then those above it, or else −1."""
    found, asking = np.full(unit_id.size, -1), np.flatnonzero(np.isin(part, kept & (2**31 - 1)))
    unit_id = unit_id[asking]
    while asking.size:
        found[asking] = locate(kept, pair(unit_id, part[asking]))
        unit_id = _parent_ids(tree, unit_id)
        goes_on = (found[asking] < 0) & (unit_id > 0)
        asking, unit_id = asking[goes_on], unit_id[goes_on]
    return found


def _parent_ids(tree: Tree, unit_id: Ints) -> Ints:
    """Returns the id of each unit's parent, or 0 for a top unit."""
    ids, parents = np.array([(pk, unit.parent_id or 0) for pk, unit in tree.units.items()], np.int64).T
    return take(parents, locate(ids, unit_id), 0)
