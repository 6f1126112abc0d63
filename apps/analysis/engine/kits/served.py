"""What stands behind each line, in a form that adds up over regions."""

from typing import NamedTuple

import numpy as np

from apps.core.arrays import Flags, Floats, Ints, locate, sums

from ..facts import MAINTENANCE, Events, Fleet, Keeper, Period, Scope
from .demand import Demand
from .lines import Lines
from .listed_parts import PartLists


class Served(NamedTuple):
    """`totals` is as `Demand.behind`, the next two as `Demand.set_sizes`, and `serves` is lines × `types`."""

    totals: Floats
    common_quantity: Ints
    uses: Floats
    types: Ints
    serves: Flags

    @classmethod
    def of(cls, demand: Demand, load: Floats) -> "Served":
        types = np.unique(demand.fleet.type)
        return cls(demand.behind(load), *demand.set_sizes(), types, demand.serves(types))

    @classmethod
    def of_parts(cls, events: Events, parts: Ints, load: Floats) -> "Served":
        """Returns what a warehouse would serve if it kept each of these sorted parts for all the assets."""
        fleet, uses, size = events.fleet, events.uses, parts.size
        holding, part = PartLists(events).users(parts)
        line, exposure = np.searchsorted(parts, part), fleet.exposure()
        planned, of_use = events.kind[uses.record] == MAINTENANCE, locate(parts, uses.part)
        failed, common = np.where(planned, -1, of_use), np.zeros(size + 1, np.int64)
        np.gcd.at(common, failed, uses.quantity.astype(np.int64))
        totals = [sums(line, each[holding], size) for each in (fleet.present, exposure, exposure * load)]
        totals += [sums(failed, each, size) for each in (uses.quantity, uses.quantity * load[uses.holding])]
        totals.append(sums(of_use, uses.quantity * planned, size))
        types, kind = np.unique(fleet.type, return_inverse=True)
        serves = np.zeros((size, types.size), bool)
        serves[line, kind[holding]] = True
        return cls(np.array(totals), common[:-1], sums(failed, 1, size), types, serves)

    def with_sub_units(self, lines: Lines, period: Period, emergency: bool) -> "Served":
        """Adds the sub-units' assets for a scope that leaves them out, since its warehouses back them."""
        parts, scope = np.unique(lines.part[lines.is_warehouse]), lines.fleet.scope

        def work(subtree: Scope) -> Served:
            fleet = Fleet(subtree, period)
            return Served.of_parts(Events(fleet), parts, fleet.emergency_load() if emergency else np.ones(fleet.size))

        whole = scope.related(scope.unit)
        keeper, name = Keeper(whole, period, past_only=True, meters=False), ("backed", emergency, parts.tobytes())
        if not whole.is_above_regions:
            below = [work(scope.related(unit)) for unit in whole.units if unit.parent_id == scope.unit.pk]
        else:
            below = [keeper.kept(name, each, work) for each in whole.subtrees[1:]]
        at, part = np.flatnonzero(lines.is_warehouse), np.searchsorted(parts, lines.part[lines.is_warehouse])
        types = np.unique(np.concatenate([each.types for each in (self, *below)]))
        totals, common, uses = self.totals.copy(), self.common_quantity.copy(), self.uses.copy()
        serves = np.zeros((lines.size, types.size), bool)
        serves[:, np.searchsorted(types, self.types)] = self.serves
        for each in below:
            totals[:, at] += each.totals[:, part]
            common[at], uses[at] = np.gcd(common[at], each.common_quantity[part]), uses[at] + each.uses[part]
            serves[np.ix_(at, np.searchsorted(types, each.types))] |= each.serves[part]
        return Served(totals, common, uses, types, serves)
