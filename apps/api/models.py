import hashlib
import secrets

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from apps.core import clock, logs
from apps.units.models import Actor, User

PREFIX = "hot_"


def digest(secret: str) -> str:
    """A secret is 256 random bits, so a slow hash would add nothing."""
    return hashlib.sha256(secret.encode()).hexdigest()


class Tokens(models.QuerySet["Token"]):
    def working(self) -> "Tokens":
        return self.filter(revoked=None).exclude(last_day__lt=clock.today())

    def revoke(self, by: Actor) -> None:
        """Nothing brings a revoked token back."""
        left = self.filter(revoked=None)
        for owner, name in left.values_list("user__username", "name"):
            logs.event_once_stored("token-revoked", user=owner, by=by.username if by else None, name=name)
        left.update(revoked=clock.now(), revoked_by=by)


class Token(models.Model):
    """Lets a program act with its owner's current rights."""

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(_("Name"), max_length=100)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    read_only = models.BooleanField(_("Read only"), default=False)
    last_day = models.DateField(_("Valid until"), null=True, blank=True)
    created = models.DateTimeField(default=clock.now)
    used_on = models.DateField(null=True)
    revoked = models.DateTimeField(null=True)
    revoked_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    objects = Tokens.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="token_name_once", fields=["user", "name"], condition=Q(revoked=None))
        ]

    def __str__(self) -> str:
        return self.name

    def issue(self) -> str:
        """Store the token and return its secret, which is kept nowhere."""
        secret = PREFIX + secrets.token_urlsafe(32)
        self.digest = digest(secret)
        self.save()
        return secret

    @property
    def expired(self) -> bool:
        return self.last_day is not None and self.last_day < clock.today()


class Receipt(models.Model):
    """The answer that a write was given, for when its Idempotency-Key comes again."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+", db_index=False)
    key = models.CharField(max_length=200)
    fingerprint = models.CharField(max_length=64)
    answer = models.JSONField(default=dict)
    created = models.DateTimeField(default=clock.now)

    class Meta:
        constraints = [models.UniqueConstraint(name="receipt_once", fields=["user", "key"])]

    def __str__(self) -> str:
        return self.key
