import unicodedata
from functools import cached_property
from typing import Any, ClassVar

from django.contrib.auth.models import AbstractUser, UserManager
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.core import prepared, text

from .base import ScopedQuerySet, Tracked, rule
from .roles import Role

__all__ = ["Actor", "Grant", "Role", "User"]


def username_key(username: str) -> str:
    """Phones add capitals and spaces, and neither database folds Cyrillic case."""
    return unicodedata.normalize("NFKC", text.tidy(username)).casefold()


class People(UserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(key=username_key(username or ""))


class User(AbstractUser, Tracked):  # type: ignore[django-manager-missing, unused-ignore]
    """A person who signs in. A superuser administers the whole installation."""

    full_name = models.CharField(_("Full name"), max_length=200, blank=True)

    key = models.TextField(editable=False, unique=True)
    sort_key = models.CharField(max_length=text.SORT_KEY_LENGTH, editable=False)

    objects: ClassVar[People] = People()

    REQUIRED_FIELDS = []
    derived_fields = ("key", "sort_key")
    private_fields = ("password", "last_login", "date_joined", "is_staff")
    log_labels = {
        "new_password": _("New password"),
        "second_factor": _("Second factor"),
        "new_recovery_codes": _("New recovery codes"),
        "username": _("Username"),
        "is_active": _("May sign in"),
        "is_superuser": _("Administers the whole installation"),
    }
    # Where the log files a new person, who has no role yet.
    first_unit_id: int | None = None

    class Meta:
        verbose_name = _("Person")

    def __str__(self) -> str:
        return self.full_name or self.username

    def get_absolute_url(self) -> str:
        return reverse("person", args=[self.pk])

    def derive(self) -> None:
        self.key, self.sort_key = username_key(self.username), text.sort_key(str(self))

    def owning_unit_id(self) -> int | None:
        return self.first_unit_id or self.grants.order_by("pk").values_list("unit", flat=True).first()

    @cached_property
    def highest_role(self) -> int:
        if self.is_superuser:
            return Role.ADMINISTRATOR
        return max((role for (role,) in prepared.rows(_roles, [self.pk])), default=0)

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
    # For a role below an officer's, who always may.
    approves = models.BooleanField(_("May approve requisitions"), default=False, db_default=False)

    objects = ScopedQuerySet["Grant"].as_manager()

    class Meta:
        verbose_name = _("Role")
        constraints = [
            models.UniqueConstraint(name="grant_once", fields=["user", "unit"]),
            rule("grant_role_known", role__in=Role.values),
        ]

    def __str__(self) -> str:
        return f"{self.user}: {self.rights}"

    def get_absolute_url(self) -> str:
        return reverse("person", args=[self.user_id])

    @property
    def rights(self) -> str:
        role = self.get_role_display()
        return gettext("%(role)s, approves requisitions") % {"role": role} if self.approves else role


def _roles(user_ids: Any) -> models.QuerySet[Any, Any]:
    return Grant.objects.filter(user__in=user_ids).order_by().values_list("role")
