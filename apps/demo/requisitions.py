"""The demo's requisitions. They are for bulk materials, which enter no statistics, so no story changes."""

from datetime import timedelta
from itertools import groupby

from django.db.models import F

from apps.core import clock
from apps.orders import receiving, workflow
from apps.orders.models import Requisition, RequisitionStatus
from apps.orders.requisitions import Wanted, draft
from apps.spares.models import KitLine, Store
from apps.units.models import User

from . import stories

# What became of each, and how many days ago it was submitted.
FATES = (
    (RequisitionStatus.RECEIVED, 26),
    (RequisitionStatus.RECEIVED, 19),
    (RequisitionStatus.RECEIVED, 33),
    (RequisitionStatus.RECEIVED, 15),
    (RequisitionStatus.RECEIVED, 22),
    (RequisitionStatus.REJECTED, 12),
    (RequisitionStatus.PARTLY_RECEIVED, 17),
    (RequisitionStatus.APPROVED, 6),
    (RequisitionStatus.SUBMITTED, 2),
)


def create(officer: User) -> None:
    """Add them to a database that holds the demo region, each for another station."""
    short = KitLine.objects.filter(kit__store=Store.GROUP, on_hand__lt=F("norm")).filter(part__bulk=True)
    lines = short.exclude(kit__unit__code__in=stories.STORY_UNITS).select_related("kit__unit").order_by("kit_id", "pk")
    for (fate, days), (unit, own) in zip(FATES, groupby(lines, lambda line: line.kit.unit), strict=False):
        made = draft(unit, [Wanted(line.pk, line.shortage or 0) for line in own], officer, None)
        made = workflow.submit(workflow.edit(made, officer, "Поповнення запасу до норми.", {}), officer)
        if fate == RequisitionStatus.REJECTED:
            workflow.reject(made, officer, "Буде в централізованій поставці наступного кварталу.")
        elif fate != RequisitionStatus.SUBMITTED:
            workflow.approve(made, officer)
        _backdate(made, days)
        if fate in (RequisitionStatus.RECEIVED, RequisitionStatus.PARTLY_RECEIVED):
            share = 1 if fate == RequisitionStatus.RECEIVED else 2
            arrived = {item.pk: item.quantity / share for item in made.items.all()}
            receiving.receive(made, officer, receiving.Delivery(arrived, clock.today()))


def _backdate(requisition: Requisition, days: int) -> None:
    then = clock.day_start(clock.today() - timedelta(days=days)) + timedelta(hours=10)
    Requisition.objects.filter(pk=requisition.pk).update(created=then, submitted=then, year=clock.day_of(then).year)
    requisition.steps.update(at=then)
