"""The demo's requisitions. They are for bulk materials, which enter no statistics, so no story changes."""

from datetime import timedelta
from itertools import groupby

from django.db.models import F

from apps.core import clock
from apps.orders import receiving, workflow
from apps.orders.models import Requisition, Status
from apps.orders.requisitions import Wanted, draft
from apps.spares.models import KitLine, Store
from apps.units.models import User

from . import stories

# What became of each, and how many days ago it was submitted.
FATES = (
    (Status.RECEIVED, 26),
    (Status.RECEIVED, 19),
    (Status.RECEIVED, 33),
    (Status.RECEIVED, 15),
    (Status.RECEIVED, 22),
    (Status.REJECTED, 12),
    (Status.PARTLY_RECEIVED, 17),
    (Status.APPROVED, 6),
    (Status.SUBMITTED, 2),
)


def create(officer: User) -> None:
    """Add them to a database that holds the demo region, each for another station."""
    short = KitLine.objects.filter(kit__store=Store.GROUP, on_hand__lt=F("norm")).exclude(part__measure="")
    lines = short.exclude(kit__unit__code__in=stories.STORY_UNITS).select_related("kit__unit").order_by("kit_id", "pk")
    for (fate, days), (unit, own) in zip(FATES, groupby(lines, lambda line: line.kit.unit), strict=False):
        made = draft(unit, [Wanted(line.pk, line.shortage or 0) for line in own], officer, None)
        made = workflow.submit(workflow.edit(made, officer, "Поповнення запасу до норми.", {}), officer)
        if fate == Status.REJECTED:
            workflow.reject(made, officer, "Буде в централізованій поставці наступного кварталу.")
        elif fate != Status.SUBMITTED:
            workflow.approve(made, officer)
        _backdate(made, days)
        if fate in (Status.RECEIVED, Status.PARTLY_RECEIVED):
            share = 1 if fate == Status.RECEIVED else 2
            arrived = {item.pk: item.quantity / share for item in made.items.all()}
            receiving.receive(made, officer, receiving.Delivery(arrived, clock.today()))


def _backdate(requisition: Requisition, days: int) -> None:
    then = clock.day_start(clock.today() - timedelta(days=days)) + timedelta(hours=10)
    Requisition.objects.filter(pk=requisition.pk).update(created=then, submitted=then, year=clock.day_of(then).year)
    requisition.steps.update(at=then)
