"""The due list: every working asset against every plan of its type."""

from datetime import date, datetime
from functools import cache
from typing import Any

from django.db.models import F, OuterRef, Q, QuerySet, Subquery
from django.utils import timezone

from apps.core import clock
from apps.equipment import meter_log, service_plans
from apps.equipment.models import Asset, Placement, State
from apps.failures.models import CLOCK_TOLERANCE
from apps.units.models import Unit
from apps.units.models.base import ONE_UNIT, units_below
from apps.units.tree import Tree

from . import history, meters
from .standing import DAYS, RANK, Due, Gap, Holding, Limit


def due_list(unit: Unit, at: datetime | None = None, assets: QuerySet[Asset] | None = None) -> list[Due]:
    """Lists what is due under the unit, most overdue first. The caller checks that the person may see the unit.

    `at` gives the list as it stood then, under today's plans. `assets` narrows it.
    """
    now = clock.now()
    today = clock.day_of(at or now)
    working = _working(unit, Asset.objects.all() if assets is None else assets, at, today)
    # A record may be dated a little ahead by a phone's clock.
    at = at or min(clock.moment_at(clock.seconds(now) + CLOCK_TOLERANCE), _last_second(today))
    plans = history.plans_by_type()
    working = _of_types(working, [kind for kind, own in plans.items() if not all(p.retired for p in own)])
    columns = "pk", "number", "type", "held_by", "in_service_from", "from_assumed"
    holdings = [Holding(*row) for row in working.order_by("sort_key", "number").values_list(*columns)]
    if not holdings:
        return []
    tree, zone = Tree.around(unit), timezone.get_default_timezone()
    in_force = cache(lambda type_id, unit_id: service_plans.in_force(plans[type_id], tree, unit_id))
    closed, under_way = history.services({a.pk: a.type_id for a in holdings}, plans, at)
    found = []
    for asset in holdings:
        for plan in in_force(asset.type_id, asset.unit_id):
            due = Due(asset, plan)
            if service := closed.get((asset.pk, plan.key)):
                due.since = due.last_done = clock.moment_at(service.ended).astimezone(zone).date()
            else:
                due.since = _start_within_log(asset, tree)
            if started := under_way.get((asset.pk, plan.key)):
                due.open_record_id = started.record_id
            if due.since and plan.every_days:
                due.limits.append(Limit(DAYS, (today - due.since).days, plan.every_days))
            found.append(due)
    _count_meters(found, closed, at)
    return sorted(found, key=lambda due: (RANK[due.status], -due.share_used))


def _of_types(assets: QuerySet[Any], type_ids: list[int]) -> QuerySet[Any]:
    """The sum keeps SQLite from the index of types, by which it would read the country's assets for one station."""
    return assets.alias(unindexed_type=F("type") + 0).filter(unindexed_type__in=type_ids)


def _last_second(day: date) -> datetime:
    return clock.moment_at(clock.seconds(clock.day_end(day)) - 1)


def _working(unit: Unit, assets: QuerySet[Asset], at: datetime | None, day: date) -> QuerySet[Any]:
    held_by: Any = F("unit")
    state: Any = F("state")
    if at:
        placed = Placement.objects.filter(Q(since=None) | Q(since__lte=at), asset=OuterRef("pk"))
        placed = placed.order_by(F("since").desc(nulls_last=True))
        held_by, state = (Subquery(placed.values(name)[:1]) for name in ("unit", "state"))
    return (
        assets.annotate(held_by=held_by, held_as=state)
        .filter(held_by__in=units_below(ONE_UNIT, unit.pk), held_as__in=[State.ON_DUTY, State.RESERVE])
        .exclude(in_service_to__lt=day)
        .exclude(in_service_from__gt=day)
    )


def _start_within_log(asset: Holding, tree: Tree) -> date | None:
    """Returns the day of entering service if the log covers it. Only then does no record mean no maintenance."""
    start, log_start = asset.in_service_from, tree.setting(asset.unit_id, "log_start")
    return start if start and log_start and start >= log_start and not asset.from_assumed else None


def _count_meters(found: list[Due], closed: dict[history.AssetPlan, history.Service], at: datetime) -> None:
    intervals = [
        (due, meter, interval, closed.get((due.asset.pk, due.plan.key)))
        for due in found
        for meter, interval in zip(meter_log.METERS, (due.plan.every_km, due.plan.every_engine_hours), strict=True)
        if interval and due.since
    ]
    if not intervals:
        return
    logs = meter_log.load(sorted({due.asset.pk for due, *_rest in intervals}))
    runs = {meter: meters.Runs(log, clock.seconds(at)) for meter, log in logs.items()}
    for due, meter, interval, service in intervals:
        assert due.since
        moment = service.started if service else clock.seconds(clock.day_start(due.since))
        run = runs[meter].since(due.asset.pk, moment, service.record_id if service else None)
        if isinstance(run, Gap):
            due.gaps.append((meter, run))
            continue
        limit = Limit(meter, run.length, interval, run.read, at_least=not run.known)
        # What was run since the first later reading may be too much already.
        if run.known or limit.left < 0:
            due.limits.append(limit)
        else:
            due.gaps.append((meter, Gap.NO_VALUE_THEN))
