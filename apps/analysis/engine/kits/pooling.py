"""What each kit line learns from its region. The only results that rest on units which the viewer may not see."""

import pickle
from collections import defaultdict
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from apps.core import clock
from apps.core.arrays import Ints, pair, unpair
from apps.methods import forecast
from apps.spares.models import DEFAULT_PERIOD_DAYS, KitLine

from ..facts import Events, Fleet, Keeper, Period, Scope, is_above_regions, region_of
from .neighbours import History, Neighbours

MAX_PERIODS = 36
MIN_HIDDEN_UNITS = 3


class Key(NamedTuple):
    unit_id: int
    part_id: int
    set_size: int
    period_days: int


class Pool(NamedTuple):
    """In sets of the asking line's size, whatever sets the neighbours count in.

    `kits` is 0 where they are too few for a prior, and `dispersion` None where no other kit's bursts count.
    """

    shape: float = forecast.VAGUE_SHAPE
    exposure: float = 0.0
    dispersion: float | None = None
    unused: bool = False
    kits: int = 0


Priors = dict[Key, Pool]


def priors_for(scope: Scope, period: Period) -> Priors:
    packed = packed_priors(scope, period)
    return {key: pool for pk in scope.position if pk in packed for key, pool in pickle.loads(packed[pk]).items()}


def packed_priors(scope: Scope, period: Period) -> dict[int, bytes]:
    """By unit. From history up to the start of today, so that a day's logging does not change them."""
    last = min(period.last, clock.today() - timedelta(days=1))
    if period.first > last or scope.alone:
        return {}
    top = scope.tree.units[region_of([scope.unit.pk])[scope.unit.pk]]
    wide = scope if top == scope.unit else Scope(top)
    keeper = Keeper(wide, Period(period.first, last, replayed=period.replayed), past_only=True)

    def work(region: Scope) -> dict[int, bytes]:
        return _by_unit(priors(region, period.first, last, period.replayed))

    kept = (keeper.kept(("priors",), each, work) for each in wide.subtrees if not each.alone)
    return {unit_id: packed for region in kept for unit_id, packed in region.items()}


def _by_unit(found: Priors) -> dict[int, bytes]:
    """Packed apart, so that a station's page unpacks only its own."""
    split: dict[int, Priors] = defaultdict(dict)
    for key, pool in found.items():
        split[key.unit_id][key] = pool
    return {unit_id: pickle.dumps(own) for unit_id, own in split.items()}


def priors(scope: Scope, first: date, last: date, replayed: bool = False) -> Priors:
    """For every line of a region. The result depends on the arguments and the stored facts alone."""
    top, period = scope.unit, Period(first, last, replayed=replayed)
    events = Events(Fleet(scope, period))
    stored = KitLine.objects.under(top.pk).filter(retired=False, part__measure="").order_by()
    rows = stored.values_list("kit__unit", "part", "set_size", "period_days", "kit__asset")
    lines = [row for row in rows if row[0] in scope.position]
    object_lines = [(scope.position[unit], asset, part) for unit, part, _size, _days, asset in lines if asset]
    neighbours = Neighbours(events, np.array(object_lines, np.int64).reshape(-1, 3))
    units, parts = unpair(np.unique(pair(events.fleet.unit[events.uses.holding], events.uses.part)))
    keys = {Key(*line[:4]) for line in lines} | {
        Key(scope.units[unit].pk, part, 1, DEFAULT_PERIOD_DAYS)
        for unit, part in zip(units.tolist(), parts.tolist(), strict=True)
    }
    chains = _chains(scope)
    asking = defaultdict(list)
    for key in keys:
        if chain := chains[key.unit_id]:
            asking[chain[0][0], key.part_id, key.set_size, key.period_days].append(key)
    found = {}
    for (region, part, set_size, days), askers in asking.items():
        edges = tuple(edges_of(period, int(periods_in(period, days))).tolist())
        pools = _Pools(neighbours.history(scope.units[region].pk, part, edges), set_size, len(scope.units))
        found.update({key: pools.open_to(chains[key.unit_id]) for key in askers})
    return found


def periods_in(period: Period, days: int | Ints) -> Ints:
    """Equal parts of about one replenishment period: a sliver left over would pass for a burst."""
    return np.rint((period.end - period.start) / (np.asarray(days) * clock.DAY)).clip(1, MAX_PERIODS).astype(np.int64)


def edges_of(period: Period, count: int) -> Ints:
    return np.linspace(period.start, period.end, count + 1).astype(np.int64)


# A run of positions.
PositionRange = tuple[int, int]


def _chains(scope: Scope) -> dict[int, list[PositionRange]]:
    """For each unit, the subtrees from its region down to itself. None for a unit above the regions."""
    chains: dict[int, list[PositionRange]] = {}
    for start, (unit, end) in enumerate(zip(scope.units, scope.subtree_end.tolist(), strict=True)):
        chains[unit.pk] = [] if is_above_regions(end - start) else [*chains.get(unit.parent_id or 0, []), (start, end)]
    return chains


class _Pools:
    """One part in one region."""

    def __init__(self, history: History, set_size: int, units: int) -> None:
        self._unit, self._sets, self._exposure = history.unit, history.pieces / set_size, history.exposure
        self._statistic, self._freedom = forecast.pearson(self._sets, self._exposure)
        # How many contributing units stand before each position.
        self._observed, self._varied = (
            np.searchsorted(np.unique(chosen), np.arange(units + 1)).tolist()
            for chosen in (self._unit, self._unit[self._freedom > 0])
        )
        self._fitted: dict[tuple[PositionRange, PositionRange], Pool] = {}

    def open_to(self, chain: list[PositionRange]) -> Pool:
        subtrees = _widest_discreet(chain, self._observed), _widest_discreet(chain, self._varied)
        if subtrees not in self._fitted:
            self._fitted[subtrees] = self._fit(*subtrees)
        return self._fitted[subtrees]

    def _fit(self, for_rate: PositionRange, for_bursts: PositionRange) -> Pool:
        kits, varied = (slice(*np.searchsorted(self._unit, subtree)) for subtree in (for_rate, for_bursts))
        freedom, dispersion = self._freedom[varied], None
        if freedom.size > 1 and freedom.any():
            dispersion = float(forecast.dispersion(self._statistic[varied].sum(), freedom.sum()))
        if (count := int(kits.stop - kits.start)) < forecast.MIN_KITS:
            return Pool(dispersion=dispersion)
        prior = forecast.fit_prior(self._sets[kits], self._exposure[kits])
        return Pool(prior.shape, prior.exposure, dispersion, prior.unused, count)


def _widest_discreet(chain: list[PositionRange], before: list[int]) -> PositionRange:
    """The widest subtree in which a viewer at any level, taking away what they see, is left with no unit or several."""
    counts = [before[end] - before[start] for start, end in chain]
    return next(
        subtree
        for level, subtree in enumerate(chain)
        if not any(0 < counts[level] - seen < MIN_HIDDEN_UNITS for seen in counts[level:])
    )
