"""Requisitions at each stage, made by the command line unless a person is named; and the norms form."""

import re
from decimal import Decimal

from django.urls import reverse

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


class NormsPage:
    """The form as a browser would send it."""

    def __init__(self, client, unit, query="", name="norms"):
        self.client, self.url = client, reverse(name, args=[unit.pk]) + query
        self.read(client.get(self.url))

    def read(self, response):
        self.response = response
        if response.status_code == 200:
            self.fields = dict(
                re.findall(r'<input type="(?:hidden|text)" name="([^"]+)" value="([^"]*)"', response.text)
            )
            self.shown = {each.line.part: each for each in response.context["form"].results}
        return response

    def send(self, *ticked, **typed):
        return self.read(self.client.post(self.url, self.fields | {f"tick-{key}": "on" for key in ticked} | typed))
