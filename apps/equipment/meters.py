"""One asset's odometer and engine hours, as its page and its forms ask about them."""

from collections.abc import Collection
from datetime import datetime
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from apps.core import clock, formats
from apps.methods.slips import meters as rules
from apps.methods.slips.meters import Doubt, Sign

from . import meter_log
from .meter_log import LIMITS, METERS, MeterLog, Row
from .meter_sentences import LAST_SECOND, when, why
from .models import Asset

__all__ = ["LAST_SECOND", "METERS", "Value", "held_by_api", "last_of_each", "last_values", "warnings", "when"]

Typed = dict[str, float | None]


class Value(NamedTuple):
    value: float
    at: datetime


def last_values(asset: Asset) -> dict[str, Value]:
    return last_of(meter_log.load([asset.pk]))


def last_of_each(asset_ids: list[int]) -> dict[int, dict[str, Value]]:
    logs = meter_log.load(asset_ids) if asset_ids else {}
    return {pk: last_of(logs, pk) for pk in asset_ids}


def last_of(logs: dict[str, MeterLog], asset_id: int | None = None) -> dict[str, Value]:
    """Returns the last good value of each meter of the named asset, or the only one. An unread meter has no key."""
    last = {}
    for meter, log in logs.items():
        if (good := np.flatnonzero(~log.verdict.set_aside & (asset_id is None or log.asset == asset_id))).size:
            at = log.last_of(good)
            last[meter] = Value(float(log.value[at]), clock.moment_at(log.moment[at]))
    return last


def warnings(
    asset: Asset,
    moment: datetime,
    values: Typed,
    ignore_record: int | None = None,
    ignore_reading: int | None = None,
    replaced: Collection[str] = (),
) -> dict[str, str]:
    """Returns, by meter, what the rules would say of a value once it is stored. The person may still save it."""
    found = {}
    for log, at in _tried(asset, moment, values, ignore_reading or -(ignore_record or 0), replaced):
        if not log.replaced[at] and (doubt := _doubt(log, at)):
            found[log.meter] = why(log, at, doubt)
            if doubt.likely:
                found[log.meter] += " " + _("Did you mean %(value)s?") % {"value": formats.amount(doubt.likely[0])}
    return found


def _tried(
    asset: Asset, moment: datetime, values: Typed, source: int, replaced: Collection[str] = ()
) -> list[tuple[MeterLog, int]]:
    """Each given meter's log with the value in it, and where it stands. An edited row keeps its confirmations."""
    given = {meter: float(value) for meter in METERS if (value := values.get(meter)) is not None}
    if not given:
        return []
    km, hours = (given.get(meter, -1) for meter in METERS)
    row = Row(asset.pk, clock.seconds(moment), source, km, hours, *(meter in replaced for meter in METERS))
    logs = meter_log.load([asset.pk], [row])
    return [(logs[meter], int(np.flatnonzero(logs[meter].source == source)[0])) for meter in given]


def _doubt(log: MeterLog, at: int) -> Doubt | None:
    doubts = log.verdict.doubts
    if at in doubts:
        return doubts[at]
    # The rules may blame a neighbour, or pass a small fall. Whoever has the meter before them is asked all the same.
    blamed = [other for other, doubt in doubts.items() if doubt.against == at and abs(other - at) == 1]
    good = np.flatnonzero(~log.verdict.set_aside).tolist()
    place = good.index(at)
    for other in (*good[max(place - 1, 0) : place], *good[place + 1 : place + 2], *blamed):
        plain_slip = log.verdict.set_aside[other] and (doubts[other].likely or doubts[other].sign == Sign.ZERO)
        if plain_slip and len(good) > 1:
            continue
        if log.replaced[max(at, other)]:
            continue
        if log.latest[other] < log.earliest[at] and log.value[at] < log.value[other]:
            return Doubt(Sign.BELOW_EARLIER, other)
        if log.earliest[other] > log.latest[at] and log.value[at] > log.value[other]:
            return Doubt(Sign.ABOVE_LATER, other)
        if other in blamed:
            return Doubt(Sign.TOO_FAST, other)
    return None


def held_by_api(asset: Asset, moment: datetime, values: Typed, ignore_record: int | None = None) -> set[str]:
    """The meters for which version 1 of the API may answer 409. It must go on accepting whatever else it is sent."""
    return {log.meter for log, at in _tried(asset, moment, values, -(ignore_record or 0)) if _is_held(log, at)}


def _is_held(log: MeterLog, at: int) -> bool:
    """Tells whether the value conflicts with its next neighbours as typed, or with the mean pace."""
    others, value, limits = np.delete(np.arange(log.value.size), at), log.value, LIMITS[log.meter]
    before, after = others[log.latest[others] < log.earliest[at]], others[log.earliest[others] > log.latest[at]]
    if (value[before[-1:]] > value[at]).any() or (value[after[:1]] < value[at]).any():
        return True
    near = np.setdiff1d(others, np.append(before[:-1], after[1:]))
    seconds = np.maximum(log.latest[at] - log.earliest[near], log.latest[near] - log.earliest[at])
    hours = seconds / clock.HOUR + rules.SLACK_HOURS
    runs = np.diff(value[others])
    watched = np.diff(log.moment[others])[runs >= 0].sum() / clock.HOUR
    by_pace = log.meter == "odometer_km" and watched >= rules.PACE_NEEDS_HOURS
    most = limits.usual(hours, runs[runs >= 0].sum() / watched) if by_pace else limits.possible(hours)
    return bool((np.abs(value[near] - value[at]) > most).any())
