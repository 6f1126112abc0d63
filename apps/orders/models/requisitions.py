"""A requisition, its items, the steps that it went through and what arrived. Only apps.orders writes them."""

from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple, Self

from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils.translation import get_language, gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from apps.core import clock
from apps.spares.models import QUANTITY, KitLine
from apps.units.models import Actor, ScopedQuerySet, Tracked, Unit, User, rule


class RequisitionStatus(models.TextChoices):
    DRAFT = "draft", pgettext_lazy("requisition", "Draft")
    SUBMITTED = "submitted", pgettext_lazy("requisition", "Submitted")
    APPROVED = "approved", pgettext_lazy("requisition", "Approved")
    PARTLY_RECEIVED = "partly_received", pgettext_lazy("requisition", "Received in part")
    RECEIVED = "received", pgettext_lazy("requisition", "Received in full")
    CLOSED = "closed", pgettext_lazy("requisition", "Remainder closed")
    REJECTED = "rejected", pgettext_lazy("requisition", "Rejected")
    CANCELLED = "cancelled", pgettext_lazy("requisition", "Cancelled")


RECEIVABLE = (RequisitionStatus.APPROVED, RequisitionStatus.PARTLY_RECEIVED)
ON_ORDER = (RequisitionStatus.SUBMITTED, *RECEIVABLE)
# The key of `basis` under which apps.orders.omissions keeps its lists.
OMITTED = "omitted"


def in_language(said: dict[str, Any]) -> Any:
    """Picks the reader's language from what was stored in each, or else the first that there is."""
    return said.get((get_language() or "")[:2]) or next(iter(said.values()), "")


class RequisitionQuerySet(ScopedQuerySet["Requisition"]):
    def concerning(self, units: models.QuerySet[Unit]) -> Self:
        """The units' own, and other units' submitted ones that bring them stock or take theirs."""
        theirs = Item.objects.touching(units).values("requisition")
        return self.filter(Q(unit__in=units) | (Q(pk__in=theirs) & ~Q(status=RequisitionStatus.DRAFT)))

    def known_to(self, user: Actor) -> Self:
        """Wider than `visible_to`: of another unit's requisition, a person may read the items that touch their kits."""
        return self.concerning(Unit.objects.visible_to(user))


class Requisition(Tracked):
    """It is numbered when submitted, from 1 in each unit and year, so a deleted draft leaves no gap."""

    private_fields = ("request_key", "basis", "created")
    # The year is logged with the moment of submission.
    derived_fields = ("year",)
    log_labels = {"closed_items": _("Items no longer expected")}

    unit = models.ForeignKey(Unit, models.PROTECT, related_name="requisitions", verbose_name=_("Unit"))
    status = models.CharField(_("State"), max_length=20, choices=RequisitionStatus, default=RequisitionStatus.DRAFT)
    year = models.PositiveSmallIntegerField(_("Year"), null=True, editable=False)
    number = models.PositiveIntegerField(_("Number"), null=True, editable=False)
    note = models.TextField(_("Note"), max_length=2000, blank=True)
    # The question that the plan answered, by language; and what it left out, under OMITTED.
    basis = models.JSONField(default=dict, editable=False)
    created = models.DateTimeField(default=clock.now, editable=False)
    submitted = models.DateTimeField(pgettext_lazy("requisition", "Submitted"), null=True, editable=False)
    request_key = models.CharField(max_length=100, null=True, editable=False)  # noqa: DJ001

    objects = RequisitionQuerySet.as_manager()

    class Meta:
        verbose_name = _("Requisition")
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(name="requisition_number_once", fields=["unit", "year", "number"]),
            models.UniqueConstraint(name="requisition_request_once", fields=["unit", "request_key"]),
            rule("requisition_status_known", status__in=RequisitionStatus.values),
            rule(
                "requisition_numbered_when_submitted",
                Q(status=RequisitionStatus.DRAFT, year=None, number=None, submitted=None)
                | (
                    ~Q(status=RequisitionStatus.DRAFT)
                    & Q(year__isnull=False, number__isnull=False, submitted__isnull=False)
                ),
            ),
        ]

    def __str__(self) -> str:
        if self.number is None:
            return gettext("Draft requisition #%(id)s") % {"id": self.pk}
        return gettext("Requisition No. %(number)s") % {"number": self.full_number}

    def get_absolute_url(self) -> str:
        return reverse("requisition", args=[self.pk])

    @property
    def reference(self) -> str:
        return f"{self.number}/{self.year}" if self.number else ""

    @property
    def full_number(self) -> str:
        """Each unit counts from 1, so the id is added. A unit's code can change, and not every reader may know it."""
        return f"{self.reference}-{self.pk}" if self.number else ""

    @property
    def title(self) -> str:
        """Names the requisition with its unit, so show it only to a reader who can see that unit."""
        return f"{self} · {self.unit}"

    @property
    def dated(self) -> datetime:
        return self.submitted or self.created

    @property
    def basis_by_language(self) -> dict[str, str]:
        return {code: said for code, said in self.basis.items() if code != OMITTED}

    @property
    def basis_text(self) -> str:
        return in_language(self.basis_by_language)


