from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.core import clock

from .base import ScopedQuerySet
from .people import User
from .unit import Unit


class Change(models.Model):
    """Who changed what, and when. `before` and `after` hold only the fields that differ."""

    class Action(models.TextChoices):
        CREATED = "created", _("Created")
        CHANGED = "changed", _("Changed")
        REMOVED = "removed", _("Removed")

    unit_path = "unit"

    at = models.DateTimeField(default=clock.now)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    unit = models.ForeignKey(Unit, models.SET_NULL, null=True, related_name="+")
    model = models.CharField(max_length=50)
    object_id = models.BigIntegerField()
    action = models.CharField(max_length=10, choices=Action)
    before = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    after = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    # The import that made the change. Imports stand on this app, so it cannot be a foreign key.
    batch = models.BigIntegerField(null=True, db_index=True)

    objects = ScopedQuerySet["Change"].as_manager()

    class Meta:
        indexes = [
            models.Index(name="change_of_object", fields=["model", "object_id"]),
            models.Index(name="change_removal", fields=["action", "model"], condition=models.Q(action="removed")),
        ]

    def __str__(self) -> str:
        return f"{self.model} {self.object_id} {self.action}"
