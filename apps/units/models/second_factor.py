from django.db import models

from apps.core import sealing

from .people import User


class SecondFactor(models.Model):
    """A person's authenticator app. Not tracked: nothing in it may reach the change log."""

    user = models.OneToOneField(User, models.CASCADE, related_name="second_factor")
    secret = sealing.SealedField(max_length=128)
    # The 30-second step of the last accepted code. That code and earlier ones are spent.
    last_step = models.BigIntegerField()
    recovery_digests = models.JSONField(default=list)
    wrong_codes = models.PositiveIntegerField(default=0)
    paused_until = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"second factor of person {self.user_id}"

    @property
    def is_readable(self) -> bool:
        """Tells whether the secret can be read. Under another key, as after a restore, only recovery codes work."""
        return not sealing.is_sealed(self.secret)