class ItemQuerySet(ScopedQuerySet["Item"]):
    def touching(self, units: models.QuerySet[Unit]) -> Self:
        return self.filter(Q(line__kit__unit__in=units) | Q(source__kit__unit__in=units))

    def known_to(self, user: Actor) -> Self:
        units = Unit.objects.visible_to(user)
        touching = Q(line__kit__unit__in=units) | Q(source__kit__unit__in=units)
        return self.filter(
            Q(requisition__unit__in=units) | (touching & ~Q(requisition__status=RequisitionStatus.DRAFT))
        )

    def on_order(self) -> Self:
        return self.filter(requisition__status__in=ON_ORDER, received__lt=F("quantity"), closed=False)


class Wording(NamedTuple):
    """A part as a requisition names it. The assets are those of object kits, and empty while they are as stored."""

    name: str
    code: str
    measure: str
    sort_key: str
    line_asset: str = ""
    source_asset: str = ""


class Item(models.Model):
    """Pieces for one kit line: moved from `source`, or else bought at `price`, which is empty where unknown."""

    unit_path = "line__kit__unit"

    requisition = models.ForeignKey(Requisition, models.CASCADE, related_name="items")
    line = models.ForeignKey(KitLine, models.PROTECT, related_name="ordered")
    source = models.ForeignKey(KitLine, models.PROTECT, null=True, related_name="promised")
    quantity = models.DecimalField(**QUANTITY)
    price = models.DecimalField(max_digits=14, decimal_places=2, null=True)
    # The sum of its receipts, stored so that the database can refuse more than was ordered.
    received = models.DecimalField(default=Decimal(0), **QUANTITY)
    # The rest of it is no longer expected.
    closed = models.BooleanField(default=False)
    # What it said before its part or a kit's asset was merged into another: see `wording`. Two items of one
    # requisition may then share a line.
    as_ordered = models.JSONField(null=True)

    objects = ItemQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="purchase_once", fields=["requisition", "line"], condition=Q(source=None, as_ordered__isnull=True)
            ),
            models.UniqueConstraint(
                name="transfer_once", fields=["requisition", "line", "source"], condition=Q(as_ordered__isnull=True)
            ),
            rule("item_quantity_positive", quantity__gt=0),
            rule("item_price_not_negative", price__gte=0),
            rule("item_received_within_quantity", received__gte=0, received__lte=F("quantity")),
            rule("item_from_another_line", ~Q(source=F("line"))),
        ]

    def __str__(self) -> str:
        return self.wording.name

    @property
    def wording(self) -> Wording:
        part = self.line.part
        return (
            Wording(**self.as_ordered)
            if self.as_ordered
            else Wording(part.name, part.code, part.measure, part.sort_key)
        )

    @property
    def remaining(self) -> Decimal:
        return Decimal(0) if self.closed else self.quantity - self.received

    @property
    def cost(self) -> Decimal | None:
        """Returns the cost, or None for a transfer and for a purchase with no price."""
        return None if self.source_id or self.price is None else round(self.quantity * self.price, 2)


class Step(models.Model):
    """Who brought a requisition to a status, and when."""

    requisition = models.ForeignKey(Requisition, models.CASCADE, related_name="steps")
    status = models.CharField(max_length=20, choices=RequisitionStatus)
    at = models.DateTimeField(default=clock.now)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    note = models.CharField(max_length=500, blank=True)
    request_key = models.CharField(max_length=100, null=True)  # noqa: DJ001

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(name="step_request_once", fields=["requisition", "request_key"])]

    def __str__(self) -> str:
        return self.get_status_display()


class Receipt(models.Model):
    """What arrived of one item. `day` is when it came, which may be before it was booked."""

    unit_path = "item__line__kit__unit"

    step = models.ForeignKey(Step, models.PROTECT, related_name="receipts")
    item = models.ForeignKey(Item, models.PROTECT, related_name="receipts")
    quantity = models.DecimalField(**QUANTITY)
    day = models.DateField()

    objects = ScopedQuerySet["Receipt"].as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="item_receipt_once", fields=["step", "item"]),
            rule("receipt_quantity_positive", quantity__gt=0),
        ]

    def __str__(self) -> str:
        return f"{self.item} {self.quantity}"
