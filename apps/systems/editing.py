"""Writes that touch more than one row of a system. Each holds the system's row, so they take turns."""

from collections.abc import Mapping

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from apps.units import changes
from apps.units.models import Actor

from .models import MOST_SUBSYSTEMS, Subsystem, System


def held(system: System) -> System:
    try:
        return changes.locked(system)
    except System.DoesNotExist:
        raise ValidationError(_("Somebody removed this system meanwhile.")) from None


@transaction.atomic
def save_system(system: System, user: Actor) -> System:
    if system.pk:
        longer = Q(switch_hours__gt=system.hours) | Q(backup_hours__gt=system.hours)
        if found := held(system).subsystems.filter(longer).first():
            said = _("The switch or backup of “%(name)s” must work longer than this. Shorten that time first.")
            raise ValidationError({"hours": said % {"name": found}})
    return changes.save(system, user)


@transaction.atomic
def save_subsystem(subsystem: Subsystem, user: Actor) -> Subsystem:
    subsystem.system = held(subsystem.system)
    if not subsystem.pk and subsystem.system.subsystems.count() >= MOST_SUBSYSTEMS:
        raise ValidationError(_("A system can have at most %(count)s subsystems.") % {"count": MOST_SUBSYSTEMS})
    return changes.save(subsystem, user)


@transaction.atomic
def remove(thing: System | Subsystem, user: Actor) -> None:
    """A system takes its subsystems with it."""
    if isinstance(thing, System):
        for subsystem in held(thing).subsystems.all():
            changes.remove(subsystem, user)
    changes.remove(thing, user)


@transaction.atomic
def install(system: System, planned: Mapping[int, tuple[int, int]], user: Actor) -> None:
    """`planned` gives, by subsystem, the version that the person saw and its new number of backups."""
    for subsystem in held(system).subsystems.all():
        subsystem.version, subsystem.backups = planned[subsystem.pk]
        changes.save(subsystem, user)
