from django.conf import settings
from django.db import models

from apps.equipment.models import Component
from apps.failures.models import Record


class Tick(models.Model):
    """A component that was checked and is not this failure's cause. Whoever sees the record sees its ticks."""

    record = models.ForeignKey(Record, models.PROTECT, related_name="ticks", db_index=False)
    component = models.ForeignKey(Component, models.PROTECT, related_name="+")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(name="tick_once", fields=["record", "component"])]

    def __str__(self) -> str:
        return str(self.component)
