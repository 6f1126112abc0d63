"""What is on order, so that a plan neither orders it again nor gives it away twice. One query each."""

from django.db.models import F, Q, QuerySet, Sum

from apps.units.models import Unit

from .models import Item, Requisition, RequisitionStatus


def incoming(unit_id: int) -> dict[int, float]:
    """Pieces submitted or approved and not yet received, by line of the subtree, whoever's requisition it is."""
    return _remaining_by("line", Item.objects.under(unit_id))


def outgoing(unit_id: int) -> dict[int, float]:
    """Pieces promised to other kits and still on the giver's books, by giving line of the subtree."""
    return _remaining_by("source", Item.objects.filter(source__kit__unit__in=Unit.objects.under(unit_id)))


def drafts(unit_id: int) -> QuerySet[Requisition]:
    """Drafts that touch the subtree, newest first. A unit above may own one: add `.visible_to(user)` to show them."""
    units = Unit.objects.under(unit_id)
    touching = Item.objects.touching(units).values("requisition")
    return Requisition.objects.filter(Q(unit__in=units) | Q(pk__in=touching), status=RequisitionStatus.DRAFT)


def _remaining_by(field: str, items: QuerySet[Item]) -> dict[int, float]:
    totals = items.on_order().values_list(field).annotate(left=Sum(F("quantity") - F("received")))  # type: ignore[attr-defined]
    return {line_id: round(float(left), 3) for line_id, left in totals}
