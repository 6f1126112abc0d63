"""Which sign-ins and stored changes also get a line in the server's log."""

from typing import Any

from axes.signals import user_locked_out
from django.contrib.auth.signals import user_logged_in, user_logged_out, user_login_failed
from django.db.models.signals import post_save
from django.dispatch import receiver

from apps.core import logs
from apps.exchange.models import Import
from apps.units.models import Actor, Change, Grant, Role, Unit, User
from apps.units.models.people import username_key


def _name(user: Actor) -> str | None:
    return user.username if user else None


def _account(typed: str | None) -> str | None:
    """A name that is nobody's is left out: it is sometimes a password typed into the wrong box."""
    return _name(User.objects.filter(key=username_key(typed or "")).first())


@receiver(user_logged_in)
def _signed_in(user: User, **signal: Any) -> None:
    logs.event("signed-in", user=user.username)


@receiver(user_logged_out)
def _signed_out(user: Actor, **signal: Any) -> None:
    if user:
        logs.event("signed-out", user=user.username)


@receiver(user_login_failed)
def _refused(credentials: dict[str, Any], **signal: Any) -> None:
    logs.event("sign-in-failed", user=_account(credentials.get("username")))


@receiver(user_locked_out)
def _paused(username: str, **signal: Any) -> None:
    logs.event("sign-in-paused", user=_account(username))


@receiver(post_save, sender=Change)
def _rights_changed(instance: Change, created: bool, **signal: Any) -> None:
    if not created:
        return
    if instance.model == "units.user":
        told = {key: value for key, value in instance.after.items() if key in User.log_labels}
        if told:
            person = _name(User.objects.get(pk=instance.object_id))
            logs.event_once_stored(f"account-{instance.action}", user=person, by=_name(instance.user), **told)
    elif instance.model == "units.grant":
        # The entry of a revoked role is written before the role is deleted.
        grant = Grant.objects.select_related("user").get(pk=instance.object_id)
        old, new = (
            Role(each["role"]).name.lower() if "role" in each else None for each in (instance.before, instance.after)
        )
        unit = Unit.objects.get(pk=grant.unit_id).code
        who = {"user": _name(grant.user), "by": _name(instance.user), "unit": unit}
        if old or new:
            logs.event_once_stored("role-changed", **who, old=old, new=new)
        if (allowed := instance.after.get("approves", False)) != instance.before.get("approves", False):
            logs.event_once_stored("approving-changed", **who, allowed=allowed)


@receiver(post_save, sender=Import)
def _imported(instance: Import, **signal: Any) -> None:
    # An import is saved first for its number, and again with its kind and counts when all its tables are written.
    if instance.kind:
        facts = {name: getattr(instance, name) for name in ("kind", "file_name", "added", "updated", "skipped")}
        logs.event_once_stored("imported", number=instance.pk, by=_name(instance.user), **facts)
