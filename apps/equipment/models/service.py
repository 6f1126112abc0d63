from collections.abc import Iterator

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.units.models import Named, rule
from apps.units.models.unit import between

from .catalogue import EquipmentType, OfTypeQuerySet


class ServicePlan(Named):
    """Planned maintenance of a type, due at whichever of its intervals runs out first."""

    type = models.ForeignKey(EquipmentType, models.PROTECT, related_name="plans", verbose_name=_("Equipment type"))
    every_days = models.PositiveIntegerField(_("Every, days"), null=True, blank=True, validators=between(1, 36_500))
    every_km = models.FloatField(_("Every, km"), null=True, blank=True, validators=between(1, 1e7))
    every_engine_hours = models.FloatField(_("Every, engine hours"), null=True, blank=True, validators=between(1, 1e6))
    retired = models.BooleanField(_("No longer done"), default=False)

    objects = OfTypeQuerySet["ServicePlan"].as_manager()

    class Meta:
        verbose_name = _("Maintenance plan")
        ordering = ["sort_key"]
        constraints = [
            models.UniqueConstraint(name="plan_once", fields=["type", "key"]),
            rule("plan_named", ~Q(name="")),
            rule("plan_has_an_interval", ~Q(every_days=None, every_km=None, every_engine_hours=None)),
            rule("plan_intervals_positive", every_days__gt=0, every_km__gt=0, every_engine_hours__gt=0),
        ]

    def get_absolute_url(self) -> str:
        return reverse("equipment_type", args=[self.type_id]) + "#plans"

    def problems(self) -> Iterator[tuple[str, str]]:
        if not (self.every_days or self.every_km or self.every_engine_hours):
            yield "every_days", gettext("Give an interval in days, kilometres or engine hours.")
