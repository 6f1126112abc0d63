"""What every stored thing shares: a scope, a version, and rules that both forms and imports apply."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Self, TypeVar

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.expressions import RawSQL
from django.utils.translation import gettext_lazy as _

from apps.core import text

from .roles import Role

if TYPE_CHECKING:
    from .people import Actor

M = TypeVar("M", bound=models.Model)


class _Walk(RawSQL):
    def as_postgresql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        """PostgreSQL expects a thousand rows from any recursion, and would read whole tables for one station."""
        return f"(SELECT unnest(ARRAY({self.sql})))", self.params


def units_below(seed_sql: str, *params: Any) -> RawSQL:
    """A subquery for the ids that `seed_sql` selects, with all their descendants."""
    return _Walk(
        f"WITH RECURSIVE below(id) AS ({seed_sql} UNION "
        "SELECT child.id FROM units_unit child JOIN below ON child.parent_id = below.id) SELECT id FROM below",
        params,
    )


def units_above(seed_sql: str, *params: Any) -> RawSQL:
    return _Walk(
        f"WITH RECURSIVE above(id) AS ({seed_sql} UNION SELECT child.parent_id FROM units_unit child "
        "JOIN above ON child.id = above.id WHERE child.parent_id IS NOT NULL) SELECT id FROM above",
        params,
    )


def units_switched_on(column: str) -> RawSQL:
    """A subquery for the units where an inherited yes-or-no setting, which is no by default, comes to yes."""
    return _Walk(
        f"WITH RECURSIVE switched(id) AS (SELECT id FROM units_unit WHERE {column} UNION SELECT child.id "
        f"FROM units_unit child JOIN switched ON child.parent_id = switched.id WHERE child.{column} IS NULL) "
        "SELECT id FROM switched",
        (),
    )


ONE_UNIT = "SELECT id FROM units_unit WHERE id = %s"
GRANTED_UNITS = "SELECT unit_id FROM units_grant WHERE user_id = %s AND role >= %s"
APPROVED_UNITS = "SELECT unit_id FROM units_grant WHERE user_id = %s AND (role >= %s OR approves)"


class ScopedQuerySet(models.QuerySet[M]):
    """Every read starts from `visible_to`. A model names the path to its unit in `unit_path`."""

    def visible_to(self, user: "Actor", role: Role = Role.VIEWER) -> Self:
        """The rows on which `user` has at least this role. The command line, None, has every right."""
        if user is None or user.is_superuser:
            return self.all()
        return self._within(units_below(GRANTED_UNITS, user.pk, int(role)))

    def under(self, unit_id: int) -> Self:
        return self.filter(**{f"{self.model.unit_path}__in": units_below(ONE_UNIT, unit_id)})  # type: ignore[attr-defined]

    def _within(self, units: RawSQL) -> Self:
        return self.filter(**{f"{self.model.unit_path}__in": units})  # type: ignore[attr-defined]


class Tracked(models.Model):
    """Written only through apps.units.changes, which logs it and detects a concurrent edit."""

    unit_path = "unit"
    # Worked out from the other fields, so left out of the change log.
    derived_fields: tuple[str, ...] = ()
    # Never logged, and never written by an edit.
    private_fields: tuple[str, ...] = ()

    version = models.PositiveIntegerField(default=1, editable=False)

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.derive()
        super().save(*args, **kwargs)

    def clean(self) -> None:
        if errors := dict(self.problems()):
            raise ValidationError(errors)

    def validate_constraints(self, exclude: Any = None) -> None:
        """`problems` says the same in words that a person can act on, and the database has the last word."""

    def problems(self) -> Iterator[tuple[str, str]]:
        """(field, cause) for each rule that spans fields. It makes no query, so an import can ask it of every row."""
        return iter(())

    def derive(self) -> None:
        """Fill `derived_fields`."""

    def owning_unit_id(self) -> int | None:
        return getattr(self, "unit_id", None)


class Named(Tracked):
    derived_fields: tuple[str, ...] = ("key", "sort_key")

    name = models.CharField(_("Name"), max_length=200)
    key = models.TextField(editable=False)
    sort_key = models.CharField(max_length=text.SORT_KEY_LENGTH, editable=False)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.name

    def derive(self) -> None:
        self.key, self.sort_key = text.key(self.name), text.sort_key(self.name)


def rule(name: str, condition: models.Q | None = None, **lookups: Any) -> models.CheckConstraint:
    return models.CheckConstraint(name=name, condition=models.Q(**lookups) if condition is None else condition)
