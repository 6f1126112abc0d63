from collections.abc import Iterator
from typing import Self

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.units.models import Actor, Named, Role, Unit, rule
from apps.units.models.base import GRANTED_UNITS, units_above, units_below
from apps.units.models.unit import between

from .catalogue import EquipmentType, OfTypeQuerySet, owner_field


class PlanQuerySet(OfTypeQuerySet["ServicePlan"]):
    def visible_to(self, user: Actor, role: Role = Role.VIEWER) -> Self:
        """A unit's plan is seen there, and above and below it."""
        plans = super().visible_to(user, role)
        if user is None or user.is_superuser:
            return plans
        seed = GRANTED_UNITS, user.pk, int(role)
        return plans.filter(Q(unit=None) | Q(unit__in=units_below(*seed)) | Q(unit__in=units_above(*seed)))


class ServicePlan(Named):
    """Planned maintenance of a type, due at whichever of its intervals runs out first."""

    derived_fields = (*Named.derived_fields, "owner")

    type = models.ForeignKey(EquipmentType, models.PROTECT, related_name="plans", verbose_name=_("Equipment type"))
    every_days = models.PositiveIntegerField(_("Every, days"), null=True, blank=True, validators=between(1, 36_500))
    every_km = models.FloatField(_("Every, km"), null=True, blank=True, validators=between(1, 1e7))
    every_engine_hours = models.FloatField(_("Every, engine hours"), null=True, blank=True, validators=between(1, 1e6))
    retired = models.BooleanField(_("No longer done"), default=False)
    # It falls due in this unit and those below it; without one, everywhere.
    unit = models.ForeignKey(Unit, models.CASCADE, null=True, editable=False, related_name="+", verbose_name=_("Unit"))
    # Only of a plan that already fell due in other units when plans came to have a unit.
    owner = owner_field()

    objects = PlanQuerySet.as_manager()

    class Meta:
        verbose_name = _("Maintenance plan")
        ordering = ["sort_key"]
        constraints = [
            models.UniqueConstraint(name="plan_once", fields=["type", "key"], condition=Q(unit=None)),
            models.UniqueConstraint(name="plan_once_in_unit", fields=["type", "unit", "key"]),
            rule("plan_named", ~Q(name="")),
            rule("plan_has_an_interval", ~Q(every_days=None, every_km=None, every_engine_hours=None)),
            rule("plan_intervals_positive", every_days__gt=0, every_km__gt=0, every_engine_hours__gt=0),
        ]

    def get_absolute_url(self) -> str:
        return reverse("equipment_type", args=[self.type_id]) + "#plans"

    def problems(self) -> Iterator[tuple[str, str]]:
        if not (self.every_days or self.every_km or self.every_engine_hours):
            yield "every_days", gettext("Give an interval in days, kilometres or engine hours.")
