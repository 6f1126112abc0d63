"""Changing the shape of the unit tree."""

from datetime import date

from django.core.exceptions import ValidationError
from django.db import connection, transaction
from django.utils.translation import gettext as _

from apps.core import clock, text

from . import changes
from .access import role_on
from .models import Change, Role, Unit, User

_LOCK = 7001


def take_turns() -> None:
    """Hold back other changes to the tree and to people until the transaction ends. SQLite does so by itself."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_LOCK])


def may_detach(user: User, unit: Unit) -> bool:
    """Moving or deleting a unit takes it from its parent, so it is for the parent's administrator."""
    return user.is_superuser or (unit.parent_id is not None and role_on(user, unit.parent_id) >= Role.ADMINISTRATOR)


def check_log_start(day: date | None) -> None:
    if day and day > clock.today():
        raise ValidationError(_("The log cannot start in the future."))


@transaction.atomic
def save(unit: Unit, user: User) -> Unit:
    take_turns()
    codes = dict(Unit.objects.values_list("pk", "code"))
    if codes.pop(unit.pk, None) != unit.code and text.key(unit.code) in map(text.key, codes.values()):
        raise ValidationError({"code": _("This code is not available.")})
    if unit.pk and unit.parent_id and Unit.objects.above(unit.parent_id).filter(pk=unit.pk).exists():
        raise ValidationError({"parent": _("A unit cannot stand under itself or under one of its own units.")})
    return changes.save(unit, user)


def obstacle_to_removal(unit: Unit) -> str:
    if unit.children.exists():
        return _("This unit cannot be deleted while it has sub-units.")
    if unit.grants.exists():
        return _("This unit cannot be deleted while people have roles in it.")
    links = [each for each in Unit._meta.get_fields(include_hidden=True) if each.one_to_many]
    referring = [
        link.related_model._base_manager.filter(**{link.field.name: unit})  # type: ignore[union-attr]
        for link in links
        if link.related_model is not Change
    ]
    logged = Change.objects.filter(unit=unit).exclude(model__in=["units.unit", "units.grant", "units.user"])
    if any(rows.exists() for rows in (*referring, logged)):
        return _("This unit has a history, so it cannot be deleted. You can rename or move it.")
    return ""


@transaction.atomic
def remove(unit: Unit, user: User) -> None:
    take_turns()
    if obstacle := obstacle_to_removal(unit):
        raise ValidationError(obstacle)
    changes.entry(unit, changes.snapshot(unit), None, user).save()
    Change.objects.filter(unit=unit).update(unit=unit.parent_id)
    unit.delete()
