"""Service dates assumed for assets that a log created, worked out again whenever the log grows."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import date

from django.core.exceptions import ValidationError
from django.db.models import Count, Max, Min

from apps.core import clock
from apps.equipment import asset_rules
from apps.equipment.models import Asset
from apps.failures.models import Record
from apps.failures.record_fields import NewRecord
from apps.units.models import User

from .base import ImportPlan

_YEAR = 365 * clock.DAY
_ENOUGH_RECORDS = 5
_SILENT_GAPS = 5


def assumed_service(count: int, first: int, last: int, log_first: int, log_last: int) -> tuple[date, date | None]:
    """The first and last day; an asset still in service when the log ends has no last day."""
    if count < _ENOUGH_RECORDS:
        return clock.day_at(log_first), None
    long_silence = max(_YEAR, _SILENT_GAPS * (last - first) / (count - 1))
    start = first if first - log_first > long_silence else log_first
    return clock.day_at(start), clock.day_at(last) if log_last - last > long_silence else None


def assume(plan: ImportPlan, assets: dict[int, Asset], added: Iterable[NewRecord], unit_ids: set[int]) -> None:
    """`assets` are by id, or by stand-in if they are new.

    A unit's log is its own records. Where the file creates assets, it is the log of all the file's units.
    """
    assumed = {
        reference: asset
        for reference, asset in assets.items()
        if (asset.from_assumed or asset.to_assumed) and (reference < 0 or asset.unit_id in unit_ids)
    }
    if not assumed or not added:
        return
    spans: dict[int, tuple[int, int, int]] = {}
    ends: dict[int, list[int]] = defaultdict(list)
    for reference, unit_id, count, first, last in _spans(added):
        if unit_id in unit_ids or reference in assumed:
            ends[unit_id] += first, last
            more, low, high = spans.get(reference, (0, first, last))
            spans[reference] = count + more, min(first, low), max(last, high)
    for asset in assumed.values():
        if asset.from_assumed and asset.in_service_from:
            ends[asset.unit_id].append(clock.seconds(clock.day_start(asset.in_service_from)))
    logs = {unit_id: (min(moments), max(moments)) for unit_id, moments in ends.items()}
    whole = min(first for first, _last in logs.values()), max(last for _first, last in logs.values())
    logs.update({asset.unit_id: whole for reference, asset in assumed.items() if reference < 0})
    for reference, asset in assumed.items():
        log_first, log_last = logs.get(asset.unit_id, whole)
        count, first, last = spans.get(reference, (0, log_first, log_last))
        start, end = assumed_service(count, first, last, min(first, log_first), log_last)
        first_day = start if asset.from_assumed else asset.in_service_from
        last_day = end if asset.to_assumed else asset.in_service_to
        if asset.pk and plan.user:
            first_day = _allowed(asset_rules.check_first_day, asset, asset.in_service_from, first_day, plan.user)
            last_day = _allowed(asset_rules.check_last_day, asset, asset.in_service_to, last_day, plan.user)
        if not (first_day and last_day and last_day < first_day):
            plan.change(asset, {"in_service_from": first_day, "in_service_to": last_day})


def _allowed(check: Callable[..., None], asset: Asset, old: date | None, new: date | None, user: User) -> date | None:
    """One unit's log never moves a date that falls in another holder's time."""
    try:
        check(asset, old, new, user)
    except ValidationError:
        return old
    return new


def _spans(added: Iterable[NewRecord]) -> Iterator[tuple[int, int, int, int, int]]:
    """Asset, unit, count, first and last start: of the new records, then of the stored ones."""
    starts: dict[tuple[int, int], list[int]] = defaultdict(list)
    for row in added:
        starts[row.asset, row.unit].append(row.started)
    for (asset, unit), times in starts.items():
        yield asset, unit, len(times), min(times), max(times)
    stored = Record.objects.valid().values_list("asset", "unit").annotate(Count("pk"), Min("started"), Max("started"))
    for asset, unit, count, first, last in stored:
        yield asset, unit, count, clock.seconds(first), clock.seconds(last)
