from django.db import models

from apps.core import clock
from apps.units.models import User


class Upload(models.Model):
    """A file waiting for its owner to settle the options. It is kept here so that servers hold no state."""

    at = models.DateTimeField(default=clock.now)
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    name = models.CharField(max_length=255)
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.name
