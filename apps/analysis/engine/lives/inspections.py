"""Which assets to inspect: those with a component that wears out and is old enough to be likely to fail soon."""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from apps.core import clock
from apps.core.arrays import Floats, Ints, locate, take
from apps.equipment.models import Clock, Component
from apps.methods import conditional
from apps.methods.conditional import Chance

from ..facts import STALE_DAYS, Table
from .law import Law
from .lifetimes import Lifetimes
from .wear import Wear, interest

DAYS_AHEAD = 90
LEAST_CHANCE = 0.3
# Hard use alone is no reason to inspect: age must make a failure this many times likelier than that of a new one.
LEAST_TIMES_NEW = 2


class JudgedComponent(NamedTuple):
    """A unit's own lives of a component, and the law by which its assets are judged."""

    wear: Wear
    law: Law | None

    @property
    def component(self) -> Component:
        return self.wear.component

    @property
    def wears_out(self) -> bool:
        return self.law is not None and self.law.pattern == "wear_out"


class WornComponent(NamedTuple):
    """One component of one asset. Its age and its use in the days ahead are on the law's clock."""

    asset_id: int
    number: str
    component: Component
    law: Law
    age: float
    use_ahead: float

    @property
    def chance(self) -> Chance:
        """Returns the chance of a failure or a defect in the days ahead."""
        lasts = conditional.in_series(conditional.hazards(self.law.bounds, self.age, self.use_ahead))
        return Chance(1 - lasts.value, 1 - lasts.high, 1 - lasts.low)


class _Found(NamedTuple):
    """The assets on which one component is worn, as arrays."""

    asset: Ints
    number: Any
    age: Floats
    use_ahead: Floats
    chance: Floats


def judged(wears: list[Wear], region_laws: dict[int, Law]) -> list[JudgedComponent]:
    """Pairs each component with its law. Those that most surely wear out come first."""
    found = [JudgedComponent(wear, region_laws.get(wear.component.pk) or wear.law) for wear in wears]
    return sorted(found, key=lambda each: interest(each.wear, each.law))


class Inspections(Sequence[WornComponent]):
    """The likeliest to fail come first. All are ranked as arrays, and objects are made for those that are taken."""

    def __init__(self, lifetimes: Lifetimes, components: list[JudgedComponent], only: int | None = None) -> None:
        """`only` is one asset."""
        self._lifetimes, self._only, self._assets_of = lifetimes, only, cache(lifetimes.assets)
        self._wearing = [(each.wear, each.law) for each in components if each.law and each.wears_out]
        self._unjudged: list[Ints] = []
        found = [self._find(wear, law) for wear, law in self._wearing]
        sizes = [each.asset.size for each in found]
        self._group = np.repeat(np.arange(len(found)), sizes)
        self._found = _Found(*map(np.concatenate, zip(*found, strict=True)) if found else np.zeros((5, 0)))
        self._order = np.lexsort((self._found.asset, -self._found.chance))
        self.by_component = {wear.component.pk: size for (wear, _law), size in zip(self._wearing, sizes, strict=True)}

    @property
    def assets(self) -> int:
        return np.unique(self._found.asset).size

    @property
    def unjudged_assets(self) -> int:
        """Counts the assets that have a component that wears out, but whose age or daily use is not known."""
        return np.unique(np.concatenate([np.zeros(0, np.int64), *self._unjudged])).size

    def of_component(self, component: Component, most: int) -> list[WornComponent]:
        groups = [index for index, (wear, _law) in enumerate(self._wearing) if wear.component == component]
        return [self._taken(row) for row in self._order[np.isin(self._group[self._order], groups)][:most].tolist()]

    def __len__(self) -> int:
        return self._order.size

    def __getitem__(self, index: Any) -> Any:
        rows = self._order[index].tolist()
        return [self._taken(row) for row in rows] if isinstance(index, slice) else self._taken(rows)

    def _taken(self, row: int) -> WornComponent:
        (wear, law), (asset, number, age, use, _chance) = self._wearing[self._group[row]], self._found
        return WornComponent(int(asset[row]), number[row], wear.component, law, float(age[row]), float(use[row]))

    def _find(self, wear: Wear, law: Law) -> _Found:
        if wear.clock != law.clock:
            wear = self._lifetimes.wear(wear.component, law.clock) or wear
        assets = self._assets_of(wear.component.type_id)
        ids, ahead = assets["asset"], DAYS_AHEAD * self._daily_use(assets, law.clock)
        ages = take(wear.present_ages, locate(wear.aged, ids), np.nan)
        working = assets["present"] & (self._only is None or ids == self._only)
        known = np.isfinite(ages + ahead)
        self._unjudged.append(ids[working & ~known])
        rows = np.flatnonzero(working & known & (ahead > 0))
        both = np.array([ages[rows], np.zeros(rows.size)])
        chance, if_new = 1 - conditional.reliability(law.fit, both, ahead[rows])
        worn = (chance >= LEAST_CHANCE) & (chance >= LEAST_TIMES_NEW * if_new)
        rows = rows[worn]
        return _Found(ids[rows], assets["number"][rows], ages[rows], ahead[rows], chance[worn])

    def _daily_use(self, assets: Table, name: Clock) -> Floats:
        """NaN where it is not known, or the meter has not been read for long."""
        if name == Clock.CALENDAR:
            return np.full(assets["asset"].size, 24.0)
        is_fresh = assets[f"{name.value}_read"] >= self._lifetimes.period.end - STALE_DAYS * clock.DAY
        return np.where(is_fresh, assets[f"{name.value}_use"], np.nan)
