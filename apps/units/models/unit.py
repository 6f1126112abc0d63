from collections.abc import Iterator
from typing import TYPE_CHECKING, Self

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from .base import (
    APPROVED_UNITS,
    ONE_UNIT,
    Named,
    ScopedQuerySet,
    Tracked,
    rule,
    units_above,
    units_below,
    units_switched_on,
)
from .roles import Role

if TYPE_CHECKING:
    from .people import Actor


def between(low: float, high: float) -> list:
    return [MinValueValidator(low), MaxValueValidator(high)]


class UnitQuerySet(ScopedQuerySet["Unit"]):
    def above(self, unit_id: int) -> Self:
        """The unit and its ancestors."""
        return self.filter(pk__in=units_above(ONE_UNIT, unit_id))

    def around(self, unit_id: int) -> Self:
        """The unit with its ancestors and descendants."""
        return self.filter(Q(pk__in=units_above(ONE_UNIT, unit_id)) | Q(pk__in=units_below(ONE_UNIT, unit_id)))

    def approved_by(self, user: "Actor") -> Self:
        """Keeps the units where the person may approve requisitions, as an officer or by a role that allows it."""
        if user is None or user.is_superuser:
            return self.all()
        return self._within(units_below(APPROVED_UNITS, user.pk, int(Role.OFFICER)))

    def with_separate_approver(self) -> Self:
        return self._within(units_switched_on("separate_approver"))


class Unit(Named):
    """A node of the service's tree. A setting left empty is inherited: see apps.units.tree."""

    unit_path = "pk"

    code = models.CharField(_("Code"), max_length=100, unique=True)
    parent = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="children", verbose_name=_("Parent unit")
    )
    log_start = models.DateField(_("Log start"), null=True, blank=True)
    readiness_target = models.FloatField(_("Readiness target"), null=True, blank=True, validators=between(0.5, 0.9999))
    sufficiency_target = models.FloatField(
        _("Required sufficiency"), null=True, blank=True, validators=between(0.5, 0.999)
    )
    delivery_hours = models.FloatField(_("Delivery time, h"), null=True, blank=True, validators=between(0, 100_000))
    separate_approver = models.BooleanField(_("The approver must not be the author"), null=True, blank=True)

    objects = UnitQuerySet.as_manager()

    class Meta:
        verbose_name = _("Unit")
        ordering = ["sort_key", "code"]
        indexes = [models.Index(name="unit_in_order", fields=["sort_key", "id"])]
        constraints = [
            rule("unit_named", ~Q(code="") & ~Q(name="")),
            rule("unit_not_own_parent", ~Q(parent=F("id"))),
            rule("unit_readiness_target_range", readiness_target__gt=0, readiness_target__lt=1),
            rule("unit_sufficiency_target_range", sufficiency_target__gt=0, sufficiency_target__lt=1),
            rule("unit_delivery_not_negative", delivery_hours__gte=0),
        ]

    def get_absolute_url(self) -> str:
        return reverse("unit", args=[self.pk])

    def owning_unit_id(self) -> int | None:
        return self.pk


class Emergency(Tracked):
    """An emergency, declared for a unit and its subtree in whole days."""

    unit = models.ForeignKey(Unit, models.PROTECT, related_name="emergencies", verbose_name=_("Unit"))
    name = models.CharField(_("Name"), max_length=200)
    first_day = models.DateField(_("First day"))
    last_day = models.DateField(_("Last day"), null=True, blank=True)
    load_factor = models.FloatField(_("Load factor"), null=True, blank=True, validators=between(1, 100))
    withdrawn = models.BooleanField(_("Declared by mistake"), default=False)

    objects = ScopedQuerySet["Emergency"].as_manager()

    class Meta:
        verbose_name = _("Emergency")
        ordering = ["-first_day", "-pk"]
        constraints = [
            rule("emergency_in_order", last_day__gte=F("first_day")),
            rule("emergency_load_at_least_one", load_factor__gte=1),
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("emergency", args=[self.pk])

    def problems(self) -> Iterator[tuple[str, str]]:
        if self.first_day and self.last_day and self.last_day < self.first_day:
            yield "last_day", gettext("The last day cannot be before the first.")
