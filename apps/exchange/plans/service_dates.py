"""Service dates assumed for assets that a log created, worked out again whenever the log grows."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from django.db.models import Count, Max, Min

from apps.core import clock
from apps.equipment.models import Asset
from apps.failures.bulk import Row
from apps.failures.models import Record

from .base import Plan

_YEAR = 365 * clock.DAY
_ENOUGH_RECORDS = 5
_SILENT_GAPS = 5


def _day(epoch: int) -> date:
    return clock.day_of(clock.moment_at(epoch))


def assumed_service(count: int, first: int, last: int, log_first: int, log_last: int) -> tuple[date, date | None]:
    """The first and last day; an asset still in service when the log ends has no last day."""
    if count < _ENOUGH_RECORDS:
        return _day(log_first), None
    long_silence = max(_YEAR, _SILENT_GAPS * (last - first) / (count - 1))
    start = first if first - log_first > long_silence else log_first
    return _day(start), _day(last) if log_last - last > long_silence else None


def assume(plan: Plan, assets: dict[int, Asset], added: Iterable[Row], unit_ids: set[int]) -> None:
    """The log is the file with all that its units have stored. `assets` are by id, or stand-in if they are new."""
    starts: dict[int, list[int]] = defaultdict(list)
    for row in added:
        starts[row.asset].append(row.started)
    assumed = {
        reference: asset
        for reference, asset in assets.items()
        if (asset.from_assumed or asset.to_assumed) and (reference < 0 or asset.unit_id in unit_ids)
    }
    if not assumed or not starts:
        return
    spans = {reference: (len(times), min(times), max(times)) for reference, times in starts.items()}
    ends = [end for _count, *both in spans.values() for end in both]
    stored = Record.objects.valid().values_list("asset", "unit").annotate(Count("pk"), Min("started"), Max("started"))
    for asset_id, unit_id, count, earliest, latest in stored:
        first, last = clock.seconds(earliest), clock.seconds(latest)
        if unit_id in unit_ids or asset_id in assumed:
            ends += first, last
            more, low, high = spans.get(asset_id, (0, first, last))
            spans[asset_id] = count + more, min(first, low), max(last, high)
    ends += (
        clock.seconds(clock.day_start(asset.in_service_from))
        for asset in assumed.values()
        if asset.from_assumed and asset.in_service_from
    )
    log = min(ends), max(ends)
    for reference, asset in assumed.items():
        start, end = assumed_service(*spans.get(reference, (0, 0, 0)), *log)
        first_day = start if asset.from_assumed else asset.in_service_from
        last_day = end if asset.to_assumed else asset.in_service_to
        if not (first_day and last_day and last_day < first_day):
            plan.change(asset, {"in_service_from": first_day, "in_service_to": last_day})
