from django.db import models

from apps.core import clock
from apps.units.models import User


class Import(models.Model):
    """A published file. Its id is the `batch` of every change, record and stock movement that it made."""

    at = models.DateTimeField(default=clock.now)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    kind = models.CharField(max_length=10)
    file_name = models.CharField(max_length=255)
    added = models.PositiveIntegerField()
    updated = models.PositiveIntegerField()
    unchanged = models.PositiveIntegerField()
    skipped = models.PositiveIntegerField()

    def __str__(self) -> str:
        return self.file_name
