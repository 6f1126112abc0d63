from functools import cached_property

from django.contrib.auth.models import AbstractUser
from django.db import models
from django.utils.translation import gettext_lazy as _

from .base import ScopedQuerySet, Tracked, rule
from .roles import Role

__all__ = ["Actor", "Grant", "Role", "User"]


class User(AbstractUser):
    """A person who signs in. A superuser administers the whole installation."""

    full_name = models.CharField(_("Full name"), max_length=200, blank=True)

    REQUIRED_FIELDS = []

    def __str__(self) -> str:
        return self.full_name or self.username

    @cached_property
    def highest_role(self) -> int:
        if self.is_superuser:
            return Role.ADMINISTRATOR
        return self.grants.aggregate(highest=models.Max("role"))["highest"] or 0

    @property
    def is_technician(self) -> bool:
        return self.highest_role >= Role.TECHNICIAN

    @property
    def is_officer(self) -> bool:
        return self.highest_role >= Role.OFFICER

    @property
    def is_administrator(self) -> bool:
        return self.highest_role >= Role.ADMINISTRATOR


# Who does something: a person, or None for the command line.
Actor = User | None


class Grant(Tracked):
    """A role on a unit and everything under it."""

    user = models.ForeignKey(User, models.PROTECT, related_name="grants", verbose_name=_("Person"))
    unit = models.ForeignKey("units.Unit", models.PROTECT, related_name="grants", verbose_name=_("Unit"))
    role = models.PositiveSmallIntegerField(_("Role"), choices=Role)

    objects = ScopedQuerySet["Grant"].as_manager()

    class Meta:
        verbose_name = _("Role")
        constraints = [
            models.UniqueConstraint(name="grant_once", fields=["user", "unit"]),
            rule("grant_role_known", role__in=Role.values),
        ]

    def __str__(self) -> str:
        return f"{self.user}: {self.get_role_display()}"
