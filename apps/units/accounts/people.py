"""Who may change whose account. Whoever makes a change keeps their own way in, so one is always left."""

from typing import Any

from axes.utils import reset
from django.contrib.auth import authenticate
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext as _

from .. import changes
from ..access import role_on
from ..models import Grant, Role, User
from ..models.people import username_key
from ..structure import take_turns
from . import sessions


def attempted_username(request: HttpRequest, credentials: dict[str, Any] | None) -> str:
    """The name that failed sign-ins are counted under."""
    return username_key((credentials or request.POST).get("username") or "")[:255]


def confirm_password(request: HttpRequest, password: str) -> None:
    """Checks the password as a sign-in attempt, so that a computer left open cannot be used to guess it."""
    if authenticate(request, username=request.user.get_username(), password=password) is None:
        raise ValidationError(_("This is not your current password."))


def grants_run_by(user: User) -> QuerySet[Grant]:
    return Grant.objects.visible_to(user, Role.ADMINISTRATOR).select_related("unit").order_by("unit__sort_key")


def seen_by(user: User) -> QuerySet[User]:
    everyone = User.objects.all()
    return everyone if user.is_superuser else everyone.filter(pk__in=grants_run_by(user).values("user"))


def may_change(user: User, person: User) -> bool:
    """An account opens every unit where it has a role, so only an administrator of them all may touch it."""
    if user.is_superuser:
        return True
    beyond = person.grants.exclude(pk__in=grants_run_by(user).values("pk"))
    return not person.is_superuser and person.grants.exists() and not beyond.exists()


def _in_turn(user: User) -> User:
    """The person as they are now: two administrators may be shutting each other out at this moment."""
    take_turns()
    if (current := User.objects.filter(pk=user.pk, is_active=True).first()) is None:
        raise PermissionDenied
    return current


def require_account(user: User, person: User) -> None:
    if not may_change(_in_turn(user), User.objects.get(pk=person.pk)):
        raise PermissionDenied


@transaction.atomic
def save(person: User, user: User) -> User:
    require_account(user, person)
    if person == user and (not person.is_active or person.is_superuser != user.is_superuser):
        raise ValidationError(_("You cannot take away your own access. Ask another administrator."))
    was_active = changes.locked(person).is_active
    changes.save(person, user)
    # Otherwise a lost phone or a leaked token would work again when the account is restored. Restoring does it too, for
    # what a request that was under way made just after the deactivation.
    if not (was_active and person.is_active):
        person.tokens.all().revoke(user)
        sessions.end_all(person.pk)
    return person


@transaction.atomic
def set_password(person: User, password: str, user: User, revoke_tokens: bool = False) -> User:
    """Sessions are tied to the password, so this ends them. Tokens are not."""
    if person != user:
        require_account(user, person)
    stored = changes.locked(person)
    stored.set_password(password)
    stored.version += 1
    stored.save(update_fields=["password", "version"])
    changes.entry(stored, {"new_password": None}, {"new_password": True}, user).save()
    if revoke_tokens:
        stored.tokens.all().revoke(user)
    reset(username=stored.key)
    return stored


@transaction.atomic
def set_role(person: User, unit_id: int, role: int | None, user: User, approves: bool = False) -> None:
    """Grants a role, or with None revokes it. `approves` lets a role below an officer's decide on requisitions."""
    user = _in_turn(user)
    if role_on(user, unit_id) < Role.ADMINISTRATOR:
        raise PermissionDenied
    grant = person.grants.filter(unit=unit_id).first() or Grant(user=person, unit_id=unit_id)
    if role is not None:
        grant.role, grant.approves = role, approves and role < Role.OFFICER
        changes.save(grant, user)
    elif grant.pk:
        changes.remove(grant, user)
    if role_on(user, unit_id) < Role.ADMINISTRATOR:
        raise ValidationError(_("You cannot take away your own access. Ask another administrator."))
