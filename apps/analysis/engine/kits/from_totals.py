"""A kit line made of a typed count and time. It is stored nowhere, but is forecast and worded as stored ones are."""

import math

import numpy as np
from django.utils.translation import gettext as _

from apps.methods import demand, kit_correction
from apps.units.models import Unit

from .advice import LEAST_LOG_HOURS, LEAST_LOG_SHARE, LOG_HOURS_TO_LOWER
from .instruction import Instruction, Reason
from .line import Line
from .line_result import LineResult
from .needs import AMPLE
from .recommendation import Recommendation
from .use_history import MOST_MONTHS


def typed_line(used: int, hours: float, norm: int, days: int, p: float, k: float) -> LineResult:
    line = Line(id=-1, unit_id=0, part_id=0, part=_("Part"), norm=norm, on_hand=None, period_days=days)
    forecast = _forecast(used, hours, line.period_hours, p, k)
    law, told = forecast.law(), _instruction(forecast, norm, p)
    return LineResult(
        line,
        Unit(),
        told,
        forecast,
        suggested_set_size=None,
        has_twin=False,
        probability=p,
        delivery_hours=0,
        assets=1,
        asset_hours=hours,
        demand=used,
        planned=0,
        load_factor=k,
        set_aside=0,
        tested_sets=norm,
        hours_left=line.period_hours,
        on_order=0,
        promised=0,
        lacking=0,
        sufficiency_on_hand=None,
        sufficiency_of_norm=float(law.chance(norm)[0]),
        stockout_share=float(law.empty_share(norm)[0]),
        waiting_hours=0,
        sound=used > 0 and told.reason != Reason.SHORT_LOG,
        set_by_plan=False,
        decision=kit_correction.decide(used, hours, norm, line.period_hours, p, k),
    )


def _forecast(used: int, hours: float, period_hours: float, probability: float, load: float) -> Recommendation:
    """The pieces are spread evenly over the months, one to a job."""
    month = demand.YEAR_HOURS / 12
    exposure = np.clip(hours - month * np.arange(min(math.ceil(hours / month), MOST_MONTHS)), 0, month)[None, ::-1]
    jobs = exposure * used / hours
    history = demand.History(jobs, jobs, jobs, exposure, exposure, jobs.sum(axis=1), np.zeros(1))
    alone = demand.Pools.of_all(1)
    found, evidence = demand.learn(history, np.array([demand.YEAR_HOURS * load]), alone, alone)
    law = found.law(period_hours)
    return Recommendation(
        sets=int(law.quantile(probability)[0]),
        mean=float(law.mean[0]),
        variance=float(law.variance[0]),
        dispersion=float(found.dispersion[0]),
        own_weight=1,
        prior_shape=float(evidence.prior_shape[0]),
        prior_exposure=0,
        next_exposure=period_hours * load,
        pooled_kits=0,
        basis="too_few",
        own_exposure=hours,
        period_hours=period_hours,
        occasions=float(found.occasions_within(period_hours)[0]),
        rate_doubt=float(found.doubt_within(period_hours)[0]),
        size=1,
        size_variance=0,
        growth=math.expm1(found.trend[0]),
        rising=False,
        season=None,
        heavy_user=False,
        past_occasions=used,
        past_pieces=used,
        past_planned=0,
        weighted_occasions=float(evidence.occasions[0]),
        weighted_exposure=float(evidence.exposure[0]),
        known_hours=hours,
        used=used > 0,
    )


def _instruction(forecast: Recommendation, norm: int, probability: float) -> Instruction:
    """The rules of Advice that are about the norm."""
    if forecast.known_hours < min(LEAST_LOG_HOURS, LEAST_LOG_SHARE * forecast.period_hours):
        return Instruction(Reason.SHORT_LOG, 0, 0, norm)
    if norm < forecast.sets and not forecast.used:
        return Instruction(Reason.NEVER_USED, 0, 0, norm)
    if norm < forecast.sets:
        return Instruction(Reason.NORM_TOO_SMALL, 0, 0, forecast.sets)
    if forecast.known_hours >= LOG_HOURS_TO_LOWER and norm > forecast.law().quantile(1 - (1 - probability) / AMPLE)[0]:
        return Instruction(Reason.NORM_TOO_LARGE, 0, 0, forecast.sets)
    return Instruction(Reason.ENOUGH, 0, 0, norm)
