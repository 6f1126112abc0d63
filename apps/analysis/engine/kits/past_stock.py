"""Kit lines as they stood at a past moment, from the ledger and the change log."""

from datetime import datetime
from typing import Any

from django.db.models import Exists, FloatField, OuterRef, Subquery
from django.db.models.functions import Cast

from apps.spares.models import KitLine, Movement
from apps.units.models import Change, Unit


def balance_before(moment: datetime) -> Any:
    """For a query of kit lines. Null where the line had not been counted by then."""
    last = Movement.objects.filter(line=OuterRef("pk"), at__lt=moment).order_by("-pk")
    return Cast(Subquery(last.values("balance")[:1]), FloatField())


def norms_at(unit_id: int, moment: datetime) -> dict[int, float]:
    """Of the lines whose norm has changed since."""
    later = Change.objects.under(unit_id).filter(
        model=KitLine._meta.label_lower, action=Change.Action.CHANGED, at__gte=moment, before__has_key="norm"
    )
    return {line: float(before["norm"]) for line, before in later.order_by("-pk").values_list("object_id", "before")}


def merged_since(unit_id: int, moment: datetime, norms: dict[int, float]) -> list[tuple[int, float, float | None]]:
    """Of each line that was merged away since: the line that stayed, and its own norm and stock then."""
    retirements = Change.objects.filter(
        model=KitLine._meta.label_lower, object_id=OuterRef("pk"), at__gte=moment, after__has_key="retired"
    )
    merged = KitLine._base_manager.filter(Exists(retirements), merged_into__isnull=False)
    rows = merged.filter(kit__unit__in=Unit.objects.under(unit_id)).annotate(stock=balance_before(moment))
    return [
        (kept, norms.get(pk, float(norm)), stock)
        for pk, kept, norm, stock in rows.values_list("pk", "merged_into", "norm", "stock")
    ]
