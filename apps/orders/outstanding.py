"""Requisitions that are not on order yet, so that a plan can warn of them."""

from django.db.models import Q, QuerySet

from apps.units.models import Unit

from .models import Item, Requisition, RequisitionStatus


def drafts(unit_id: int) -> QuerySet[Requisition]:
    """Drafts that touch the subtree, newest first. A unit above may own one: add `.visible_to(user)` to show them."""
    units = Unit.objects.under(unit_id)
    touching = Item.objects.touching(units).values("requisition")
    return Requisition.objects.filter(Q(unit__in=units) | Q(pk__in=touching), status=RequisitionStatus.DRAFT)
