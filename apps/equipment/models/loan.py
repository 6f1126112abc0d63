from typing import Self

from django.db import models
from django.db.models import Exists, F, OuterRef, Q, Subquery
from django.utils.translation import gettext_lazy as _

from apps.units.models import ScopedQuerySet, Tracked

from .asset import Placement


class LoanQuerySet(ScopedQuerySet["Loan"]):
    def with_lender(self) -> Self:
        """Adds `lender_id`, the unit of the placement before."""
        earlier = Placement.objects.filter(
            Q(since=None) | Q(since__lt=OuterRef("placement__since")), asset=OuterRef("placement__asset")
        )
        return self.annotate(lender_id=Subquery(earlier.order_by(F("since").desc(nulls_last=True)).values("unit")[:1]))

    def open(self) -> Self:
        """Keeps the loans whose asset is still with the borrower, and annotates each with its `lender_id`."""
        later = Placement.objects.filter(asset=OuterRef("placement__asset"), since__gt=OuterRef("placement__since"))
        left = later.exclude(unit=OuterRef("placement__unit"))
        return self.filter(~Exists(left)).with_lender().exclude(placement__unit=F("lender_id"))


class Loan(Tracked):
    """Marks the placement with which an asset went to another unit for a while.

    The rest is read from the asset's history, so correcting that corrects the loan: the lender is the unit before, and
    the loan lasts until the asset is next placed in another unit.
    """

    unit_path = "placement__unit"
    lender_id: int

    placement = models.OneToOneField(Placement, models.CASCADE, related_name="loan", verbose_name=_("Placement"))

    objects = LoanQuerySet.as_manager()

    class Meta:
        verbose_name = _("Loan")

    def __str__(self) -> str:
        return str(self.placement)

    def owning_unit_id(self) -> int | None:
        return self.placement.unit_id
