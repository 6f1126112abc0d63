from django.db import models

from .people import User


class SecondFactor(models.Model):
    """A person's authenticator app. Not tracked: nothing in it may reach the change log."""

    user = models.OneToOneField(User, models.CASCADE, related_name="second_factor")
    secret = models.CharField(max_length=64)
    # The 30-second step of the last accepted code. That code and earlier ones are spent.
    last_step = models.BigIntegerField()
    recovery_digests = models.JSONField(default=list)
    wrong_codes = models.PositiveIntegerField(default=0)
    paused_until = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"second factor of person {self.user_id}"
