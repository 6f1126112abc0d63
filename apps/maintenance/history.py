"""When each plan was last done on each asset, and what is under way. Times are UTC seconds."""

from collections import defaultdict
from datetime import datetime
from functools import lru_cache
from itertools import chain
from typing import Any, NamedTuple

from django.db.models import Case, Q, QuerySet, When
from django.db.models.functions import Coalesce

from apps.core import prepared
from apps.core.sql import Epoch
from apps.equipment.models import ServicePlan
from apps.failures.models import Kind, Record

from .naming import plans_named

# A plan goes by its name's key, so that work done under one unit's plan counts under the next holder's.
AssetPlan = tuple[int, str]


class Service(NamedTuple):
    ended: int
    started: int
    record_id: int


def plans_by_type() -> dict[int, list[ServicePlan]]:
    plans = defaultdict(list)
    for plan in ServicePlan.objects.select_related("type"):
        plans[plan.type_id].append(plan)
    return plans


def _maintenance(assets: Any, at: Any) -> QuerySet[Any, Any]:
    records = Record.objects.valid().filter(asset__in=assets, kind=Kind.MAINTENANCE, started__lte=at)
    columns = {
        "under_way": Case(When(Q(is_open=True) | Q(restored__gt=at), then=1), default=0),
        "end": Epoch(Coalesce("restored", "started")),
        "start": Epoch("started"),
    }
    annotated: QuerySet[Any] = records.annotate(**columns)
    return annotated.order_by().values_list("asset", "plan", "description", "under_way", "end", "start", "pk")


def services(
    type_of: dict[int, int], plans: dict[int, list[ServicePlan]], at: datetime
) -> tuple[dict[AssetPlan, Service], dict[AssetPlan, Service]]:
    """Returns the latest closed and the latest open maintenance of each asset and plan, as they stood at `at`."""
    keys = {plan.pk: plan.key for own in plans.values() for plan in own}
    one_a_name = {kind: list({plan.key: plan for plan in own}.values()) for kind, own in plans.items()}

    @lru_cache(maxsize=10_000)
    def named(description: str, type_id: int) -> list[int]:
        return plans_named(description, one_a_name[type_id])

    closed: dict[AssetPlan, Any] = {}
    still_open: dict[AssetPlan, Any] = {}
    for row in chain.from_iterable(prepared.batches(_maintenance, type_of, at)):
        asset_id, plan_id, description, under_way = row[:4]
        latest, service = still_open if under_way else closed, row[4:]
        for each in (plan_id,) if plan_id else named(description, type_of[asset_id]):
            known = latest.get(key := (asset_id, keys.get(each, "")))
            if known is None or service > known:
                latest[key] = service
    return {key: Service(*row) for key, row in closed.items()}, {key: Service(*row) for key, row in still_open.items()}
