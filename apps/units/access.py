"""Finding things within a person's rights."""

from typing import Any, TypeVar

from django.core.exceptions import PermissionDenied
from django.db.models import Model
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from .models import Role, ScopedQuerySet, Unit, User

M = TypeVar("M", bound=Model)


class Request(HttpRequest):
    """Past the sign-in middleware, there is always a person."""

    user: User


def fetch(objects: ScopedQuerySet[M], user: User, pk: int, role: Role = Role.VIEWER) -> M:
    """What a person cannot see does not exist (404); what they can see but not change is forbidden (403)."""
    found = get_object_or_404(objects.visible_to(user), pk=pk)
    if role > Role.VIEWER and not objects.visible_to(user, role).filter(pk=pk).exists():
        raise PermissionDenied
    return found


def require(user: User, role: Role) -> None:
    """The person must hold the role somewhere."""
    if user.highest_role < role:
        raise PermissionDenied


def role_on(user: User, unit_id: int) -> int:
    if user.is_superuser:
        return Role.ADMINISTRATOR
    return max(user.grants.filter(unit__in=Unit.objects.above(unit_id)).values_list("role", flat=True), default=0)


def rights(user: User, unit_id: int) -> dict[str, bool]:
    """Returns what the person may do in the unit, so that a template shows only the buttons that will work."""
    role = role_on(user, unit_id)
    return {
        "may_log": role >= Role.TECHNICIAN,
        "may_manage": role >= Role.OFFICER,
        "may_administer": role >= Role.ADMINISTRATOR,
    }


def unit_context(user: User, unit: Unit) -> dict[str, Any]:
    """What the frame around a unit's pages shows."""
    visible = {each.pk: each for each in Unit.objects.visible_to(user).above(unit.pk)}
    ancestors: list[Unit] = []
    parent_id = unit.parent_id
    while parent_id in visible:
        ancestors.insert(0, visible[parent_id])
        parent_id = visible[parent_id].parent_id
    return {"unit": unit, "ancestors": ancestors} | rights(user, unit.pk)
