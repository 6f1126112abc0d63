"""A repair's request for a part. What it needs is on the record, and what is on its way is a requisition's item."""

from decimal import Decimal
from typing import Any, Self

from django.db import models
from django.db.models import Exists, OuterRef, Q, Subquery
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from apps.core import clock
from apps.equipment.models import Part
from apps.failures.models import PartUse, Record
from apps.orders.models import Item
from apps.orders.models.requisitions import RECEIVABLE
from apps.spares.models import QUANTITY
from apps.units.models import ScopedQuerySet, Tracked, Unit, rule


class RequestStatus(models.TextChoices):
    """What was last done. `progress.of` says where a request stands now."""

    ASKED = "asked", pgettext_lazy("part request", "Asked for")
    SENT = "sent", pgettext_lazy("part request", "Sent")
    ORDERED = "ordered", pgettext_lazy("part request", "Ordered")
    RECEIVED = "received", pgettext_lazy("part request", "Received")
    DECLINED = "declined", pgettext_lazy("part request", "Declined")
    WITHDRAWN = "withdrawn", pgettext_lazy("part request", "Withdrawn")


UNSETTLED = (RequestStatus.ASKED, RequestStatus.SENT, RequestStatus.ORDERED)


class PartRequestQuerySet(ScopedQuerySet["PartRequest"]):
    def with_progress(self) -> Self:
        """Lapsing is read from the record and never stored, so it holds however the repair was closed."""
        uses = PartUse.objects.filter(record=OuterRef("record"), part=OuterRef("part"), record__voided=False)
        waiting = uses.filter(short__gt=0, record__awaiting_parts=True)
        item = Item.objects.filter(pk=OuterRef("item"))
        return self.annotate(
            needed=Subquery(waiting.values("short")),
            is_coming=Exists(item.on_order()),
            is_approved=Exists(item.on_order().filter(requisition__status__in=RECEIVABLE)),
            was_issued=Exists(uses.filter(short=0, taken__gt=0)),
            is_shelved=Exists(item.filter(received__gt=0, line__on_hand__gt=0)),
        )

    def live(self) -> Self:
        live: dict[str, Any] = {"status__in": UNSETTLED, "needed__isnull": False}
        return self.with_progress().filter(**live)

    def live_in(self, units: models.QuerySet[Unit]) -> Self:
        """Found from the open records, which are few."""
        return self.filter(record__in=Record.objects.open_in(units).values("pk")).live()


class PartRequest(Tracked):
    """It belongs to the unit that holds the asset now."""

    unit_path = "record__asset__unit"
    # The item names the giving store, which the station may not know.
    private_fields = ("item", "request_key", "asked")

    record = models.ForeignKey(Record, models.PROTECT, related_name="part_requests", verbose_name=_("Record"))
    part = models.ForeignKey(Part, models.PROTECT, related_name="requests", verbose_name=_("Part"))
    quantity = models.DecimalField(_("Quantity"), **QUANTITY)
    status = models.CharField(_("State"), max_length=10, choices=RequestStatus, default=RequestStatus.ASKED)
    note = models.CharField(_("Note"), max_length=500, blank=True)
    reason = models.CharField(_("Reason"), max_length=500, blank=True)
    asked = models.DateTimeField(default=clock.now, editable=False)
    answered = models.DateTimeField(_("Sent or ordered"), null=True, editable=False)
    # The highest unit whose officers could not fill it.
    left_by = models.ForeignKey(
        Unit, models.SET_NULL, null=True, related_name="+", verbose_name=_("Left to the level above by")
    )
    item = models.ForeignKey(Item, models.SET_NULL, null=True, editable=False, related_name="part_requests")
    request_key = models.CharField(max_length=100, null=True, editable=False)  # noqa: DJ001

    objects = PartRequestQuerySet.as_manager()

    # From `with_progress`. Nothing is needed once the repair has stopped waiting for this part.
    needed: Decimal | None
    is_coming: bool
    is_approved: bool
    is_shelved: bool
    was_issued: bool

    class Meta:
        verbose_name = _("Request for a part")
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                name="part_request_once", fields=["record", "part"], condition=Q(status__in=UNSETTLED)
            ),
            rule("part_request_status_known", status__in=RequestStatus.values),
            rule("part_request_quantity_positive", quantity__gt=0),
        ]

    def __str__(self) -> str:
        return f"{self.part} · {self.record.asset}"

    def get_absolute_url(self) -> str:
        return reverse("part_request", args=[self.pk])

    def owning_unit_id(self) -> int | None:
        return self.record.asset.unit_id

    @property
    def is_live(self) -> bool:
        return self.status in UNSETTLED and self.needed is not None

    @property
    def is_unfilled(self) -> bool:
        """Whether the part must still be sent or ordered, as also after its requisition is rejected or closed."""
        return self.is_live and not self.is_coming and not self.is_shelved

    @property
    def is_receivable(self) -> bool:
        return self.is_live and (self.is_approved or self.is_shelved)

    @property
    def arriving(self) -> Decimal:
        """How much of the need its delivery covers now."""
        if self.item is None or self.needed is None:
            return Decimal(0)
        return min(self.needed, (self.item.line.on_hand or Decimal(0)) if self.is_shelved else self.item.remaining)
