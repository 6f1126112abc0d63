"""An asset's odometer and engine hours, from its readings and from the values noted on its records."""

from datetime import datetime, time
from itertools import pairwise
from typing import NamedTuple

from django.utils import timezone
from django.utils.translation import gettext as _

from apps.core import clock, formats

from .models import Asset

METERS = ("odometer_km", "engine_hours")
LAST_SECOND = time(23, 59, 59)
# Meters are read to the whole hour, and times are given roughly.
SLACK_HOURS = 1
TOP_SPEED_KMH = 120
TOP_KM_A_DAY = 1500
# Beyond one long deployment, so many times the usual pace is more likely a slip of the finger.
DEPLOYMENT_KM = 2000
PACE_FACTOR = 5
PACE_NEEDS_HOURS = 30 * 24


class Value(NamedTuple):
    value: float
    at: datetime


def is_whole_day(moment: datetime) -> bool:
    """A reading without a time is stored at its day's last second, and a record at its first."""
    return timezone.localtime(moment).time() in (time.min, LAST_SECOND)


def when(moment: datetime) -> str:
    return formats.day(moment) if is_whole_day(moment) else formats.moment(moment)


def last_values(asset: Asset) -> dict[str, Value]:
    """A meter that was never read has no key."""
    last = {}
    for meter, values in _history(asset).items():
        if values:
            # Where a missing time hides the order within the last day, the higher value came later.
            start = _span(values[-1].at)[0]
            rivals = [each for each in values if _span(each.at)[1] >= start]
            last[meter] = max(rivals, key=lambda each: (each.value, each.at))
    return last


def warnings(
    asset: Asset,
    moment: datetime,
    values: dict[str, float | None],
    ignore_record: int | None = None,
    ignore_reading: int | None = None,
) -> dict[str, str]:
    """By meter, why a value looks wrong. Meters do get replaced, so the person may confirm it and save."""
    history = _history(asset, ignore_record, ignore_reading)
    found = {
        meter: _doubt(meter, Value(float(value), moment), history[meter])
        for meter in METERS
        if (value := values.get(meter)) is not None
    }
    return {meter: sentence for meter, sentence in found.items() if sentence}


def _history(
    asset: Asset, ignore_record: int | None = None, ignore_reading: int | None = None
) -> dict[str, list[Value]]:
    readings = asset.readings.exclude(pk=ignore_reading or 0)
    records = asset.records.filter(voided=False).exclude(pk=ignore_record or 0)
    records = records.exclude(odometer_km=None, engine_hours=None)
    rows = [*readings.values_list("taken", *METERS), *records.values_list("started", *METERS)]
    rows.sort(key=lambda row: row[0])
    return {
        meter: [Value(row[column], row[0]) for row in rows if row[column] is not None]
        for column, meter in enumerate(METERS, 1)
    }


def _span(moment: datetime) -> tuple[int, int]:
    """The first and last second at which the meter may have been read."""
    if not is_whole_day(moment):
        return clock.seconds(moment), clock.seconds(moment)
    day = clock.day_of(moment)
    return clock.seconds(clock.day_start(day)), clock.seconds(clock.day_end(day)) - 1


def _doubt(meter: str, new: Value, history: list[Value]) -> str:
    start, end = _span(new.at)
    before, after, unordered = [], [], []
    for each in history:
        first, last = _span(each.at)
        if last < start:
            before.append(each)
        elif first > end:
            after.append(each)
        else:
            unordered.append(each)
    if before and new.value < before[-1].value:
        return _("This is less than the earlier %(value)s (%(when)s).") % _named(before[-1])
    if after and new.value > after[0].value:
        return _("This is more than the later %(value)s (%(when)s).") % _named(after[0])
    pace = _pace(history)
    for other in (*unordered, *before[-1:], *after[:1]):
        first, last = _span(other.at)
        hours, run = max(end - first, last - start) / clock.HOUR + SLACK_HOURS, abs(new.value - other.value)
        named = _named(other) | {"run": formats.amount(run)}
        if meter == "engine_hours" and run > hours:
            return _("This is %(run)s h away from %(value)s (%(when)s): more hours than have passed.") % named
        if meter == "odometer_km" and run > _plausible_km(hours, pace):
            return _("This is %(run)s km away from %(value)s (%(when)s): unusually far for the time between.") % named
    return ""


def _named(known: Value) -> dict[str, str]:
    return {"value": formats.amount(known.value), "when": when(known.at)}


def _pace(history: list[Value]) -> float | None:
    """The usual run in an hour. A fall is a replaced meter, and tells nothing."""
    steps = [(a, b) for a, b in pairwise(history) if b.value >= a.value]
    hours = sum(clock.seconds(b.at) - clock.seconds(a.at) for a, b in steps) / clock.HOUR
    return sum(b.value - a.value for a, b in steps) / hours if hours >= PACE_NEEDS_HOURS else None


def _plausible_km(hours: float, pace: float | None) -> float:
    possible = min(TOP_SPEED_KMH * hours, TOP_KM_A_DAY * max(hours / 24, 1))
    return possible if pace is None else min(possible, DEPLOYMENT_KM + PACE_FACTOR * pace * hours)
