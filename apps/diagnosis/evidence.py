"""What the log says about each component of a failed asset: how likely it is to fail, and how long a swap takes."""

import math
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple

import numpy as np
from django.db.models import Q

from apps.analysis.engine import Analysis, Period, Scope
from apps.analysis.engine.facts import DEFAULT_YEARS
from apps.analysis.engine.lives import Wear
from apps.core import clock
from apps.core.arrays import Floats
from apps.equipment.models import Component
from apps.equipment.models.catalogue import CLOCK_UNITS, Access
from apps.failures.models import Record
from apps.units.models import Unit

# Jeffreys' prior for a rate: a component that has never failed is unlikely, not impossible.
ADDED_FAILURES = 0.5
# Or that half failure, over a log a few hours old, would make every component all but sure to fail.
LEAST_DAYS = 30
# A fitted hazard runs to 0 or infinity at ages where it has seen no failure.
AGE_FACTOR_LIMIT = 10
LEAST_REPAIRS = 3
DEFAULT_HOURS = {Access.OPEN.value: 0.5, Access.HINDERED.value: 1.5, Access.HARD.value: 4.0}


class TimeSource(StrEnum):
    TYPED = "typed"
    MEASURED = "measured"
    ACCESS = "access"
    ASSUMED = "assumed"


class Swap(NamedTuple):
    hours: float
    source: TimeSource
    repairs: int


class Age(NamedTuple):
    """`factor` is the hazard at this age over the mean rate on the same clock, so it has no unit."""

    value: float
    clock: str
    shape: float
    scale: float
    mean_rate: float
    factor: float

    @property
    def unit(self) -> str:
        return str(CLOCK_UNITS[self.clock])


@dataclass(frozen=True)
class Suspect:
    component: Component
    failures: int
    age: Age | None
    # Of failing within one day in service, which is the one window that all clocks share.
    probability: float
    swap: Swap


@dataclass(frozen=True)
class Evidence:
    unit: Unit
    period: Period
    days: float
    unnamed_failures: int
    suspects: list[Suspect]

    @property
    def failures(self) -> int:
        return sum(each.failures for each in self.suspects)


def gather(record: Record, unit: Unit) -> Evidence:
    """Gathers evidence from the assets of the record's type under the unit, up to the moment of the failure."""
    day, type_id = clock.day_of(record.started), record.asset.type_id
    period = Period(clock.years_before(day, DEFAULT_YEARS), day, now=clock.seconds(record.started))
    analysis = Analysis(Scope(unit, only=Q(type=type_id)), period)
    events = analysis.events
    days = max(float(analysis.fleet.exposure().sum()) / 24, LEAST_DAYS)
    counted = events.is_wear_failure & (events.holding >= 0) & (events.id != record.pk)
    repair_hours = np.where(events.timed, events.ended - events.waited_until, 0) / clock.HOUR
    wears = {wear.component.pk: wear for wear in analysis.components}
    suspects = []
    for component in Component.objects.filter(type=type_id):
        own = counted & (events.component == component.pk)
        failures = int(own.sum())
        age = _age(wears[component.pk], record.asset_id) if component.pk in wears else None
        rate = (failures + ADDED_FAILURES) / days * (age.factor if age else 1)
        swap = _swap(component, repair_hours[own & (repair_hours > 0)])
        suspects.append(Suspect(component, failures, age, -math.expm1(-rate), swap))
    return Evidence(unit, period, days, int((counted & (events.component == 0)).sum()), _fill_times(suspects))


def _age(wear: Wear, asset_id: int) -> Age | None:
    running = wear.lives[wear.still_running & (wear.asset == asset_id)]
    if not running.size or wear.few_failures or (fit := wear.mle) is None:
        return None
    age, mean_rate = float(running[0]), wear.failures / wear.exposure
    log_factor = math.log(fit.shape / fit.scale / mean_rate) + (fit.shape - 1) * math.log(age / fit.scale)
    limit = math.log(AGE_FACTOR_LIMIT)
    return Age(age, wear.clock.value, fit.shape, fit.scale, mean_rate, math.exp(min(max(log_factor, -limit), limit)))


def _swap(component: Component, repairs: Floats) -> Swap:
    """A typed time leads, because a logged repair also holds the search for the cause."""
    if component.swap_hours:
        return Swap(component.swap_hours, TimeSource.TYPED, repairs.size)
    if repairs.size >= LEAST_REPAIRS:
        return Swap(float(np.median(repairs)), TimeSource.MEASURED, repairs.size)
    source = TimeSource.ACCESS if component.access else TimeSource.ASSUMED
    return Swap(DEFAULT_HOURS[component.access or Access.HINDERED.value], source, repairs.size)


def _fill_times(suspects: list[Suspect]) -> list[Suspect]:
    """An unknown swap time is taken as typical of the type, so that not knowing it does not put a component first."""
    known = [each.swap.hours for each in suspects if each.swap.source is not TimeSource.ASSUMED]
    if not known:
        return suspects
    typical = float(np.median(known))
    return [
        replace(each, swap=each.swap._replace(hours=typical)) if each.swap.source is TimeSource.ASSUMED else each
        for each in suspects
    ]
