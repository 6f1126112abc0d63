"""What kits and open repairs lack. Records are reached by name: their app stands on this one."""

from typing import Any

from django.apps import apps
from django.db.models import Case, DecimalField, F, Func, IntegerField, OuterRef, Q, QuerySet, Subquery, Sum, When

from apps.units.models import Unit

from .models import Kit, KitLine

SHORT = Q(retired=False, on_hand__lt=F("norm"))
# Voiding a record can return stock to a retired line, and stock must stay in sight.
IN_USE = Q(retired=False) | Q(on_hand__gt=0)
_LACKING = Q(uses__short__gt=0, uses__record__is_open=True, uses__record__voided=False)


def with_shortages(lines: QuerySet[KitLine]) -> QuerySet[Any]:
    """Adds `gap`, the shortage to sort by, and `lacking`, what the unit's open repairs could not get from the line."""
    waiting = KitLine.objects.filter(_LACKING, pk=OuterRef("pk"), uses__record__asset__unit=F("kit__unit"))
    return lines.select_related("part", "kit__unit", "kit__asset").annotate(
        gap=Case(
            When(SHORT, then=F("norm") - F("on_hand")), When(on_hand__isnull=False, then=0), output_field=DecimalField()
        ),
        lacking=Subquery(waiting.values("pk").annotate(total=Sum("uses__short")).values("total")),
    )


def with_line_counts(kits: QuerySet[Kit]) -> QuerySet[Any]:
    """Subqueries and not a join, so that only the kits that are shown have their lines counted."""

    def count(condition: Q) -> Subquery:
        lines = KitLine.objects.filter(condition, kit=OuterRef("pk"))
        return Subquery(lines.values(count=Func(template="COUNT(*)", output_field=IntegerField())))

    return kits.select_related("unit", "asset").annotate(
        kept=count(Q(retired=False)), short=count(SHORT), uncounted=count(Q(retired=False, on_hand=None))
    )


def shortest(kits: QuerySet[Kit], most: int) -> QuerySet[Any]:
    ranked = with_line_counts(kits).order_by("-short", "unit__sort_key", "sort_key", "pk")
    return ranked.filter(pk__in=ranked.values("pk")[:most])


def lacked_by_repairs(unit: Unit) -> QuerySet[Any, Any]:
    """Lists the parts that open repairs lack, oldest first, even those that no kit holds."""
    records = apps.get_model("failures", "Record").objects.open_in(Unit.objects.under(unit.pk)).valid()
    uses: QuerySet[Any] = apps.get_model("failures", "PartUse").objects.all()
    return (
        uses.filter(record__in=records.values("pk"), short__gt=0)
        .values(
            "short",
            "record_id",
            name=F("part__name"),
            measure=F("part__measure"),
            asset=F("record__asset__number"),
            started=F("record__started"),
        )
        .order_by("started", "part__sort_key")
    )
