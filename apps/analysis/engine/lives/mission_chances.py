"""Each working asset's chance of finishing a mission, and of reaching its next service."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from apps.core import clock
from apps.core.arrays import Floats
from apps.equipment.models import Asset, Clock, ServicePlan
from apps.maintenance.due import due_list
from apps.maintenance.standing import DAYS, Due, Status
from apps.methods import conditional
from apps.methods.conditional import Chance

from ..facts import STALE_DAYS, Meter
from .ageing import Member, Past
from .wear import Wear

USE_OVER_DAYS, USE_LEAST_DAYS = 365, 28
# Past this many times the longest life seen, a fit is a guess.
FAR_BEYOND = 1.25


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

    @property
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
        """Left out of `to_service` alone."""
        counted = self.service and self.service.days > 0
        return [each.wear for each in self.shares if counted and not each.to_service]

    @property
    def rough(self) -> list[Wear]:
        """Fitted on few failures, or asked about ages that none has reached."""
        return [
            wear
            for wear, age, *ahead in self.shares
            if wear.few_failures or age + max(each.length for each in ahead if each) > FAR_BEYOND * wear.lives.max()
        ]


def mission_chances_of(
    past: Past, gauges: dict[str, Meter], wears: list[Wear], missions: dict[str, float], only: int | None = None
) -> list[MissionChances]:
    """For a scope of one type, worst first. `missions` replace the components' own lengths, by clock."""
    ids = np.unique(past.fleet.asset[past.fleet.present])
    ids = ids if only is None else ids[ids == only]
    events, period = past.events, past.fleet.period
    end = period.end
    down = set(events.asset[events.is_failure & (events.ended >= end)].tolist())
    found = {pk: MissionChances(past.members[pk], pk in down, {Clock.CALENDAR.value: 24.0}) for pk in ids.tolist()}
    fresh = {Clock.CALENDAR.value: set(found)}
    for name, meter in gauges.items():
        fresh[name] = set(ids[meter.last_read(ids) >= end - STALE_DAYS * clock.DAY].tolist())
        for pk, use in zip(found, meter.daily_use(ids, USE_OVER_DAYS, USE_LEAST_DAYS).tolist(), strict=True):
            if pk in fresh[name] and math.isfinite(use):
                found[pk].daily_use[name] = use
    dues = defaultdict(list)
    assets = Asset.objects.filter(pk__in=past.scope.asset_ids if only is None else [only])
    for due in due_list(past.scope.unit, None if period.ends_now else clock.moment_at(end - 1), assets):
        dues[due.asset.pk].append(due)
    for pk, chances in found.items():
        chances.service = _next_service(dues[pk], chances.daily_use)
    for wear in wears:
        _add(wear, list(found.values()), fresh[wear.clock], missions.get(wear.clock) or wear.mission_length)
    return sorted(found.values(), key=lambda each: (chance.value if (chance := each.mission) else 2, each.asset.number))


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


def _add(wear: Wear, asset_chances: list[MissionChances], fresh: set[int], mission: float) -> None:
    if wear.bounds is None:
        return
    aged = []
    for each in asset_chances:
        if each.asset.pk in wear.present_ages and each.asset.pk in fresh:
            aged.append(each)
        else:
            each.age_unknown.append(wear)
    if not aged:
        return
    ages = [wear.present_ages[each.asset.pk] for each in aged]
    ahead = [each.service.days * each.daily_use.get(wear.clock, 0) if each.service else 0 for each in aged]
    on_mission = conditional.hazards(wear.bounds, ages, mission)
    on_the_way = conditional.hazards(wear.bounds, ages, [length or mission for length in ahead])
    for each, age, length, first, second in zip(aged, ages, ahead, on_mission, on_the_way, strict=True):
        each.shares.append(Share(wear, age, Stretch(mission, first), Stretch(length, second) if length else None))
