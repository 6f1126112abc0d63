"""When to replace a component that wears out, from its fit and from how long the two kinds of job take."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from apps.core import clock
from apps.core.arrays import Floats, columns
from apps.core.paging import Ids
from apps.core.sql import Epoch
from apps.failures.models import FailureCause, Record
from apps.methods import replacement
from apps.methods.weibull import Fit

from ..facts import DEFECT, FAILURE, KIND_CODE, MAINTENANCE, Scope, seconds_or_long_ago
from .wear import Wear

LEAST_JOBS = 3
WORTHWHILE = 0.05


class JobTime(NamedTuple):
    """`hours` is None if it was not typed and too few `jobs` were timed."""

    hours: float | None
    jobs: int
    typed: bool


@dataclass(frozen=True)
class Advice:
    """A defect ends a life too, but is mended as a planned job: `failure_share` of the lives end in the other kind."""

    wear: Wear
    fit: Fit
    planned: JobTime
    unplanned: JobTime
    failure_share: float

    @property
    def times(self) -> tuple[float, float] | None:
        """Hours lost by replacing early, and by not doing so."""
        planned, unplanned = self.planned.hours, self.unplanned.hours
        return (planned, planned + (unplanned - planned) * self.failure_share) if planned and unplanned else None

    @cached_property
    def policy(self) -> replacement.Policy | None:
        return replacement.best(self.fit, *self.times) if self.times else None

    @property
    def verdict(self) -> str:
        if not self.times:
            return "times_unknown"
        if self.times[0] >= self.times[1]:
            return "not_quicker"
        return "replace" if self.policy and self.policy.saving >= WORTHWHILE else "little_gain"

    @property
    def saving_bounds(self) -> tuple[float, float] | None:
        """Returns the least and the greatest saving at the advised age, within the fit's bounds."""
        if not (self.policy and self.times and self.wear.bounds):
            return None
        savings = [replacement.at_age(law, self.policy.age, *self.times).saving for law in self.wear.bounds.edge]
        return min(savings), max(savings)


def advice_for(
    scope: Scope, end: int, wear: Wear, planned: float | None = None, unplanned: float | None = None
) -> Advice | None:
    """Returns advice only if the log shows that the component wears out. Typed hours replace the measured ones."""
    if wear.pattern != "wear_out" or wear.mle is None:
        return None
    records = Record.objects.valid().naming(wear.component).filter(started__lt=clock.moment_at(end))
    fields = KIND_CODE, Epoch("started"), seconds_or_long_ago("restored"), "untimed", "pk"
    worn = records.filter(unit__in=Ids(scope.position), cause=FailureCause.WEAR)
    kind, started, restored, untimed, record = columns(worn, *fields)
    hours, timed = (restored - started) / clock.HOUR, (restored > started) & (restored <= end) & (untimed == 0)
    timed &= ~np.isin(record, scope.slips.unknown_ends)
    failures, defects = int((kind == FAILURE).sum()), int((kind == DEFECT).sum())
    return Advice(
        wear,
        wear.mle,
        _job_time(hours[timed & (kind == MAINTENANCE)], planned),
        _job_time(hours[timed & (kind == FAILURE)], unplanned),
        failures / (failures + defects) if defects else 1.0,
    )


def _job_time(hours: Floats, typed: float | None) -> JobTime:
    return JobTime(typed or (float(hours.mean()) if hours.size >= LEAST_JOBS else None), hours.size, bool(typed))
