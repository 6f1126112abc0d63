"""What the log says of one type's failures, repairs and use in a period, for a simulation to start from."""

from functools import partial
from typing import NamedTuple

import numpy as np
from django.db.models import Q

from apps.analysis.engine import Analysis
from apps.analysis.engine.facts import load_meters
from apps.analysis.engine.readiness import Tally
from apps.core import clock
from apps.core.arrays import Floats, Ints
from apps.equipment.models import Clock

USE_STEPS = 36


class Logged(NamedTuple):
    """Arrays that can be laid end to end over regions."""

    # There is a row for each holding.
    rows: Floats
    # These give each timed repair's component and length.
    repaired: Ints
    repair_hours: Floats
    # By asset: how many stretches of the period have readings on both sides, and the sum of their use a day.
    asset: Ints
    stretches: Ints
    use: Floats

    @property
    def tally(self) -> Tally:
        return Tally.of(self.rows)

    @property
    def use_a_day(self) -> float | None:
        # An asset's readings are its own wherever it was, so each region that held it gives the same ones.
        once = np.unique(self.asset, return_index=True)[1]
        return float(self.use[once].sum() / self.stretches[once].sum()) if self.use.any() else None


def logged_of(analysis: Analysis, type_id: int, measured_in: Clock) -> Logged:
    work = partial(_logged, type_id, measured_in)
    if not analysis.scope.is_joined:
        return work(analysis)
    pieces = analysis.observed_by_subtree(("logged use", type_id, measured_in.value), work)
    return Logged(*map(np.concatenate, zip(*pieces, strict=True)))


def _logged(type_id: int, measured_in: Clock, analysis: Analysis) -> Logged:
    events, period, stays = analysis.events, analysis.period, analysis.scope.stay_columns
    of_type = np.append(analysis.fleet.type == type_id, False)
    closed = events.is_wear_failure & events.timed & ~events.is_open & of_type[events.holding]
    repairs = events.component[closed], (events.ended - events.started)[closed] / clock.HOUR
    assets = np.unique(stays["asset"][stays["type"] == type_id])
    run, known = np.zeros((assets.size, USE_STEPS)), np.zeros((assets.size, USE_STEPS), bool)
    if measured_in != Clock.CALENDAR and assets.size:
        meter = load_meters(analysis.scope.narrowed(Q(type=type_id)), period.end)[measured_in.value]
        moments, step = np.linspace(period.start, period.end, USE_STEPS + 1, retstep=True)
        shown = meter.at(assets.repeat(moments.size), np.tile(moments.astype(np.int64), assets.size))
        run, replaced = (np.diff(each.reshape(assets.size, -1)) for each in shown)
        known = (run >= 0) & (replaced == 0)
        run = np.where(known, run, 0) / step * 24 * clock.HOUR
    return Logged(analysis.rows[of_type[:-1]], *repairs, assets, known.sum(axis=1), run.sum(axis=1))
