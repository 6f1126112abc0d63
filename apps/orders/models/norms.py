"""Accepted norms, each with everything that it rested on."""

from typing import Any, NoReturn

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.core import clock
from apps.spares.models import QUANTITY, KitLine
from apps.units.models import ScopedQuerySet, Unit, User, rule


class NormDecision(models.Model):
    """A decision on a norm, never changed. Its pages read only its own columns: the keys are for rights and links."""

    # The unit that kept the line then; an object kit may leave with its asset.
    unit_path = "unit"

    unit = models.ForeignKey(Unit, models.PROTECT, related_name="+")
    line = models.ForeignKey(KitLine, models.PROTECT, related_name="+")
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    author = models.TextField()
    at = models.DateTimeField(default=clock.now)
    old_norm = models.DecimalField(**QUANTITY)
    new_norm = models.DecimalField(**QUANTITY)
    sufficiency_after = models.FloatField()
    reason = models.TextField(blank=True)
    # See apps.orders.norms.inputs_of. Keys may be added, but never renamed or given a new meaning.
    inputs = models.JSONField()
    # Shared by the decisions that were sent together.
    request_key = models.CharField(max_length=64)

    objects = ScopedQuerySet["NormDecision"].as_manager()

    class Meta:
        verbose_name = _("Decision on a norm")
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(name="norm_decision_once", fields=["request_key", "line"]),
            rule("norm_decision_not_negative", old_norm__gte=0, new_norm__gte=0),
        ]

    def __str__(self) -> str:
        return str(self.inputs["part"])

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError("a decision is never changed")
        super().save(*args, **kwargs)

    def get_absolute_url(self) -> str:
        return reverse("norm_decision", args=[self.pk])

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("a decision is never changed")
