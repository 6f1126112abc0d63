"""Kit lines as they stood at a past moment, from the ledger and the change log."""

from datetime import datetime
from typing import Any

import numpy as np
from django.db.models import Exists, FloatField, OuterRef, Subquery
from django.db.models.functions import Cast

from apps.spares.models import KitLine, Movement
from apps.units.models import Change, Unit

from .line import Rows


def balance_before(moment: datetime) -> Any:
    """Annotates kit lines with their balance before the moment. It is null for a line not counted by then."""
    last = Movement.objects.filter(line=OuterRef("pk"), at__lt=moment).order_by("-pk")
    return Cast(Subquery(last.values("balance")[:1]), FloatField())


def norms_at(unit_id: int, moment: datetime) -> dict[int, float]:
    """Returns the norms at that moment, by line id, of the lines whose norm has changed since."""
    later = Change.objects.under(unit_id).filter(
        model=KitLine._meta.label_lower, action=Change.Action.CHANGED, at__gte=moment, before__has_key="norm"
    )
    return {line: float(before["norm"]) for line, before in later.order_by("-pk").values_list("object_id", "before")}


def put_back(rows: Rows, unit_id: int, moment: datetime) -> None:
    """Gives the lines the norms that they had, and the norms and stock of those that were merged into them since."""
    norms, places = norms_at(unit_id, moment), {line: place for place, line in enumerate(rows["id"].tolist())}
    rows["norm"] = [norms.get(line, norm) for line, norm in rows[["id", "norm"]].tolist()]
    for kept, norm, stock in _merged_since(unit_id, moment, norms):
        if kept in places:
            row = rows[places[kept]]
            row["norm"] += norm
            if stock is not None:
                row["on_hand"] = stock + np.nan_to_num(row["on_hand"])


def _merged_since(unit_id: int, moment: datetime, norms: dict[int, float]) -> list[tuple[int, float, float | None]]:
    """Returns, for each line merged away since, the line that stayed and the merged one's norm and stock then."""
    retirements = Change.objects.filter(
        model=KitLine._meta.label_lower, object_id=OuterRef("pk"), at__gte=moment, after__has_key="retired"
    )
    merged = KitLine._base_manager.filter(Exists(retirements), merged_into__isnull=False)
    rows = merged.filter(kit__unit__in=Unit.objects.under(unit_id)).annotate(stock=balance_before(moment))
    return [
        (kept, norms.get(pk, float(norm)), stock)
        for pk, kept, norm, stock in rows.values_list("pk", "merged_into", "norm", "stock")
    ]
