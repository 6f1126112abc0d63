"""Requisitions at each stage, made by the command line unless a person is named."""

from decimal import Decimal

from apps.core import clock
from apps.orders import receiving, workflow
from apps.orders.requisitions import Wanted, draft


def drafted(unit, *wanted, user=None):
    """Each of `wanted` is (line, quantity) or (line, quantity, source)."""
    return draft(unit, [Wanted(line.pk, n, *(each.pk for each in source)) for line, n, *source in wanted], user, None)


def submitted(unit, *wanted):
    return workflow.submit(drafted(unit, *wanted), None)


def approved(unit, *wanted):
    return workflow.approve(submitted(unit, *wanted), None)


def deliver(requisition, *quantities, user=None, day=None, **options):
    """Quantities in the order of the items."""
    arrived = {item.pk: Decimal(n) for item, n in zip(requisition.items.order_by("pk"), quantities, strict=True)}
    step = receiving.receive(requisition, user, receiving.Delivery(arrived, day or clock.today(), **options))
    requisition.refresh_from_db()
    return step


def stock(*lines):
    return [type(line).objects.get(pk=line.pk).on_hand for line in lines]
