"""Each working asset's chance of finishing a mission, and of reaching its next service."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Q

from apps.core import clock
from apps.core.arrays import Floats, Ints, locate, take
from apps.core.paging import Ids
from apps.equipment.models import Asset, Clock, ServicePlan
from apps.maintenance.due import due_list
from apps.maintenance.standing import DAYS, Due, Status
from apps.methods import conditional
from apps.methods.conditional import Chance

from ..facts import STALE_DAYS, Period, Scope, load_meters
from .ageing import Member, Past
from .asset_tables import daily_use_of
from .law import FAR_BEYOND
from .wear import METERS, Wear

ASSETS_AT_ONCE = 1000


class Service(NamedTuple):
    """`days` is not above 0 if it is due. `others_unknown`: an interval that cannot be counted may end sooner."""

    plan: ServicePlan
    days: float
    others_unknown: bool


class Stretch(NamedTuple):
    """One component's use ahead, on its own clock."""

    length: float
    hazards: Floats

    @property
    def chance(self) -> Chance:
        return conditional.in_series(self.hazards)


class Share(NamedTuple):
    wear: Wear
    age: float
    mission: Stretch
    to_service: Stretch | None


@dataclass
class MissionChances:
    """The chances cover the components in `shares` only."""

    asset: Member
    is_down: bool
    daily_use: dict[str, float]
    # It fails far more than the peers that the fits describe.
    stands_out: bool = False
    service: Service | None = None
    shares: list[Share] = field(default_factory=list)
    age_unknown: list[Wear] = field(default_factory=list)

    @cached_property
    def mission(self) -> Chance | None:
        return conditional.in_series([each.mission.hazards for each in self.shares]) if self.shares else None

    @property
    def to_service(self) -> Chance | None:
        rows = [each.to_service.hazards for each in self.shares if each.to_service]
        return conditional.in_series(rows) if rows else None

    @property
    def weakest(self) -> Wear | None:
        return max(self.shares, key=lambda each: each.mission.hazards[0]).wear if self.shares else None

    @property
    def use_unknown(self) -> list[Wear]:
        """Lists the components that are left out of `to_service` alone, because their use is not known."""
        counted = self.service and self.service.days > 0
        return [each.wear for each in self.shares if counted and not each.to_service]

    @property
    def rough(self) -> list[Wear]:
        """Lists the components fitted on few failures, or asked about ages far beyond any that was reached."""
        return [
            wear
            for wear, age, *ahead in self.shares
            if wear.few_failures or age + max(each.length for each in ahead if each) > FAR_BEYOND * wear.longest
        ]


class WorstFirst(Sequence[MissionChances]):
    """One type's working assets. All are ranked as arrays; services and bounds are found for those that are taken."""

    def __init__(
        self,
        scope: Scope,
        period: Period,
        past: Past,
        fitted: list[Wear],
        missions: dict[str, float],
        outliers: set[int],
        only: int | None = None,
    ) -> None:
        """`missions` replace the components' own lengths, by clock."""
        self._scope, self._period, self._past, self._outliers = scope, period, past, outliers
        self._assets = assets = past.assets
        self._lengths = [(wear, missions.get(wear.clock) or wear.mission_length) for wear in fitted]
        self._fresh = {name: assets[f"{name}_read"] >= period.end - STALE_DAYS * clock.DAY for name in METERS}
        self._fresh[Clock.CALENDAR.value] = np.ones(assets["asset"].size, bool)
        # By component and asset; NaN where it is not known.
        self._ages = [
            np.where(
                self._fresh[wear.clock], take(wear.present_ages, locate(wear.aged, assets["asset"]), np.nan), np.nan
            )
            for wear in fitted
        ]
        rows = np.flatnonzero(assets["present"] & (only is None or assets["asset"] == only))
        hazard, covered = np.zeros(rows.size), np.zeros(rows.size, bool)
        for (wear, length), ages in zip(self._lengths, self._ages, strict=True):
            assert wear.mle
            known = ~np.isnan(ages[rows])
            hazard[known] += conditional.hazard(wear.mle, ages[rows[known]], length)
            covered |= known
        self._rows = rows[np.lexsort((assets["number"][rows].astype(str), np.where(covered, np.exp(-hazard), 2)))]

    def __len__(self) -> int:
        return self._rows.size

    def __getitem__(self, index: Any) -> Any:
        return self._taken(self._rows[index]) if isinstance(index, slice) else self._taken(self._rows[[index]])[0]

    def __iter__(self) -> Iterator[MissionChances]:
        for start in range(0, len(self), ASSETS_AT_ONCE):
            yield from self[start : start + ASSETS_AT_ONCE]

    def _taken(self, rows: Ints) -> list[MissionChances]:
        ids, period = self._assets["asset"][rows], self._period
        down = (self._assets["down_until"][rows] >= period.end).tolist()
        found = [
            MissionChances(member, is_down, use, member.pk in self._outliers)
            for member, is_down, use in zip(self._past.members(ids), down, self._daily_use(rows), strict=True)
        ]
        dues, at = defaultdict(list), None if period.ends_now else clock.moment_at(period.end - 1)
        for due in due_list(self._scope.unit, at, Asset.objects.filter(pk__in=Ids(ids.tolist()))) if found else ():
            dues[due.asset.pk].append(due)
        for chances in found:
            chances.service = _next_service(dues[chances.asset.pk], chances.daily_use)
        for (wear, length), ages in zip(self._lengths, self._ages, strict=True):
            _add(wear, found, ages[rows], length)
        return found

    def _daily_use(self, rows: Ints) -> list[dict[str, float]]:
        ids, uses = self._assets["asset"][rows], {name: self._assets[f"{name}_use"][rows] for name in METERS}
        if (ahead := self._assets["read_ahead"][rows]).any():
            gauges = load_meters(self._scope.narrowed(Q(pk__in=Ids(ids[ahead].tolist()))), self._period.end)
            for name, meter in gauges.items():
                uses[name][ahead] = daily_use_of(meter, ids[ahead])
        found = [{Clock.CALENDAR.value: 24.0} for _row in rows]
        for name, use in uses.items():
            for index in np.flatnonzero(self._fresh[name][rows] & np.isfinite(use)).tolist():
                found[index][name] = float(use[index])
        return found


def _next_service(dues: list[Due], daily_use: dict[str, float]) -> Service | None:
    """A service under way is not the next one."""
    ahead, unknown = [], False
    for due in dues:
        if due.status == Status.IN_PROGRESS:
            continue
        unknown |= bool(due.gaps) or not due.limits
        for limit in due.limits:
            if use := 1 if limit.measure == DAYS or limit.left <= 0 else daily_use.get(limit.measure):
                ahead.append((max(limit.left / use, 0), due.plan))
            else:
                unknown = True
    if not ahead:
        return None
    days, plan = min(ahead, key=lambda each: each[0])
    return Service(plan, days, unknown)


def _add(wear: Wear, asset_chances: list[MissionChances], present_ages: Floats, mission: float) -> None:
    assert wear.bounds
    aged, ages = [], []
    for each, age in zip(asset_chances, present_ages.tolist(), strict=True):
        if math.isnan(age):
            each.age_unknown.append(wear)
        else:
            aged.append(each)
            ages.append(age)
    if not aged:
        return
    ahead = [each.service.days * each.daily_use.get(wear.clock, 0) if each.service else 0 for each in aged]
    on_mission = conditional.hazards(wear.bounds, ages, mission)
    on_the_way = conditional.hazards(wear.bounds, ages, [x or mission for x in ahead]) if any(ahead) else on_mission
    for each, age, length, first, second in zip(aged, ages, ahead, on_mission, on_the_way, strict=True):
        each.shares.append(Share(wear, age, Stretch(mission, first), Stretch(length, second) if length else None))
